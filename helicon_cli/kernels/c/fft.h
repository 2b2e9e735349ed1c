/* Convolution by FFT, overlap-save. VECTOR segments lie side by side, one to a lane, and lanes never
   mix: so no trace affects another, and every instruction set does the same arithmetic.

   A segment of real samples is transformed as half as many complex ones. Its spectrum is left in
   bit-reversed order, which the inverse transform undoes; fourier.py prepares the tables for that. */

typedef struct {
    vector re, im;
} Complex;

INLINE Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }
INLINE Complex minus(Complex a, Complex b) { return (Complex){a.re - b.re, a.im - b.im}; }
INLINE Complex quarter_turn(Complex a, const bool back) { return back ? (Complex){-a.im, a.re} : (Complex){a.im, -a.re}; }

/* a w, or a conj(w) */
INLINE Complex times(Complex a, const double *w, const bool conjugate) {
    const vector re = broadcast(w[0]), im = conjugate ? -broadcast(w[1]) : broadcast(w[1]);
    return (Complex){multiply_add(-im, a.im, re * a.re), multiply_add(im, a.re, re * a.im)};
}

/* Two rounds of radix 2 on `count` points, or their inverse. `roots` holds exp(-2 pi i k / (count step)). */
INLINE void butterflies(Complex *z, ptrdiff_t count, const double *roots, ptrdiff_t step, const bool back,
                        const bool turned) {
    const ptrdiff_t quarter = count / 4;
    for (ptrdiff_t k = 0; k < quarter; k++) {
        Complex a = z[k], b = z[k + quarter], c = z[k + 2 * quarter], d = z[k + 3 * quarter];
        const double *w1 = roots + 2 * k * step, *w2 = roots + 4 * k * step, *w3 = roots + 6 * k * step;
        if (back) {
            if (turned) b = times(b, w2, true), c = times(c, w1, true), d = times(d, w3, true);
            const Complex even = plus(a, b), odd = minus(a, b), sum = plus(c, d), turn = quarter_turn(minus(c, d), true);
            a = plus(even, sum), b = plus(odd, turn), c = minus(even, sum), d = minus(odd, turn);
        } else {
            const Complex even = plus(a, c), odd = minus(a, c), sum = plus(b, d), turn = quarter_turn(minus(b, d), false);
            a = plus(even, sum), b = minus(even, sum), c = plus(odd, turn), d = minus(odd, turn);
            if (turned) b = times(b, w2, false), c = times(c, w1, false), d = times(d, w3, false);
        }
        z[k] = a, z[k + quarter] = b, z[k + 2 * quarter] = c, z[k + 3 * quarter] = d;
    }
}

/* The last rounds, where no root is needed: each group of 4 points, or of 2. */
INLINE void smallest(Complex *z, ptrdiff_t count, ptrdiff_t size, const bool back) {
    for (Complex *group = z; group < z + count; group += size) {
        if (size == 4) {
            butterflies(group, 4, (const double *)z, 0, back, false);
        } else {
            const Complex a = group[0], b = group[1];
            group[0] = plus(a, b), group[1] = minus(a, b);
        }
    }
}

/* Depth first, so that most rounds work in the first-level cache. `count` is at least 8. */
static void transform(Complex *z, ptrdiff_t count, const double *roots, ptrdiff_t step) {
    butterflies(z, count, roots, step, false, true);
    if (count <= 16) smallest(z, count, count / 4, false);
    else for (int part = 0; part < 4; part++) transform(z + part * count / 4, count / 4, roots, 4 * step);
}

static void transform_back(Complex *z, ptrdiff_t count, const double *roots, ptrdiff_t step) {
    if (count <= 16) smallest(z, count, count / 4, true);
    else for (int part = 0; part < 4; part++) transform_back(z + part * count / 4, count / 4, roots, 4 * step);
    butterflies(z, count, roots, step, true, true);
}

/* Frequency k of the result needs k and -k of the packed samples. Bit-reversed, those mirror each
   other within each octave of places. */
INLINE void multiply_spectrum(Complex *z, ptrdiff_t count, const double *gains) {
    for (ptrdiff_t start = 0; start < count; start = MAX(2 * start, 1))
        for (ptrdiff_t low = start, high = MAX(2 * start - 1, 0); low <= high; low++, high--) {
            const Complex a = z[low], b = z[high], mirrored_a = {a.re, -a.im}, mirrored_b = {b.re, -b.im};
            z[low] = plus(times(a, gains + 4 * low, false), times(mirrored_b, gains + 4 * low + 2, false));
            z[high] = plus(times(b, gains + 4 * high, false), times(mirrored_a, gains + 4 * high + 2, false));
        }
}

/* A vector of a row that is zero outside its `length`. */
INLINE vector load_within(const double *samples, ptrdiff_t at, ptrdiff_t length) {
    if (at >= 0 && at + VECTOR <= length) return load(samples + at);
    if (at >= length || at + VECTOR <= 0) return broadcast(0);
    double part[VECTOR] = {0};
    for (ptrdiff_t k = MAX(at, 0); k < MIN(at + VECTOR, length); k++) part[k - at] = samples[k];
    return load(part);
}

INLINE void store_within(double *samples, ptrdiff_t at, ptrdiff_t length, vector v) {
    double part[VECTOR];
    store(at + VECTOR <= length ? samples + at : part, v);
    for (ptrdiff_t k = at; at + VECTOR > length && k < length; k++) samples[k] = part[k - at];
}

/* Whether a trace has a sample that is zero, huge, not finite, or about 2^30 times smaller than another. */
INLINE bool needs_care(const double *samples, ptrdiff_t length) {
    const int32_t doubling = 1 << 20; /* the upper bits of sizes are in the order of the sizes */
    int32_t least = INT32_MAX, most = 0;
    for (ptrdiff_t k = 0; k < length; k++) {
        const int32_t size = (int32_t)(bits_of(samples[k]) >> 32 & INT32_MAX);
        least = MIN(least, size), most = MAX(most, size);
    }
    return !least || most - least >= 29 * doubling || most >= (1023 + 498) * doubling;
}

/* The segments that lie side by side. Lane i is `rows[i]` from sample `starts[i]`, and ends at `stops[i]`. */
typedef struct {
    double *rows[VECTOR];
    ptrdiff_t starts[VECTOR], stops[VECTOR];
} Lanes;

/* The first `count` vectors of the panel: into it if `gather`, else back out of it. */
INLINE void exchange_lanes(vector *panel, ptrdiff_t count, const Lanes *lanes, const bool gather) {
    ptrdiff_t first = 0, stop = count; /* between these, every lane lies within its row */
    for (int i = 0; i < VECTOR; i++) first = MAX(first, -lanes->starts[i]), stop = MIN(stop, lanes->stops[i] - lanes->starts[i]);
    for (ptrdiff_t k = 0; k < count; k += VECTOR) {
        const bool is_within = k >= first && k + VECTOR <= stop;
        vector square[VECTOR];
        if (gather && is_within) UNROLLED for (int i = 0; i < VECTOR; i++) square[i] = load(lanes->rows[i] + lanes->starts[i] + k);
        else if (gather) UNROLLED for (int i = 0; i < VECTOR; i++) square[i] = load_within(lanes->rows[i], lanes->starts[i] + k, lanes->stops[i]);
        else UNROLLED for (int i = 0; i < VECTOR; i++) square[i] = panel[k + i];
        transpose(square);
        if (gather) UNROLLED for (int i = 0; i < VECTOR; i++) panel[k + i] = square[i];
        else if (is_within) UNROLLED for (int i = 0; i < VECTOR; i++) store(lanes->rows[i] + lanes->starts[i] + k, square[i]);
        else UNROLLED for (int i = 0; i < VECTOR; i++) store_within(lanes->rows[i], lanes->starts[i] + k, lanes->stops[i], square[i]);
    }
}

static bool convolve(const Convolution *job) {
    const ptrdiff_t size = 2 * job->points, segments = (job->results.length + job->hop - 1) / job->hop;
    vector *panel = (vector *)allocate(size * VECTOR);
    if (!panel) return false;
    /* The lanes take the same segment of several traces; where traces are few, several segments too. */
    for (ptrdiff_t base = 0; base < job->traces.count; base += VECTOR) {
        const ptrdiff_t traces = MIN(VECTOR, job->traces.count - base), all = traces * segments;
        for (ptrdiff_t trace = base; trace < base + traces; trace++)
            job->needs_care[trace] = needs_care(row(job->traces, trace), job->traces.length);
        for (ptrdiff_t first = 0; first < all; first += VECTOR) {
            Lanes from, to;
            ptrdiff_t longest = 0;
            for (int i = 0; i < VECTOR; i++) { /* spare lanes repeat the last segment */
                const ptrdiff_t item = MIN(first + i, all - 1), trace = base + item % traces, start = item / traces * job->hop;
                from.rows[i] = row(job->traces, trace), from.starts[i] = start + job->offset, from.stops[i] = job->traces.length;
                to.rows[i] = row(job->results, trace), to.starts[i] = start, to.stops[i] = MIN(start + job->hop, job->results.length);
                longest = MAX(longest, to.stops[i] - start);
            }
            exchange_lanes(panel, size, &from, true);
            transform((Complex *)panel, job->points, job->roots, 1);
            multiply_spectrum((Complex *)panel, job->points, job->gains);
            transform_back((Complex *)panel, job->points, job->roots, 1);
            exchange_lanes(panel, longest, &to, false);
        }
    }
    free(panel);
    return true;
}
