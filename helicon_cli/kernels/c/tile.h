/* The arithmetic of every operator, on a few rows of a panel:

       multiply   y[k] =  sum over terms of c x[k - lag]
       solve      x[k] = (y[k] - sum over terms with lag > 0 of c x[k - lag]) / c0

   Each sum is one chain of multiply-adds from the longest lag to the shortest. Layouts and vector
   sizes only change how many chains advance together, so they all give the same bits. */

enum { WIDE = 8 * VECTOR }; /* doubles that advance together: enough to keep the multipliers busy */
enum { ROWS = WIDE / ACROSS, PER_ROW = ACROSS / VECTOR }; /* the same, where traces lie side by side */

/* Constants at each call. */
typedef struct {
    int width; /* of a row: the layout */
    bool varying, solve;
} Mode;

typedef struct {
    const int64_t *lags;
    ptrdiff_t terms;
    ptrdiff_t first; /* terms before this one still reach back beyond the trace's start */
    ptrdiff_t zeros; /* in a bank, this many of the first terms are 0 throughout this tile */
    /* In a recursion, terms from `near` on read what the same WIDE step writes, and terms from
       `serial` on read what the same vector writes. */
    ptrdiff_t near, serial;
    ptrdiff_t term_at[ROWS]; /* the term with each of the shortest lags, or -1 */
    const double *table;    /* the coefficients: one a term, or a run of `table_stride` if varying */
    ptrdiff_t table_stride; /* in doubles; a complex term has two runs, the real part first */
    double zero;            /* where a sum starts; see `sweep` */
    bool unit_diagonal;
} Terms;

/* Where the table keeps the real (0) or imaginary (1) part of term t for double i of the tile. */
INLINE const double *entry(const Terms *terms, ptrdiff_t t, int part, ptrdiff_t i, const Mode mode) {
    ptrdiff_t run = mode.width == ALONG_COMPLEX ? 2 * t + part : t;
    if (!mode.varying) return terms->table + run;
    return terms->table + run * terms->table_stride + (mode.width == ACROSS ? (size_t)i / ACROSS : (size_t)i);
}

/* The same for `vectors_on` vectors after double i, which starts a row. */
INLINE vector coefficient(const Terms *terms, ptrdiff_t t, int part, ptrdiff_t i, int vectors_on,
                          const Mode mode) {
    const double *c = entry(terms, t, part, i, mode);
    if (!mode.varying) return broadcast(*c);
    if (mode.width == ACROSS) return broadcast(c[vectors_on * VECTOR / ACROSS]);
    return load(c + vectors_on * VECTOR);
}

enum { LONG_RUN = 12 };

INLINE bool is_run(const Terms *terms, ptrdiff_t t, ptrdiff_t to, int run) {
    return t + run <= to && terms->lags[t] - terms->lags[t + run - 1] == run - 1;
}

/* `run` terms of consecutive lags, from t on. They read mostly the same rows, so each is loaded once
   and goes to every sum that needs it. Loads, not multipliers, would otherwise set the pace. */
INLINE void add_run(vector *sums, const double *x, ptrdiff_t i, const Terms *terms, ptrdiff_t t,
                    const int run, const Mode mode) {
    const double *earliest = x + i - terms->lags[t] * ACROSS;
    UNROLLED for (int j = 0; j < run + ROWS - 1; j++) {
        vector samples[PER_ROW];
        UNROLLED for (int v = 0; v < PER_ROW; v++) samples[v] = held(load(earliest + j * ACROSS + v * VECTOR));
        UNROLLED for (int r = 0; r < ROWS; r++) {
            if (j - r < 0 || j - r >= run) continue;
            const vector c = coefficient(terms, t + j - r, 0, i, r * PER_ROW, mode);
            UNROLLED for (int v = 0; v < PER_ROW; v++)
                sums[r * PER_ROW + v] = multiply_add(mode.solve ? -c : c, samples[v], sums[r * PER_ROW + v]);
        }
    }
}

/* The same along one trace, where a term's vector serves the next sum too, VECTOR terms later. */
enum { RUN_ALONG = 4 * VECTOR };

INLINE void add_run_along(vector *sums, const double *x, ptrdiff_t i, const Terms *terms, ptrdiff_t t) {
    const double *earliest = x + i - terms->lags[t];
    _Pragma("GCC unroll 128") for (int j = 0; j < RUN_ALONG + WIDE - VECTOR; j++) {
        const vector samples = held(load(earliest + j));
        UNROLLED for (int v = 0; v < WIDE / VECTOR; v++) {
            const int term = j - v * VECTOR;
            if (term < 0 || term >= RUN_ALONG) continue;
            sums[v] = multiply_add(broadcast(terms->table[t + term]), samples, sums[v]);
        }
    }
}

/* The inner loop: terms `from` to `to`, added to the sums for `count` vectors at x[i]. */
INLINE void add_terms(vector *sums, const int count, const double *x, ptrdiff_t i,
                      const Terms *terms, ptrdiff_t from, ptrdiff_t to, const Mode mode) {
    for (ptrdiff_t t = from; t < to; t++) {
        if (mode.width == ACROSS) {
            for (; is_run(terms, t, to, LONG_RUN); t += LONG_RUN) add_run(sums, x, i, terms, t, LONG_RUN, mode);
            for (; is_run(terms, t, to, ROWS); t += ROWS) add_run(sums, x, i, terms, t, ROWS, mode);
        } else if (mode.width == ALONG && !mode.varying && !mode.solve) {
            for (; is_run(terms, t, to, RUN_ALONG); t += RUN_ALONG) add_run_along(sums, x, i, terms, t);
        }
        if (t == to) break;
        const double *earlier = x + i - terms->lags[t] * mode.width;
        UNROLLED for (int v = 0; v < count; v++) {
            vector samples = load(earlier + v * VECTOR), c = coefficient(terms, t, 0, i, v, mode);
            sums[v] = multiply_add(mode.solve ? -c : c, samples, sums[v]);
            if (mode.width == ALONG_COMPLEX) {
                c = coefficient(terms, t, 1, i, v, mode);
                sums[v] = multiply_add(mode.solve ? -c : c, times_i(samples), sums[v]);
            }
        }
    }
}

/* Finishes the vector at x[i] one sample after another: the only serial work. */
INLINE void solve_serial(double *x, ptrdiff_t i, const Terms *terms, const Mode mode) {
    const ptrdiff_t diagonal = terms->terms - 1;
    for (ptrdiff_t k = i; k < i + VECTOR; k++) {
        double sum = x[k];
        for (ptrdiff_t t = terms->serial; t < diagonal; t++)
            sum = multiply_add_1(-*entry(terms, t, 0, k, mode), x[k - terms->lags[t]], sum);
        x[k] = terms->unit_diagonal ? sum : sum / *entry(terms, diagonal, 0, k, mode);
    }
}

INLINE void solve_serial_complex(double *x, ptrdiff_t i, const Terms *terms, const Mode mode) {
    const ptrdiff_t diagonal = terms->terms - 1;
    for (ptrdiff_t k = i; k < i + VECTOR; k += 2) {
        double re = x[k], im = x[k + 1];
        for (ptrdiff_t t = terms->serial; t < diagonal; t++) {
            const double *earlier = x + k - 2 * terms->lags[t];
            double a = *entry(terms, t, 0, k, mode), b = *entry(terms, t, 1, k, mode);
            re = multiply_add_1(b, earlier[1], multiply_add_1(-a, earlier[0], re));
            im = multiply_add_1(-b, earlier[0], multiply_add_1(-a, earlier[1], im));
        }
        if (terms->unit_diagonal) {
            x[k] = re, x[k + 1] = im;
        } else { /* scaled, so that no square overflows */
            double a = *entry(terms, diagonal, 0, k, mode), b = *entry(terms, diagonal, 1, k, mode);
            double scale = MAX(__builtin_fabs(a), __builtin_fabs(b)), p = a / scale, q = b / scale;
            x[k] = (re * p + im * q) / (a * p + b * q);
            x[k + 1] = (im * p - re * q) / (a * p + b * q);
        }
    }
}

/* Finishes the WIDE doubles of one trace at x[i], whose far terms are in, a vector at a time. */
INLINE void solve_along(double *x, ptrdiff_t i, const Terms *terms, const Mode mode) {
    for (ptrdiff_t j = i; j < i + WIDE; j += VECTOR) {
        vector sum = load(x + j);
        add_terms(&sum, 1, x, j, terms, terms->near, terms->serial, mode);
        store(x + j, sum);
        if (mode.width == ALONG) solve_serial(x, j, terms, mode);
        else solve_serial_complex(x, j, terms, mode);
    }
}

/* Finishes ROWS rows of traces side by side. Each passes to the next in registers. */
INLINE void solve_across(vector *sums, const double *x, ptrdiff_t i, const Terms *terms, const Mode mode) {
    UNROLLED for (int r = 0; r < ROWS; r++) {
        vector *sum = sums + r * PER_ROW;
        UNROLLED for (int lag = ROWS - 1; lag > 0; lag--) {
            if (terms->term_at[lag] < 0) continue;
            const vector c = coefficient(terms, terms->term_at[lag], 0, i, r * PER_ROW, mode);
            UNROLLED for (int v = 0; v < PER_ROW; v++) {
                const int earlier = (r - lag) * PER_ROW + v;
                sum[v] = multiply_add(-c, earlier < 0 ? load(x + i + earlier * VECTOR) : sums[earlier], sum[v]);
            }
        }
        if (!terms->unit_diagonal)
            UNROLLED for (int v = 0; v < PER_ROW; v++)
                sum[v] /= coefficient(terms, terms->term_at[0], 0, i, r * PER_ROW, mode);
    }
}

/* `doubles` of the panel from x on, after `before` doubles of the same traces. A recursion works
   in place (result == x); a product leaves x for the tiles that follow. */
INLINE void sweep_tile(double *x, double *result, ptrdiff_t doubles, ptrdiff_t before,
                       Terms *terms, const Mode mode) {
    const vector zero = broadcast(terms->zero);
    for (ptrdiff_t i = 0; i < doubles; i += WIDE) {
        while (terms->first > 0 && terms->lags[terms->first - 1] * mode.width < before + i + WIDE)
            terms->first--;

        vector sums[WIDE / VECTOR];
        UNROLLED for (int v = 0; v < WIDE / VECTOR; v++)
            sums[v] = mode.solve ? load(x + i + v * VECTOR) + zero : zero;
        const ptrdiff_t first = mode.varying ? MAX(terms->first, terms->zeros) : terms->first;
        add_terms(sums, WIDE / VECTOR, x, i, terms, first, mode.solve ? terms->near : terms->terms, mode);
        if (mode.solve && mode.width == ACROSS) solve_across(sums, x, i, terms, mode);
        UNROLLED for (int v = 0; v < WIDE / VECTOR; v++) store(result + i + v * VECTOR, sums[v]);
        if (mode.solve && mode.width != ACROSS) solve_along(x, i, terms, mode);
    }
}
