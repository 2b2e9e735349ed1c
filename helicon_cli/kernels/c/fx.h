/* f-x prediction: for each frequency, a least-squares filter predicts each trace from its neighbours.
   twin/fx.py states the same more plainly. */

INLINE Complex conjugated(Complex a) { return (Complex){a.re, -a.im}; }
INLINE Complex scaled(Complex a, vector factor) { return (Complex){a.re * factor, a.im * factor}; }

INLINE Complex subtract_product(Complex sum, Complex a, Complex b, const bool conjugate) {
    return add_product(sum, (Complex){-a.re, -a.im}, b, conjugate);
}

/* products[a][b] = sum of conj(x[j - a]) x[j - b] over the patch's forward equations, for a <= b.
   Along a diagonal the sums differ only by a trace at each end. */
INLINE void forward_products(Complex *products, const Complex *x, ptrdiff_t width, const ptrdiff_t length) {
    const ptrdiff_t size = length + 1;
    for (ptrdiff_t b = 0; b < size; b++) products[b] = (Complex){{0}, {0}};
    for (ptrdiff_t j = length; j < width; j++)
        for (ptrdiff_t b = 0; b < size; b++) products[b] = add_product(products[b], x[j], x[j - b], true);
    for (ptrdiff_t a = 1; a < size; a++)
        for (ptrdiff_t b = a; b < size; b++) {
            const Complex sum = add_product(products[(a - 1) * size + b - 1], x[length - a], x[length - b], true);
            products[a * size + b] = subtract_product(sum, x[width - a], x[width - b], true);
        }
}

/* Row a - 1 of `rows` is the normal equation for filter[a - 1], from its diagonal on; `filter` first
   holds the right side. The backward equations add the forward products, mirrored. */
INLINE void solve_filter(Complex *filter, Complex *rows, const Complex *products, double prewhitening,
                         const ptrdiff_t length) {
    const ptrdiff_t size = length + 1;
    vector power = {0};
    for (ptrdiff_t a = 1; a < size; a++) {
        filter[a - 1] = conjugated(plus(products[a], products[(length - a) * size + length]));
        for (ptrdiff_t b = a; b < size; b++)
            rows[(a - 1) * length + b - 1] = plus(products[a * size + b], products[(length - b) * size + length - a]);
        power += rows[(a - 1) * size].re;
    }
    const vector damping = power * broadcast(prewhitening / (double)length) + broadcast(1e-200);
    for (ptrdiff_t a = 0; a < length; a++) { /* elimination, which leaves the inverse of each pivot */
        const vector inverse = rows[a * size].re = broadcast(1) / (rows[a * size].re + damping);
        for (ptrdiff_t b = a + 1; b < length; b++) {
            const Complex ratio = scaled(rows[a * length + b], inverse);
            filter[b] = subtract_product(filter[b], ratio, filter[a], true);
            for (ptrdiff_t c = b; c < length; c++)
                rows[b * length + c] = subtract_product(rows[b * length + c], ratio, rows[a * length + c], true);
        }
    }
    for (ptrdiff_t a = length - 1; a >= 0; a--) {
        for (ptrdiff_t b = a + 1; b < length; b++)
            filter[a] = subtract_product(filter[a], rows[a * length + b], filter[b], false);
        filter[a] = scaled(filter[a], rows[a * size].re);
    }
}

/* The first dead trace from this one on, or the patch's end. */
INLINE ptrdiff_t next_dead(const int64_t *live, ptrdiff_t j, ptrdiff_t width) {
    while (j < width && live[j]) j++;
    return j;
}

/* Equations and predictions read only the stretches of live traces. */
INLINE void predict_patch(Complex *restrict y, const Complex *restrict x, ptrdiff_t patch, const FxPrediction *job,
                          Complex *restrict filter, const ptrdiff_t length) {
    const ptrdiff_t width = job->weights.length, size = length + 1;
    const double *weights = row(job->weights, patch);
    const int64_t *live = job->live + job->firsts[patch];
    Complex *rows = filter + length, *products = rows + length * length, *more = products + size * size;
    bool has_equations = false;
    for (ptrdiff_t first = 0, stop; first < width; first = stop + 1) {
        stop = next_dead(live, first, width);
        if (stop - first < size) continue;
        forward_products(more, x + first, stop - first, length);
        for (ptrdiff_t a = 0; a < size; a++)
            for (ptrdiff_t k = a * size + a; k < (a + 1) * size; k++)
                products[k] = has_equations ? plus(products[k], more[k]) : more[k];
        has_equations = true;
    }
    if (!has_equations) return;
    solve_filter(filter, rows, products, job->prewhitening, length);
    for (ptrdiff_t first = 0, stop; first < width; first = stop + 1) {
        stop = next_dead(live, first, width);
        for (ptrdiff_t j = MAX(first - 1, 0); j < MIN(stop + 1, width); j++) {
            Complex forward = {{0}, {0}}, backward = forward;
            if (j >= first + length)
                for (ptrdiff_t i = 0; i < length; i++) forward = add_product(forward, filter[i], x[j - 1 - i], false);
            if (j < stop - length)
                for (ptrdiff_t i = 0; i < length; i++) backward = add_product(backward, filter[i], x[j + 1 + i], true);
            y[j] = plus(y[j], scaled(plus(forward, backward), broadcast(weights[j])));
        }
    }
}

static bool predict_across(const FxPrediction *job) {
    enum { USUAL_LENGTH = 4 }; /* as a constant, it keeps the filter and its sums in registers */
    const ptrdiff_t traces = job->spectra.count, doubles = 2 * job->spectra.length, size = job->length + 1;
    Complex *x = (Complex *)allocate(2 * VECTOR * (2 * traces + 3 * size * size));
    if (!x) return false;
    Complex *y = x + traces, usual[3 * (USUAL_LENGTH + 1) * (USUAL_LENGTH + 1)];
    for (ptrdiff_t at = 0; at < doubles; at += 2 * VECTOR) {
        for (ptrdiff_t j = 0; j < traces; j++) {
            x[j] = load_complex(row(job->spectra, j), at, doubles);
            y[j] = (Complex){{0}, {0}};
        }
        for (ptrdiff_t patch = 0; patch < job->weights.count; patch++) {
            const ptrdiff_t first = job->firsts[patch];
            if (job->length == USUAL_LENGTH) predict_patch(y + first, x + first, patch, job, usual, USUAL_LENGTH);
            else predict_patch(y + first, x + first, patch, job, y + traces, job->length);
        }
        for (ptrdiff_t j = 0; j < traces; j++) store_complex(row(job->spectra, j), at, doubles, y[j]);
    }
    free(x);
    return true;
}
