/* A weighted fit of a sinusoid and its harmonics; twin/waves.py states it plainly. No multiply and add is fused, and a
   dot product has PARTIAL_SUMS parts, so that all instruction sets round alike. */

enum { SPAN = 128, MOST_ROUNDS = 10 }; /* the samples whose waves are in the cache together */
#define TURN 6.283185307179586
typedef double Span[SPAN];
typedef struct {
    double frequency;
    Span cosine, sine; /* from the start of a span */
} Phasor;

static void set_phasor(Phasor *phasor, double frequency) {
    const double c = __builtin_cos(TURN * frequency), s = __builtin_sin(TURN * frequency);
    phasor->frequency = frequency, phasor->cosine[0] = 1, phasor->sine[0] = 0;
    for (int k = 1; k < SPAN; k++) {
        phasor->cosine[k] = phasor->cosine[k - 1] * c - phasor->sine[k - 1] * s;
        phasor->sine[k] = phasor->sine[k - 1] * c + phasor->cosine[k - 1] * s;
    }
}

/* The cosine and the sine of each order in turn, from this time on. Those from the Nyquist frequency up are zero. */
static void make_waves(const Phasor *phasor, double time, ptrdiff_t orders, Span *restrict waves) {
    const double c = __builtin_cos(TURN * phasor->frequency * time), s = __builtin_sin(TURN * phasor->frequency * time);
    for (int k = 0; k < SPAN; k++) {
        waves[0][k] = phasor->cosine[k] * c - phasor->sine[k] * s;
        waves[1][k] = phasor->sine[k] * c + phasor->cosine[k] * s;
    }
    for (ptrdiff_t n = 1; n < orders; n++) {
        const double kept = (n + 1) * phasor->frequency < 0.5;
        for (int k = 0; k < SPAN; k++) {
            waves[2 * n][k] = kept * (waves[2 * n - 2][k] * waves[0][k] - waves[2 * n - 1][k] * waves[1][k]);
            waves[2 * n + 1][k] = kept * (waves[2 * n - 1][k] * waves[0][k] + waves[2 * n - 2][k] * waves[1][k]);
        }
    }
}

static void take_waves(double *restrict x, ptrdiff_t samples, const Phasor *phasor, const double *amplitudes,
                       ptrdiff_t orders, Span *restrict waves) {
    for (ptrdiff_t first = 0; first < samples; first += SPAN) {
        make_waves(phasor, first - samples / 2.0, orders, waves);
        for (ptrdiff_t i = 0; i < 2 * orders; i++)
            for (ptrdiff_t k = 0; k < MIN(SPAN, samples - first); k++) x[first + k] -= amplitudes[i] * waves[i][k];
    }
}

INLINE double dot_of_spans(const double *a, const double *b) {
    vector sums[2][PARTS] = {0};
    for (int k = 0; k < SPAN; k += 2 * PARTIAL_SUMS)
        UNROLLED for (int v = 0; v < 2 * PARTS; v++)
            sums[v / PARTS][v % PARTS] += load(a + k + v * VECTOR) * load(b + k + v * VECTOR);
    UNROLLED for (int v = 0; v < PARTS; v++) sums[0][v] += sums[1][v];
    return total_in_pairs(sums[0]);
}

/* Gaussian elimination on the upper triangle of `count` equations, whose right side is the next column. */
static void solve_normal(double *normal, ptrdiff_t count, double *solution) {
    const ptrdiff_t stride = count + 1;
    for (ptrdiff_t i = 0; i < count; i++) normal[i * stride + i] += 1e-12 * normal[i * stride + i] + 1e-100;
    for (ptrdiff_t i = 0; i < count; i++)
        for (ptrdiff_t j = i + 1; j < count; j++) {
            const double factor = normal[i * stride + j] / normal[i * stride + i];
            for (ptrdiff_t k = j; k <= count; k++) normal[j * stride + k] -= factor * normal[i * stride + k];
        }
    for (ptrdiff_t i = count - 1; i >= 0; i--) {
        double rest = normal[i * stride + count];
        for (ptrdiff_t j = i + 1; j < count; j++) rest -= normal[i * stride + j] * solution[j];
        solution[i] = rest / normal[i * stride + i];
    }
}

/* Gives each piece the inverse of the power in it and its neighbours. Returns the mean rise of the weights' logarithm. */
static double weigh_again(const double *residual, ptrdiff_t length, double *weights, ptrdiff_t pieces, double *power) {
    double progress = 0;
    for (ptrdiff_t piece = 0; piece < pieces; piece++) {
        double sum = 0;
        for (ptrdiff_t k = piece * length; k < (piece + 1) * length; k++) sum += residual[k] * residual[k];
        power[piece] = weights[piece] > 0 ? sum : -1;
    }
    for (ptrdiff_t piece = 0; piece < pieces; piece++) {
        double sum = 0, count = 0;
        for (ptrdiff_t near = MAX(piece - 1, 0); near < MIN(piece + 2, pieces); near++)
            if (power[near] >= 0) sum += power[near], count++;
        if (power[piece] < 0) continue;
        const double weight = 1 / (sum / count + 1e-20);
        progress += __builtin_log(weight / weights[piece]), weights[piece] = weight;
    }
    return progress / pieces;
}

static bool fit_waves(const WaveFit *job) {
    const ptrdiff_t samples = job->traces.length, pieces = job->weights.length, length = samples / pieces;
    const ptrdiff_t waves = job->amplitudes.length, count = waves + 2; /* then come the offset and the frequency */
    double *memory = allocate((count + 2) * SPAN + (count + 1) * (count + 1) + 2 * samples + SPAN + pieces);
    if (!memory) return false;
    Span *columns = (Span *)memory;
    double *roots = columns[count + 1], *normal = columns[count + 2], *solution = normal + count * (count + 1);
    double *given = solution + count + 1, *all_roots = given + samples, *power = all_roots + samples + SPAN;
    memset(all_roots + samples, 0, sizeof(Span));
    Phasor phasor;

    for (ptrdiff_t trace = 0; trace < job->traces.count; trace++) {
        double *x = row(job->traces, trace), *weights = row(job->weights, trace), *amplitudes = row(job->amplitudes, trace);
        memcpy(given, x, samples * sizeof(double));
        set_phasor(&phasor, job->frequencies[trace]);
        bool is_free = false; /* the frequency */
        for (int round = 0; round < MOST_ROUNDS; round++) {
            for (ptrdiff_t piece = 0; piece < pieces; piece++) {
                const double root = __builtin_sqrt(weights[piece]);
                for (ptrdiff_t k = 0; k < length; k++) all_roots[piece * length + k] = root;
            }
            memset(normal, 0, count * (count + 1) * sizeof(double));
            for (ptrdiff_t first = 0; first < samples; first += SPAN) {
                const double time = first - samples / 2.0;
                make_waves(&phasor, time, waves / 2, columns);
                double *restrict slope = columns[waves + 1];
                memset(slope, 0, 2 * sizeof(Span));
                memcpy(columns[count], given + first, MIN(SPAN, samples - first) * sizeof(double));
                memcpy(roots, all_roots + first, sizeof(Span));
                for (ptrdiff_t i = 0; is_free && i < waves; i += 2) {
                    const double a = (i / 2 + 1) * amplitudes[i], b = (i / 2 + 1) * amplitudes[i + 1];
                    for (int k = 0; k < SPAN; k++) slope[k] += b * columns[i][k] - a * columns[i + 1][k];
                }
                for (int k = 0; k < SPAN; k++) columns[waves][k] = 1, slope[k] *= TURN * (time + k);
                for (ptrdiff_t i = 0; i <= count; i++)
                    for (int k = 0; k < SPAN; k++) columns[i][k] *= roots[k];
                for (ptrdiff_t i = 0; i < count; i++)
                    for (ptrdiff_t j = i; j <= count; j++) normal[i * (count + 1) + j] += dot_of_spans(columns[i], columns[j]);
            }
            solve_normal(normal, count, solution);
            memcpy(amplitudes, solution, waves * sizeof(double));
            const double wanted = phasor.frequency + solution[waves + 1];
            set_phasor(&phasor, MIN(MAX(wanted, job->lowest), job->highest));
            const bool has_met_a_limit = phasor.frequency != wanted;
            is_free = (is_free || !round) && !has_met_a_limit;
            for (ptrdiff_t k = 0; k < samples; k++) x[k] = given[k] - solution[waves];
            take_waves(x, samples, &phasor, amplitudes, waves / 2, columns);
            if (!round || has_met_a_limit) continue;
            if (weigh_again(x, length, weights, pieces, power) < 0.02 && round > 1) break;
        }
        job->frequencies[trace] = phasor.frequency;
    }
    free(memory);
    return true;
}

static bool subtract_waves(Rows traces, const double *frequencies, Rows amplitudes) {
    Span *waves = (Span *)allocate(amplitudes.length * SPAN);
    Phasor phasor;
    for (ptrdiff_t trace = 0; waves && trace < traces.count; trace++) {
        set_phasor(&phasor, frequencies[trace]);
        take_waves(row(traces, trace), traces.length, &phasor, row(amplitudes, trace), amplitudes.length / 2, waves);
    }
    const bool done = waves;
    free(waves);
    return done;
}
