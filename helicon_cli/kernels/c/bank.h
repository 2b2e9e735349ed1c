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

/* The table for rows `from` to `from + count` of a group. */
INLINE void fill_table(double *table, ptrdiff_t stride, const Band *band, ptrdiff_t first_term,
                       const Group *group, ptrdiff_t from, int count, const int parts) {
    ptrdiff_t sample = group->backward ? group->samples - 1 - from : from;
    for (ptrdiff_t t = first_term; t < band->terms; t++)
        for (int part = 0; part < parts; part++)
            fill_run(table + (parts * (t - first_term) + part) * stride, band, t, part, sample,
                     group->backward ? -1 : 1, count, parts);
}
