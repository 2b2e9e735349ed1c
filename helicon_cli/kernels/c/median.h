/* A running median down each column. VECTOR columns lie side by side, and each keeps its window sorted. One pass over
   the ranks takes a value out and puts another in, without a branch. NaN is held as infinity, and is not counted. */

enum { SORTED_VECTORS = 512 }; /* as many as stay in the first-level cache */

INLINE vector if_less(vector a, vector b, vector then, vector otherwise) {
    const indices is_less = (indices)(a < b);
    return (vector)((is_less & (indices)then) | (~is_less & (indices)otherwise));
}

/* A vector of one row, with one kind of zero. Each number adds `change` to its lane's count. */
INLINE vector to_sort(Rows values, ptrdiff_t trace, ptrdiff_t column, indices *count, const int change) {
    const vector v = load_within(row(values, trace), column, values.length) + 0.0;
    const indices is_number = (indices)(v == v);
    *count += is_number & change;
    return (vector)((is_number & (indices)v) | (~is_number & (indices)broadcast(__builtin_inf())));
}

/* `sorted` has one more than `ranks`, which is infinite. */
INLINE void replace_sorted(vector *sorted, ptrdiff_t ranks, vector leaving, vector entering) {
    vector below = broadcast(-__builtin_inf());
    for (ptrdiff_t rank = 0; rank < ranks; rank++) {
        const vector stays = if_less(sorted[rank], leaving, sorted[rank], sorted[rank + 1]);
        const vector lesser = if_less(stays, entering, stays, entering);
        sorted[rank] = if_less(lesser, below, below, lesser);
        below = stays;
    }
}

INLINE vector middle(const vector *sorted, indices count, ptrdiff_t width) {
    bool is_full = width % 2;
    UNROLLED for (int i = 0; i < VECTOR; i++) is_full &= count[i] == width;
    vector found = sorted[width / 2];
    for (int i = 0; !is_full && i < VECTOR; i++) {
        const double upper = sorted[count[i] / 2][i];
        found[i] = !count[i] ? __builtin_nan("") : count[i] % 2 ? upper : (sorted[count[i] / 2 - 1][i] + upper) / 2;
    }
    return found;
}

static bool running_median(Rows values, ptrdiff_t width, ptrdiff_t first, Rows results) {
    width = MIN(width, values.count);
    const ptrdiff_t size = width + 2, tile = MAX(SORTED_VECTORS / size, 8 / VECTOR); /* a window, infinity, its counts */
    vector *windows = (vector *)allocate(tile * size * VECTOR);
    if (!windows) return false;
    for (ptrdiff_t base = 0; base < values.length; base += tile * VECTOR) {
        const ptrdiff_t vectors = MIN(tile, (values.length - base + VECTOR - 1) / VECTOR);
        const ptrdiff_t earliest = MAX(MIN(first - width / 2, values.count - width), 0);
        for (ptrdiff_t at = 0; at < vectors * size; at++) windows[at] = broadcast(at % size > width ? 0 : __builtin_inf());
        for (ptrdiff_t result = 0, next = earliest; result < results.count; result++) {
            const ptrdiff_t stop = MAX(MIN(first + result - width / 2, values.count - width), 0) + width;
            for (; next < stop; next++)
                for (ptrdiff_t v = 0, column = base; v < vectors; v++, column += VECTOR) {
                    vector *sorted = windows + v * size, leaving = sorted[width];
                    indices count = (indices)sorted[width + 1];
                    if (next - width >= earliest) leaving = to_sort(values, next - width, column, &count, -1);
                    replace_sorted(sorted, MIN(next - earliest + 1, width), leaving, to_sort(values, next, column, &count, 1));
                    sorted[width + 1] = (vector)count;
                }
            for (ptrdiff_t v = 0; v < vectors; v++) {
                const vector *sorted = windows + v * size;
                const vector found = middle(sorted, (indices)sorted[width + 1], width);
                store_within(row(results, result), base + v * VECTOR, results.length, found);
            }
        }
    }
    free(windows);
    return true;
}
