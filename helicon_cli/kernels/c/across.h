/* Work across traces, on their spectra. VECTOR frequencies lie side by side, one to a lane. */

#define EVEN(i) (2 * i)
#define ODD(i) (2 * i + 1)

/* VECTOR complex numbers from double `at` of a row that has so many `doubles`. */
INLINE Complex load_complex(const double *values, ptrdiff_t at, ptrdiff_t doubles) {
    /* The rows lie too far apart for the processor to guess what is read next. */
    if (at + 6 * VECTOR <= doubles) __builtin_prefetch(values + at + 4 * VECTOR), __builtin_prefetch(values + at + 5 * VECTOR);
    const vector a = load_within(values, at, doubles), b = load_within(values, at + VECTOR, doubles);
    return (Complex){SHUFFLE(a, b, EACH_LANE(EVEN)), SHUFFLE(a, b, EACH_LANE(ODD))};
}

INLINE void store_complex(double *values, ptrdiff_t at, ptrdiff_t doubles, Complex z) {
    store_within(values, at, doubles, SHUFFLE(z.re, z.im, EACH_LANE(LOW_HALVES)));
    if (at + VECTOR < doubles) store_within(values, at + VECTOR, doubles, SHUFFLE(z.re, z.im, EACH_LANE(HIGH_HALVES)));
}

/* sum + a b, or sum + conj(a) b */
INLINE Complex add_product(Complex sum, Complex a, Complex b, const bool conjugate) {
    const vector im = conjugate ? -a.im : a.im;
    return (Complex){multiply_add(-im, b.im, multiply_add(a.re, b.re, sum.re)),
                     multiply_add(im, b.re, multiply_add(a.re, b.im, sum.im))};
}

/* A circular convolution across the traces, at each frequency. */
static bool convolve_across(const Across *job) {
    const ptrdiff_t points = job->points, doubles = 2 * job->spectra.length;
    Complex *z = (Complex *)allocate(2 * VECTOR * points);
    if (!z) return false;
    for (ptrdiff_t at = 0; at < doubles; at += 2 * VECTOR) {
        for (ptrdiff_t j = 0; j < job->spectra.count; j++) z[j] = load_complex(row(job->spectra, j), at, doubles);
        for (ptrdiff_t j = job->spectra.count; j < points; j++) z[j] = (Complex){{0}, {0}};
        transform(z, points, job->roots, 1);
        const double *gains = (const double *)row(job->gains, at / (2 * GROUPED)) + at % (2 * GROUPED);
        for (ptrdiff_t k = 0; k < points; k++)
            z[k] = add_product((Complex){{0}, {0}}, z[k], load_complex(gains + 2 * GROUPED * k, 0, 2 * VECTOR), false);
        transform_back(z, points, job->roots, 1);
        for (ptrdiff_t j = 0; j < job->spectra.count; j++) store_complex(row(job->spectra, j), at, doubles, z[j]);
    }
    free(z);
    return true;
}
