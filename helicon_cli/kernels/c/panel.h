/* Copies between traces and the panel that a sweep works in.

   Row k of the panel holds sample k, counted in the direction of the sweep, so a backward sweep is
   a forward one between two reversing copies. The width of a row, in doubles, is the layout: */
enum {
    ALONG = 1,           /* one real trace; vectors run along time */
    ALONG_COMPLEX = 2,   /* one complex trace, the same */
    ACROSS = 2 * VECTOR, /* this many real traces side by side; vectors run across them */
};

/* The traces that share a panel. */
typedef struct {
    double *traces[ACROSS];
    ptrdiff_t samples;
    bool backward;
    double *panel, *x; /* and the row that the sweep has reached in it */
} Group;

INLINE void exchange(double *in_panel, double *in_trace, size_t doubles, const bool gather) {
    memcpy(gather ? in_panel : in_trace, gather ? in_trace : in_panel, doubles * sizeof(double));
}

/* VECTOR rows of VECTOR traces; `sample` is the earliest of them. */
INLINE void exchange_square(double *panel, double *const *traces, ptrdiff_t sample, bool backward,
                            const bool gather) {
    double *rows = backward ? panel + (VECTOR - 1) * ACROSS : panel;
    ptrdiff_t step = backward ? -ACROSS : ACROSS;
    vector square[VECTOR];
    UNROLLED for (int i = 0; i < VECTOR; i++)
        square[i] = load(gather ? traces[i] + sample : rows + i * step);
    transpose(square);
    UNROLLED for (int i = 0; i < VECTOR; i++)
        store(gather ? rows + i * step : traces[i] + sample, square[i]);
}

/* Rows `from` to `from + count` of a group: into the panel if `gather`, else back out of it. */
INLINE void exchange_rows(double *panel, const Group *group, ptrdiff_t from, ptrdiff_t count,
                          const int width, const bool gather) {
    const bool backward = group->backward;
    const ptrdiff_t last = group->samples - 1;
    double *const *traces = group->traces;
    ptrdiff_t k = 0;

    if (width == ACROSS) {
        for (; k + VECTOR <= count; k += VECTOR) {
            ptrdiff_t sample = backward ? last - (from + k + VECTOR - 1) : from + k;
            for (int lane = 0; lane < ACROSS; lane += VECTOR)
                exchange_square(panel + k * ACROSS + lane, traces + lane, sample, backward, gather);
        }
    } else if (!backward) {
        exchange(panel, traces[0] + from * width, (size_t)(count * width), gather);
        return;
    } else if (width == ALONG) {
        for (; k + VECTOR <= count; k += VECTOR) {
            double *samples = traces[0] + last - (from + k + VECTOR - 1);
            store(gather ? panel + k : samples, reversed(load(gather ? samples : panel + k)));
        }
    }
    for (; k < count; k++) { /* what fills no vector */
        ptrdiff_t sample = backward ? last - (from + k) : from + k;
        if (width == ACROSS)
            for (int lane = 0; lane < ACROSS; lane++)
                exchange(panel + k * ACROSS + lane, traces[lane] + sample, 1, gather);
        else
            exchange(panel + k * width, traces[0] + sample * width, (size_t)width, gather);
    }
}
