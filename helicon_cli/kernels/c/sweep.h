/* Takes traces through a panel, a tile at a time: copy in, sweep, copy out. */
#include "panel.h"

#include "bank.h"
#include "tile.h"

enum { TILE = 1024 }; /* doubles: a tile and its recent past stay in the first-level cache */

/* Coefficients that vary are worked out once a tile for this many groups, if their panels are small. */
enum { MOST_GROUPS = 8, ALL_PANELS = 64 * TILE };

/* Memory for one layout. A panel holds only as much past and future as the lags need. */
typedef struct {
    double *panels, *table;
    ptrdiff_t capacity, past; /* doubles in a panel, and how many to keep when it is full */
    ptrdiff_t lead;           /* rows that negative lags read ahead */
    ptrdiff_t tile_rows;
    ptrdiff_t unused_terms;   /* their lags are longer than the trace */
    bool skips_zeros;
} Workspace;

INLINE ptrdiff_t round_up(ptrdiff_t n, ptrdiff_t step) { return (n + step - 1) / step * step; }

static double *allocate(ptrdiff_t doubles) {
    void *memory;
    return posix_memalign(&memory, 64, (size_t)doubles * sizeof(double)) ? NULL : memory;
}

static ptrdiff_t terms_reaching(const int64_t *lags, ptrdiff_t terms, ptrdiff_t rows) {
    ptrdiff_t t = 0;
    while (t < terms && lags[t] >= rows) t++;
    return t;
}

static bool are_finite(Rows traces, ptrdiff_t from, ptrdiff_t to) {
    int64_t faults = 0;
    for (ptrdiff_t trace = from; trace < to; trace++) {
        const double *samples = row(traces, trace);
        for (ptrdiff_t k = 0; k < traces.length; k++) faults |= samples[k] - samples[k] != 0;
    }
    return !faults;
}

/* Rows k to k + rows of a group: copy in, sweep, copy out. */
INLINE void sweep_rows(const Sweep *job, Group *group, const Workspace *space, Terms *terms, ptrdiff_t k,
                       ptrdiff_t rows, const Mode mode) {
    const int width = mode.width;
    const ptrdiff_t doubles = round_up(rows * width, WIDE), ahead = space->lead * width;
    if (group->x + ahead + doubles > group->panel + space->capacity) {
        memmove(group->panel, group->x - space->past, (size_t)(space->past + ahead) * sizeof(double));
        group->x = group->panel + space->past;
    }
    double product[TILE] __attribute__((aligned(64)));
    double *x = group->x, *result = mode.solve ? x : product;
    const ptrdiff_t arriving = MAX(MIN(rows, group->samples - k - space->lead), 0);
    if (arriving) exchange_rows(x + ahead, group, k + space->lead, arriving, width, true);
    if (doubles > arriving * width)
        memset(x + ahead + arriving * width, 0, (size_t)(doubles - arriving * width) * sizeof(double));
    sweep_tile(x, result, doubles, (job->history + k) * width, terms, mode);
    exchange_rows(result, group, k, rows, width, false);
    group->x += rows * width;
}

INLINE void sweep_groups(const Sweep *job, Group *groups, int count, const Workspace *space, Terms terms,
                         const Mode mode) {
    const int width = mode.width, parts = width == ALONG_COMPLEX ? 2 : 1;
    for (Group *group = groups; group < groups + count; group++) {
        group->x = group->panel + (MARGIN * parts + job->history * width);
        if (!job->window) memset(group->panel, 0, MARGIN * (size_t)parts * sizeof(double));
        exchange_rows(group->x, group, 0, space->lead, width, true);
    }
    for (ptrdiff_t k = 0; k < groups->samples; k += space->tile_rows) {
        const ptrdiff_t rows = MIN(space->tile_rows, groups->samples - k), first = terms.first;
        const int filled = (int)(round_up(rows * width, WIDE) / width);
        if (mode.varying)
            fill_table(space->table, terms.table_stride, &job->band, space->unused_terms, terms.terms,
                       groups, k, filled, parts);
        if (mode.varying && space->skips_zeros) terms.zeros = zero_terms(space->table, terms.table_stride, terms.terms, filled);
        for (Group *group = groups; group < groups + count; group++) {
            terms.first = first;
            sweep_rows(job, group, space, &terms, k, rows, mode);
        }
    }
}

/* Traces `from` to `to` in one layout. */
INLINE bool sweep_traces(const Sweep *job, ptrdiff_t from, ptrdiff_t to, const Mode mode) {
    const Band *band = &job->band;
    const int width = mode.width, parts = width == ALONG_COMPLEX ? 2 : 1;
    const ptrdiff_t samples = job->traces.length;

    Workspace space = {.unused_terms = terms_reaching(band->lags, band->terms, job->history + samples)};
    Terms terms = {.lags = band->lags + space.unused_terms};
    terms.terms = terms_reaching(terms.lags, band->terms - space.unused_terms, 1 - samples);
    terms.first = terms.terms;
    terms.near = terms_reaching(terms.lags, terms.terms, WIDE / width);
    terms.serial = terms_reaching(terms.lags, terms.terms, MAX(VECTOR / width, 1));
    for (int lag = 0; lag < ROWS; lag++) {
        const ptrdiff_t t = terms_reaching(terms.lags, terms.terms, lag + 1);
        terms.term_at[lag] = t < terms.terms && terms.lags[t] == lag ? t : -1;
    }
    /* From +0, terms that read the margin change nothing, whichever layout leaves them out. A lone
       term at lag 0 starts from -0, so that the identity keeps even the sign of a zero. */
    terms.zero = band->terms == 1 && band->lags[0] == 0 ? -0.0 : 0.0;

    /* A bank's filters may differ much in length. Leaving out a zero changes no bit, unless it would meet a NaN. */
    space.skips_zeros = mode.varying && parts == 1 && terms.terms > 64 && are_finite(job->traces, from, to);
    space.tile_rows = mode.varying && terms.terms > 256 ? MIN(TILE / width, MARGIN) : TILE / width;
    space.past = round_up(terms.terms ? MAX(terms.lags[0], 0) * width : 0, WIDE);
    space.lead = terms.terms ? MAX(-terms.lags[terms.terms - 1], 0) : 0;
    const ptrdiff_t ahead = space.lead * width;
    space.capacity = MARGIN * parts + round_up((job->history + samples) * width, WIDE) + ahead;
    if (job->window) space.capacity = (2 * MARGIN + job->history + samples) * width;
    else space.capacity = MIN(space.capacity, MARGIN * parts + 2 * (space.past + ahead + TILE));
    const int together = mode.varying ? (int)MAX(MIN(MOST_GROUPS, ALL_PANELS / space.capacity), 1) : 1;
    const ptrdiff_t spacing = round_up(space.capacity, VECTOR);
    space.panels = job->window ? job->window : allocate(together * spacing);
    if (mode.varying) { /* the extra vector keeps the runs from sharing cache sets */
        terms.table_stride = space.tile_rows * parts + VECTOR;
        terms.table = space.table = allocate(MAX(terms.terms, 1) * parts * terms.table_stride);
    }

    const bool enough_memory = space.panels && (space.table || !mode.varying);
    const int lanes = width == ACROSS ? ACROSS : 1;
    for (ptrdiff_t trace = from; enough_memory && trace < to; trace += together * lanes) {
        Group groups[MOST_GROUPS];
        const int count = (int)MIN(together, (to - trace + lanes - 1) / lanes);
        for (int g = 0; g < count; g++) {
            groups[g] = (Group){.samples = samples, .backward = job->backward, .panel = space.panels + g * spacing};
            for (int lane = 0; lane < lanes; lane++) /* spare lanes repeat the last trace */
                groups[g].traces[lane] = row(job->traces, MIN(trace + g * lanes + lane, to - 1));
        }
        if (!mode.varying) {
            const double *values = row(band->values, band->values.count > 1 ? trace : 0);
            terms.table = values + space.unused_terms * parts;
            const double *diagonal = values + (mode.solve ? band->terms - 1 : 0) * parts;
            terms.unit_diagonal = mode.solve && diagonal[0] == 1 && (parts == 1 || diagonal[1] == 0);
        }
        sweep_groups(job, groups, count, &space, terms, mode);
    }
    if (!job->window) free(space.panels);
    free(space.table);
    return enough_memory;
}

/* Turns the job's flags into constants. Each copy is a function of its own, since one large one compiles slowly. */
#define SPECIALISED(NAME, WIDTH, VARYING, SOLVE)                                                   \
    static __attribute__((noinline)) bool NAME(const Sweep *job, ptrdiff_t from, ptrdiff_t to) {   \
        return sweep_traces(job, from, to, (Mode){WIDTH, VARYING, SOLVE});                         \
    }
#define LAYOUT(NAME, WIDTH)                                                                        \
    SPECIALISED(NAME##_multiply, WIDTH, false, false)                                              \
    SPECIALISED(NAME##_solve, WIDTH, false, true)                                                  \
    SPECIALISED(NAME##_multiply_varying, WIDTH, true, false)                                       \
    SPECIALISED(NAME##_solve_varying, WIDTH, true, true)                                           \
    static bool NAME(const Sweep *job, ptrdiff_t from, ptrdiff_t to) {                             \
        if (job->band.varies) return (job->solve ? NAME##_solve_varying : NAME##_multiply_varying)(job, from, to); \
        return (job->solve ? NAME##_solve : NAME##_multiply)(job, from, to);                       \
    }
LAYOUT(sweep_across, ACROSS)
LAYOUT(sweep_along, ALONG)
LAYOUT(sweep_along_complex, ALONG_COMPLEX)

/* How many of the traces go side by side. The rest are faster one by one. */
static ptrdiff_t traces_across(const Sweep *job) {
    if (job->is_complex || job->window || (!job->band.varies && job->band.values.count > 1)) return 0;
    const bool short_product = !job->solve && !job->band.varies && job->band.terms < 8;
    if (short_product && job->traces.length > 256) return 0; /* not worth transposing */
    ptrdiff_t spare = job->traces.count % ACROSS;
    return job->traces.count - (spare <= ACROSS / 4 ? spare : 0);
}

static bool sweep(const Sweep *job) {
    const ptrdiff_t across = traces_across(job), count = job->traces.count;
    const uint64_t float_mode = get_float_mode();
    if (job->solve && job->band.terms > 1) set_float_mode(float_mode | FLUSH_TO_ZERO);

    bool done = across == 0 || sweep_across(job, 0, across);
    if (done && across < count)
        done = (job->is_complex ? sweep_along_complex : sweep_along)(job, across, count);
    set_float_mode(float_mode);
    return done;
}
