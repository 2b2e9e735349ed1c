/* results = rows x matrix. Each result is one chain of multiply-adds, whichever rows share the call.
   Each group of DENSE_COLUMNS results takes the rows from its own first item on, and the matrix's columns repeat. */

enum { DENSE_ROWS = 4, DENSE_VECTORS = 2 };

static void multiply(Rows rows, Rows matrix, const int64_t *firsts, Rows results) {
    for (ptrdiff_t column = 0; column < results.length; column += DENSE_VECTORS * VECTOR)
        for (ptrdiff_t first = 0; first < rows.count; first += DENSE_ROWS) {
            const ptrdiff_t skipped = firsts[column / DENSE_COLUMNS], own = column % matrix.length;
            const double *given[DENSE_ROWS]; /* spare rows repeat the last */
            vector sums[DENSE_ROWS][DENSE_VECTORS] = {0};
            UNROLLED for (int r = 0; r < DENSE_ROWS; r++)
                given[r] = (const double *)row(rows, MIN(first + r, rows.count - 1)) + skipped;
            for (ptrdiff_t j = 0; j < matrix.count; j++)
                UNROLLED for (int v = 0; v < DENSE_VECTORS; v++) {
                    const vector values = load((const double *)row(matrix, j) + own + v * VECTOR);
                    UNROLLED for (int r = 0; r < DENSE_ROWS; r++)
                        sums[r][v] = multiply_add(broadcast(given[r][j]), values, sums[r][v]);
                }
            UNROLLED for (int r = 0; r < DENSE_ROWS; r++)
                UNROLLED for (int v = 0; v < DENSE_VECTORS; v++)
                    store((double *)row(results, MIN(first + r, rows.count - 1)) + column + v * VECTOR, sums[r][v]);
        }
}
