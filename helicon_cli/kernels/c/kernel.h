/* What the Python binding and the instruction sets have to agree on. */
#ifndef HELICON_KERNEL_H
#define HELICON_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A sweep works in whole vectors, so it strays this many samples past either end of a window. */
#define MARGIN 64

/* A dense matrix has a multiple of this many columns. */
#define DENSE_COLUMNS 16

/* A two-dimensional array whose rows are contiguous. */
typedef struct {
    char *data;
    ptrdiff_t count, length; /* rows, and items in a row */
    ptrdiff_t stride;        /* bytes from one row to the next */
} Rows;

/* A banded matrix; band.py describes the fields. */
typedef struct {
    ptrdiff_t terms;
    const int64_t *lags; /* falling */
    Rows values;         /* one row for all traces, a row for each, or with COLUMNS a row a term */
    enum { CONSTANT, PIECES, COLUMNS } varies; /* along the trace */
    const int64_t *first, *starts; /* of PIECES */
    const double *slopes;
    ptrdiff_t settled, repeats; /* of COLUMNS */
} Band;

typedef struct {
    Band band;
    Rows traces;
    bool is_complex, solve, backward;
    double *window;    /* NULL, or: margin, history, room for the one trace, margin */
    ptrdiff_t history; /* samples */
} Sweep;

/* A product by FFT; fourier.py describes the fields. */
typedef struct {
    Rows traces, results;
    uint8_t *needs_care; /* for each trace */
    ptrdiff_t points, hop, offset;
    const double *roots, *gains; /* complex: one for each point, and two */
} Convolution;

/* A convolution across traces; fourier.py describes the fields. */
enum { GROUPED = 8 }; /* frequencies whose gains lie together */
typedef struct {
    Rows spectra, gains;
    ptrdiff_t points;
    const double *roots;
} Across;

/* f-x prediction; twin/fx.py describes the fields. */
typedef struct {
    Rows spectra, weights;
    const int64_t *live, *firsts;
    ptrdiff_t length;
    double prewhitening;
} FxPrediction;

/* A fit of sinusoids; twin/waves.py describes the fields. */
typedef struct {
    Rows traces, weights, amplitudes;
    double *frequencies, lowest, highest;
} WaveFit;

/* How a file stores a sample. */
typedef struct {
    char kind; /* 'f' IEEE float, 'x' IBM float, 'i' signed, 'u' unsigned */
    int width; /* bytes */
    bool big_endian;
} Coding;

/* The same source, compiled for one instruction set. */
typedef struct {
    const char *name;
    bool (*sweep)(const Sweep *);                      /* false: out of memory */
    bool (*convolve)(const Convolution *);             /* false: out of memory */
    bool (*decode)(Rows bytes, Coding, Rows samples);  /* false: a sample is not finite */
    bool (*encode)(Rows bytes, Coding, Rows samples);  /* false: a sample does not fit */
    void (*multiply)(Rows rows, Rows matrix, const int64_t *firsts, Rows results);
    void (*autocorrelate)(Rows traces, Rows correlations);
    bool (*levinson)(Rows correlations, Rows weights); /* false: out of memory */
    bool (*convolve_across)(const Across *);           /* false: out of memory */
    bool (*predict_across)(const FxPrediction *);      /* false: out of memory */
    bool (*running_median)(Rows values, ptrdiff_t width, ptrdiff_t first, Rows results); /* false: out of memory */
    bool (*level)(Rows traces, Rows muted, ptrdiff_t half);                              /* false: out of memory */
    bool (*fit_waves)(const WaveFit *);                                                  /* false: out of memory */
    bool (*subtract_waves)(Rows traces, const double *frequencies, Rows amplitudes);     /* false: out of memory */
    bool (*lag_products)(Rows data, Rows model, Rows weights, Rows products);            /* false: out of memory */
} Kernel;

extern const Kernel helicon_avx512, helicon_avx2, helicon_baseline;

/* Functions marked INLINE take flags that are constants at each call. The compiler makes the
   specialised copies of a loop, so that the source needs only one. */
#define INLINE static inline __attribute__((always_inline))

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

INLINE void *row(Rows rows, ptrdiff_t index) { return rows.data + index * rows.stride; }

#endif
