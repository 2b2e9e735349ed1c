/* results = rows x matrix. Each result is one chain of multiply-adds, whichever rows share the call.
   Each group of DENSE_COLUMNS results takes the rows from its own first item on, and the matrix's columns repeat. */

enum { DENSE_ROWS = 6, DENSE_VECTORS = 2 }; /* twelve sums keep the multipliers busy, and fit sixteen registers */

INLINE bool has_only_zeros(Rows matrix, ptrdiff_t j, ptrdiff_t column) {
    const double *values = (const double *)row(matrix, j) + column;
    bool any = false;
    for (int k = 0; k < DENSE_VECTORS * VECTOR; k++) any |= values[k] != 0;
    return !any;
}

static void multiply(Rows rows, Rows matrix, const int64_t *firsts, Rows results) {
    /* A sloping band leaves zeros above and below a few columns. Leaving them out changes no bit, unless they meet NaN. */
    const bool skips_zeros = VECTOR < 8 && results.length > matrix.length && are_finite(rows, 0, rows.count);
    for (ptrdiff_t own = 0; own < MIN(matrix.length, results.length); own += DENSE_VECTORS * VECTOR) {
        ptrdiff_t from = 0, to = matrix.count;
        while (skips_zeros && from < to && has_only_zeros(matrix, from, own)) from++;
        while (skips_zeros && from < to && has_only_zeros(matrix, to - 1, own)) to--;
        for (ptrdiff_t first = 0; first < rows.count; first += DENSE_ROWS)
            for (ptrdiff_t column = own; column < results.length; column += matrix.length) {
                const double *given[DENSE_ROWS]; /* spare rows repeat the last */
                vector sums[DENSE_ROWS][DENSE_VECTORS] = {0};
                UNROLLED for (int r = 0; r < DENSE_ROWS; r++)
                    given[r] = (const double *)row(rows, MIN(first + r, rows.count - 1)) + firsts[column / DENSE_COLUMNS];
                for (ptrdiff_t j = from; j < to; j++) {
                    vector values[DENSE_VECTORS];
                    UNROLLED for (int v = 0; v < DENSE_VECTORS; v++)
                        values[v] = held(load((const double *)row(matrix, j) + own + v * VECTOR));
                    UNROLLED for (int r = 0; r < DENSE_ROWS; r++)
                        UNROLLED for (int v = 0; v < DENSE_VECTORS; v++)
                            sums[r][v] = multiply_add(broadcast(given[r][j]), values[v], sums[r][v]);
                }
                UNROLLED for (int r = 0; r < DENSE_ROWS; r++)
                    UNROLLED for (int v = 0; v < DENSE_VECTORS; v++)
                        store((double *)row(results, MIN(first + r, rows.count - 1)) + column + v * VECTOR, sums[r][v]);
            }
    }
}
