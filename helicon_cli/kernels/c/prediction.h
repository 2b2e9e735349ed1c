/* What a prediction filter needs: autocorrelations, and the solution of their normal equations. */

/* A dot product is split into this many partial sums on every instruction set, so that they all
   round alike. */
enum { PARTIAL_SUMS = 8, PARTS = PARTIAL_SUMS / VECTOR };

/* Lags that lie PARTIAL_SUMS apart multiply the same vectors, a step apart. So a rectangle of lags,
   ADJACENT by STRIDES, needs few loads, which would otherwise set the pace. */
enum { ADJACENT = VECTOR / 2, STRIDES = VECTOR == 8 ? 4 : 2 };

/* Adds the products from sample `from` on, which filled no vector, and then the partial sums. */
static __attribute__((noinline)) double total_of(double *partial, const double *x, ptrdiff_t from, ptrdiff_t samples, ptrdiff_t lag) {
    for (ptrdiff_t k = from; k + lag < samples; k++)
        partial[k % PARTIAL_SUMS] = multiply_add_1(x[k], x[k + lag], partial[k % PARTIAL_SUMS]);
    double total = 0;
    for (int p = 0; p < PARTIAL_SUMS; p++) total += partial[p];
    return total;
}

/* r[lag] = sum of x[j] x[j + lag], for the rectangle of lags that begins at `first`. */
INLINE void correlate_lags(const double *x, ptrdiff_t samples, double *r, ptrdiff_t first, const int adjacent,
                           const int strides) {
    vector sums[STRIDES][VECTOR][PARTS], earlier[STRIDES][PARTS] = {0};
    UNROLLED for (int s = 0; s < strides; s++)
        UNROLLED for (int l = 0; l < adjacent; l++)
            UNROLLED for (int v = 0; v < PARTS; v++) sums[s][l][v] = broadcast(0);

    ptrdiff_t j = 0;
    for (; j + PARTIAL_SUMS + first + adjacent - 1 <= samples; j += PARTIAL_SUMS)
        UNROLLED for (int v = 0; v < PARTS; v++) {
            const double *here = x + j + v * VECTOR;
            UNROLLED for (int s = strides - 1; s > 0; s--) earlier[s][v] = earlier[s - 1][v];
            earlier[0][v] = load(here);
            UNROLLED for (int l = 0; l < adjacent; l++) {
                const vector later = held(load(here + first + l));
                UNROLLED for (int s = 0; s < strides; s++)
                    sums[s][l][v] = multiply_add(earlier[s][v], later, sums[s][l][v]);
            }
        }

    double partial[STRIDES][VECTOR][PARTIAL_SUMS];
    UNROLLED for (int s = 0; s < strides; s++)
        UNROLLED for (int l = 0; l < adjacent; l++)
            UNROLLED for (int v = 0; v < PARTS; v++) store(partial[s][l] + v * VECTOR, sums[s][l][v]);
    for (int s = 0; s < strides; s++)
        for (int l = 0; l < adjacent; l++) {
            const ptrdiff_t lag = first + s * PARTIAL_SUMS + l;
            r[lag] = total_of(partial[s][l], x, MAX(j - s * PARTIAL_SUMS, 0), samples, lag);
        }
}

static void autocorrelate(Rows traces, Rows correlations) {
    for (ptrdiff_t trace = 0; trace < traces.count; trace++) {
        const double *x = row(traces, trace);
        double *r = row(correlations, trace);
        ptrdiff_t lag = 0;
        for (; lag + STRIDES * PARTIAL_SUMS <= correlations.length; lag += STRIDES * PARTIAL_SUMS)
            for (int l = 0; l < PARTIAL_SUMS; l += ADJACENT)
                correlate_lags(x, traces.length, r, lag + l, ADJACENT, STRIDES);
        for (; lag + VECTOR <= correlations.length; lag += VECTOR) correlate_lags(x, traces.length, r, lag, VECTOR, 1);
        for (; lag < correlations.length; lag++) correlate_lags(x, traces.length, r, lag, 1, 1);
    }
}

/* Levinson's recursion for Toeplitz(r[0 .. length)) w = r[gap .. gap + length), a system to a lane.
   `a` is room for the prediction-error filter of each order. Returns the least error power. */
static vector levinson_lanes(const vector *r, ptrdiff_t gap, ptrdiff_t length, vector *w, vector *a) {
    vector power = r[0], least = power;
    a[0] = broadcast(1);
    w[0] = r[gap] / power;
    for (ptrdiff_t order = 1; order < length; order++) {
        vector residual = {0}, misfit = r[gap + order];
        for (ptrdiff_t i = 0; i < order; i++) {
            residual = multiply_add(a[i], r[order - i], residual);
            misfit = multiply_add(-w[i], r[order - i], misfit);
        }
        const vector reflection = -residual / power;
        power = multiply_add(reflection, residual, power);
        for (int lane = 0; lane < VECTOR; lane++) least[lane] = MIN(least[lane], power[lane]);

        a[order] = w[order] = broadcast(0);
        for (ptrdiff_t low = 0, high = order; low <= high; low++, high--) {
            const vector early = a[low], late = a[high];
            a[low] = multiply_add(reflection, late, early);
            a[high] = multiply_add(reflection, early, late);
        }
        const vector step = misfit / power;
        for (ptrdiff_t i = 0; i <= order; i++) w[i] = multiply_add(step, a[order - i], w[i]);
    }
    return least;
}

/* A system that is not positive definite gets NaN for its weights. */
static bool levinson(Rows correlations, Rows weights) {
    const ptrdiff_t lags = correlations.length, length = weights.length;
    void *memory;
    if (posix_memalign(&memory, 64, (size_t)(lags + 2 * length) * sizeof(vector))) return false;
    vector *r = memory, *w = r + lags, *a = w + length;

    for (ptrdiff_t first = 0; first < weights.count; first += VECTOR) {
        for (int lane = 0; lane < VECTOR; lane++) { /* spare lanes repeat the last system */
            const double *given = row(correlations, MIN(first + lane, weights.count - 1));
            for (ptrdiff_t i = 0; i < lags; i++) r[i][lane] = given[i];
        }
        const vector least_power = levinson_lanes(r, lags - length, length, w, a);
        for (int lane = 0; lane < MIN(VECTOR, weights.count - first); lane++) {
            double *found = row(weights, first + lane);
            for (ptrdiff_t i = 0; i < length; i++)
                found[i] = least_power[lane] > 0 ? w[i][lane] : __builtin_nan("");
        }
    }
    free(memory);
    return true;
}

/* Adds the partial sums in pairs, in the same order on every instruction set. */
INLINE double total_in_pairs(const vector sums[PARTS]) {
    double p[PARTIAL_SUMS];
    UNROLLED for (int v = 0; v < PARTS; v++) store(p + v * VECTOR, sums[v]);
    return ((p[0] + p[4]) + (p[2] + p[6])) + ((p[1] + p[5]) + (p[3] + p[7]));
}

/* Row `trace` of the products is a matrix: the weighted inner products of the model from each of its first samples on,
   and last of the data. Each is summed as an autocorrelation is, a few at once so that they share their loads. */
enum { TOGETHER = 4 };

static bool lag_products(Rows data, Rows model, Rows weights, Rows products) {
    const ptrdiff_t samples = data.length, size = model.length - samples + 2, whole = samples - samples % PARTIAL_SUMS;
    double *weighted = malloc((size_t)(samples + 1) * sizeof(double));
    if (!weighted) return false;
    for (ptrdiff_t trace = 0; trace < data.count; trace++) {
        const double *a = row(data, trace), *b = row(model, trace), *w = row(weights, trace);
        double *matrix = row(products, trace);
        for (ptrdiff_t i = 0; i < size; i++) {
            const double *own = i < size - 1 ? b + i : a;
            for (ptrdiff_t k = 0; k < samples; k++) weighted[k] = w[k] * own[k];
            for (ptrdiff_t first = i; first < size; first += TOGETHER) {
                const double *others[TOGETHER]; /* spare ones are the data */
                vector sums[TOGETHER][PARTS] = {0};
                UNROLLED for (int j = 0; j < TOGETHER; j++) others[j] = first + j < size - 1 ? b + first + j : a;
                for (ptrdiff_t k = 0; k < whole; k += PARTIAL_SUMS)
                    UNROLLED for (int v = 0; v < PARTS; v++)
                        UNROLLED for (int j = 0; j < TOGETHER; j++)
                            sums[j][v] = multiply_add(load(weighted + k + v * VECTOR), load(others[j] + k + v * VECTOR), sums[j][v]);
                UNROLLED for (int j = 0; j < TOGETHER; j++) {
                    double total = total_in_pairs(sums[j]);
                    for (ptrdiff_t k = whole; k < samples; k++) total = multiply_add_1(weighted[k], others[j][k], total);
                    if (first + j < size) matrix[i * size + first + j] = matrix[(first + j) * size + i] = total;
                }
            }
        }
    }
    free(weighted);
    return true;
}
