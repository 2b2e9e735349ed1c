/* Coefficients that vary along the trace, worked out a tile at a time, so that a bank needs no
   table as long as the trace. */

/* The last piece of term t that starts at or before `sample`. */
INLINE ptrdiff_t piece_at(const Band *band, ptrdiff_t t, ptrdiff_t sample) {
    ptrdiff_t low = band->first[t], high = band->first[t + 1];
    while (high - low > 1) {
        ptrdiff_t middle = low + (high - low) / 2;
        if (band->starts[middle] <= sample) low = middle;
        else high = middle;
    }
    return low;
}

/* One part of term t for `count` rows, from `sample` on in `direction`. A complex trace has two
   `parts`, and takes each value twice because its rows are two doubles wide. */
INLINE void fill_run(double *run, const Band *band, ptrdiff_t t, int part, ptrdiff_t sample,
                     int direction, int count, const int parts) {
    const double *values = row(band->values, 0);
    ptrdiff_t piece = piece_at(band, t, sample);
    for (int k = 0; k < count; piece += direction) {
        int stop = count;
        if (direction > 0 && piece + 1 < band->first[t + 1])
            stop = (int)MIN(count, band->starts[piece + 1] - sample);
        if (direction < 0 && piece > band->first[t])
            stop = (int)MIN(count, sample - band->starts[piece] + 1);

        double value = values[parts * piece + part], slope = band->slopes[parts * piece + part];
        double origin = (double)(sample - band->starts[piece]);
        for (int j = k; j < stop; j++)
            for (int copy = 0; copy < parts; copy++)
                run[parts * j + copy] = value + slope * (origin + (double)(direction * j));
        k = stop;
    }
}

/* Where a column of the matrix is stored; -1 outside it. */
INLINE ptrdiff_t stored_column(const Band *band, ptrdiff_t column) {
    const ptrdiff_t stored = column <= band->settled ? column : MAX(column - band->repeats, band->settled);
    return stored >= 0 && stored < band->values.length ? stored : -1;
}

/* The same as `fill_run`, from stored columns. Backwards, the matrix is its own adjoint's. */
INLINE void copy_run(double *restrict run, const Band *band, ptrdiff_t t, int part, ptrdiff_t sample,
                     const int direction, int count, const int parts) {
    const double *values = (const double *)row(band->values, t) + part;
    const double sign = part && direction < 0 ? -1 : 1;
    const ptrdiff_t column = direction > 0 ? sample - band->lags[t] : sample, span = direction * (count - 1);
    const ptrdiff_t from = stored_column(band, column), to = stored_column(band, column + span);
    if (parts == 1 && from >= 0 && to >= 0 && to - from == span) {
        for (ptrdiff_t j = 0; j < count; j++) run[j] = values[from + direction * j];
    } else if (parts == 1 && from >= 0 && to == from) {
        for (ptrdiff_t j = 0; j < count; j++) run[j] = values[from];
    } else {
        for (ptrdiff_t j = 0; j < count; j++) {
            const ptrdiff_t stored = stored_column(band, column + direction * j);
            for (int copy = 0; copy < parts; copy++)
                run[parts * j + copy] = stored < 0 ? 0 : sign * values[parts * stored];
        }
    }
}

/* How many of the table's first terms are 0 in all these doubles. */
static ptrdiff_t zero_terms(const double *table, ptrdiff_t stride, ptrdiff_t terms, ptrdiff_t doubles) {
    for (ptrdiff_t t = 0; t < terms; t++) {
        int64_t any = 0;
        for (ptrdiff_t k = 0; k < doubles; k++) any |= table[t * stride + k] != 0;
        if (any) return t;
    }
    return terms;
}

/* The table for rows `from` to `from + count` of a group. */
INLINE void fill_table(double *table, ptrdiff_t stride, const Band *band, ptrdiff_t first_term,
                       ptrdiff_t terms, const Group *group, ptrdiff_t from, int count, const int parts) {
    ptrdiff_t sample = group->backward ? group->samples - 1 - from : from;
    for (ptrdiff_t t = first_term; t < first_term + terms; t++)
        for (int part = 0; part < parts; part++) {
            double *run = table + (parts * (t - first_term) + part) * stride;
            if (band->varies == PIECES) fill_run(run, band, t, part, sample, group->backward ? -1 : 1, count, parts);
            else if (group->backward) copy_run(run, band, t, part, sample, -1, count, parts);
            else copy_run(run, band, t, part, sample, 1, count, parts);
        }
}
