/* The Python binding: picks an instruction set, checks arguments, and releases the GIL.
   The functions are documented on their NumPy twins. */
#include <Python.h>

#include "kernel.h"

#include "buffers.h"

#define FARTHEST (INT64_C(1) << 56) /* lags and starts stay below this, so no index overflows */

static const Kernel *runnable[3]; /* fastest first */
static int runnable_count;
static const Kernel *kernel;

static void find_kernels(void) {
    runnable_count = 0;
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        runnable[runnable_count++] = &helicon_avx512;
    if (avx2) runnable[runnable_count++] = &helicon_avx2;
#endif
    runnable[runnable_count++] = &helicon_baseline;
    kernel = runnable[0];
}

static PyObject *py_available(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args)) {
    PyObject *names = PyList_New(runnable_count);
    for (int i = 0; names && i < runnable_count; i++) {
        PyObject *name = PyUnicode_FromString(runnable[i]->name);
        if (!name || PyList_SetItem(names, i, name) < 0) Py_CLEAR(names);
    }
    return names;
}

static PyObject *py_use(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *name;
    if (!PyArg_ParseTuple(args, "s", &name)) return NULL;
    for (int i = 0; i < runnable_count; i++)
        if (!strcmp(name, runnable[i]->name)) {
            kernel = runnable[i];
            Py_RETURN_NONE;
        }
    return PyErr_Format(PyExc_ValueError, "this processor cannot run the %s kernel", name);
}

/* Calls a routine without the interpreter's lock. It gives false if it is out of memory. */
#define RUN(held, call)              \
    do {                             \
        bool done;                   \
        Py_BEGIN_ALLOW_THREADS       \
        done = (call);               \
        Py_END_ALLOW_THREADS         \
        if (!done) PyErr_NoMemory(); \
        (held)->failed |= !done;     \
    } while (0)

static void read_pieces(Buffers *held, Band *band, PyObject *pieces, Items items) {
    PyObject *first, *starts, *slopes;
    band->varies = PIECES;
    if (!PyArg_ParseTuple(pieces, "OOO", &first, &starts, &slopes)) {
        held->failed = true;
        return;
    }
    const ptrdiff_t count = band->values.length;
    band->first = list_of(held, first, INTEGERS, band->terms + 1);
    band->starts = list_of(held, starts, INTEGERS, count);
    band->slopes = list_of(held, slopes, items, count);
    if (!require(held, band->values.count == 1, "traces must share their pieces")) return;

    require(held, band->first[0] == 0, "pieces must begin at 0");
    for (ptrdiff_t t = 0; t < band->terms; t++) {
        const int64_t from = band->first[t], to = band->first[t + 1];
        if (!require(held, from < to && to <= count, "each term needs pieces of its own")) return;
        for (int64_t p = from; p < to; p++)
            require(held, band->starts[p] > (p > from ? band->starts[p - 1] : -FARTHEST) &&
                          band->starts[p] < FARTHEST, "the starts of pieces must rise");
    }
}

static void read_columns(Buffers *held, Band *band, PyObject *columns) {
    Py_ssize_t settled = 0, repeats = 0;
    held->failed = !PyArg_ParseTuple(columns, "nn", &settled, &repeats);
    band->varies = COLUMNS, band->settled = settled, band->repeats = repeats;
    require(held, band->values.count == band->terms, "each lag needs a row of columns");
    require(held, settled >= 0 && settled < band->values.length && repeats >= 0 && repeats < FARTHEST,
            "the settled column must be one of those stored");
}

static Band read_band(Buffers *held, PyObject *lags, PyObject *values, PyObject *varies, Items items) {
    Rows lag_rows = rows_of(held, lags, INTEGERS, READ);
    Band band = {.terms = lag_rows.length, .lags = (const int64_t *)lag_rows.data};
    band.values = rows_of(held, values, items, READ);
    if (!require(held, lag_rows.count == 1, "lags must be a single row")) return band;
    for (ptrdiff_t t = 0; t < band.terms; t++)
        require(held, band.lags[t] > -FARTHEST && band.lags[t] < (t ? band.lags[t - 1] : FARTHEST),
                "lags must fall");
    if (varies == Py_None) require(held, band.values.length == band.terms, "each lag needs one value");
    else if (!require(held, PyTuple_Check(varies), "pieces or columns must be a tuple")) return band;
    else if (PyTuple_Size(varies) == 2) read_columns(held, &band, varies);
    else read_pieces(held, &band, varies, items);
    return band;
}

static PyObject *py_sweep(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *traces, *lags, *values, *varies, *window;
    int solve, backward;
    if (!PyArg_ParseTuple(args, "O(OOO)ppO", &traces, &lags, &values, &varies, &solve, &backward, &window))
        return NULL;

    Buffers held = {0};
    Sweep job = {.traces = rows_of(&held, traces, REALS | COMPLEXES, WRITE), .solve = solve, .backward = backward};
    const Items items = held.last_items;
    job.is_complex = items == COMPLEXES;
    job.band = read_band(&held, lags, values, varies, items);
    require(&held, job.band.varies || job.band.values.count == 1 || job.band.values.count == job.traces.count,
            "values need one row, or one for each trace");
    if (solve && !held.failed)
        require(&held, job.band.terms && job.band.lags[job.band.terms - 1] == 0, "solving needs lag 0");
    if (window != Py_None) {
        Rows room = rows_of(&held, window, items, WRITE);
        job.window = (double *)room.data;
        job.history = room.length - 2 * MARGIN - job.traces.length;
        require(&held, room.count == 1 && job.history >= 0, "the window is too short");
        require(&held, job.traces.count == 1 && !job.band.varies, "a window serves one trace and no bank");
        if (!held.failed && job.band.terms)
            require(&held, job.band.lags[job.band.terms - 1] >= 0, "a window holds no future");
    }
    if (!held.failed && job.traces.length)
        RUN(&held, kernel->sweep(&job));
    return finish(&held, Py_None);
}

static PyObject *py_convolve(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *traces, *results, *needs_care, *spectrum, *roots, *gains;
    Py_ssize_t hop, offset;
    if (!PyArg_ParseTuple(args, "OOO(nnOOO)", &traces, &results, &needs_care, &hop, &offset, &spectrum, &roots, &gains))
        return NULL;

    Buffers held = {0};
    Convolution job = {.traces = rows_of(&held, traces, REALS, READ), .hop = hop, .offset = offset};
    job.results = rows_of(&held, results, REALS, WRITE);
    const Rows flags = rows_of(&held, needs_care, BYTES, WRITE), root_row = rows_of(&held, roots, COMPLEXES, READ);
    job.needs_care = (uint8_t *)flags.data, job.roots = (const double *)root_row.data, job.points = root_row.length;
    job.gains = list_of(&held, gains, COMPLEXES, 2 * job.points);
    require(&held, job.results.count == job.traces.count && flags.count == 1 && flags.length == job.traces.count,
            "the arrays differ in their number of traces");
    require(&held, root_row.count == 1 && job.points >= 8 && !(job.points & (job.points - 1)),
            "the roots must number a power of two");
    if (require(&held, hop > 0 && hop <= 2 * job.points && offset > -FARTHEST && offset < FARTHEST, "no such segments"))
        RUN(&held, kernel->convolve(&job));
    return finish(&held, Py_None);
}

static bool is_known(Coding coding) {
    if (coding.kind == 'x') return coding.width == 4;
    if (coding.kind == 'f') return coding.width == 4 || coding.width == 8;
    return (coding.kind == 'i' || coding.kind == 'u') &&
           ((coding.width >= 1 && coding.width <= 4) || coding.width == 8);
}

static PyObject *convert(PyObject *args, bool decoding) {
    PyObject *stored, *numbers;
    int kind, width, big_endian;
    if (!PyArg_ParseTuple(args, "O(Cip)O", &stored, &kind, &width, &big_endian, &numbers)) return NULL;

    Buffers held = {0};
    const Coding coding = {(char)kind, width, big_endian};
    const Rows bytes = rows_of(&held, stored, BYTES, !decoding);
    const Rows samples = rows_of(&held, numbers, REALS, decoding);
    bool faultless = false;
    if (require(&held, kind < 128 && is_known(coding), "no such sample coding") &&
        require(&held, bytes.count == samples.count && bytes.length == samples.length * width,
                "bytes and samples differ in size")) {
        Py_BEGIN_ALLOW_THREADS
        faultless = (decoding ? kernel->decode : kernel->encode)(bytes, coding, samples);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, faultless ? Py_True : Py_False);
}

static PyObject *py_decode(PyObject *Py_UNUSED(module), PyObject *args) { return convert(args, true); }
static PyObject *py_encode(PyObject *Py_UNUSED(module), PyObject *args) { return convert(args, false); }

/* The arguments of a function that makes a row of reals out of each row of reals. */
static bool read_pair(Buffers *held, PyObject *args, Rows *given, Rows *found) {
    PyObject *input, *output;
    held->failed = !PyArg_ParseTuple(args, "OO", &input, &output);
    if (held->failed) return false;
    *given = rows_of(held, input, REALS, READ);
    *found = rows_of(held, output, REALS, WRITE);
    return require(held, given->count == found->count, "the arrays differ in their number of rows");
}

static PyObject *py_multiply(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *given, *values, *places, *found;
    if (!PyArg_ParseTuple(args, "OOOO", &given, &values, &places, &found)) return NULL;

    Buffers held = {0};
    const Rows rows = rows_of(&held, given, REALS, READ), matrix = rows_of(&held, values, REALS, READ);
    const Rows results = rows_of(&held, found, REALS, WRITE);
    const ptrdiff_t groups = results.length / DENSE_COLUMNS;
    const int64_t *firsts = list_of(&held, places, INTEGERS, groups);
    require(&held, matrix.length % DENSE_COLUMNS == 0 && results.length % DENSE_COLUMNS == 0, "the matrix must be padded");
    for (ptrdiff_t group = 0; !held.failed && group < groups; group++)
        require(&held, matrix.length > 0 && firsts[group] >= 0 && firsts[group] <= rows.length - matrix.count,
                "a product must lie within the rows");
    if (require(&held, results.count == rows.count, "the shapes do not fit a product")) {
        Py_BEGIN_ALLOW_THREADS
        kernel->multiply(rows, matrix, firsts, results);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, Py_None);
}

static PyObject *py_autocorrelate(PyObject *Py_UNUSED(module), PyObject *args) {
    Buffers held = {0};
    Rows traces, correlations;
    if (read_pair(&held, args, &traces, &correlations)) {
        Py_BEGIN_ALLOW_THREADS
        kernel->autocorrelate(traces, correlations);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, Py_None);
}

static PyObject *py_levinson(PyObject *Py_UNUSED(module), PyObject *args) {
    Buffers held = {0};
    Rows correlations, weights;
    if (read_pair(&held, args, &correlations, &weights) &&
        require(&held, weights.length > 0 && weights.length < correlations.length,
                "there must be more lags than weights"))
        RUN(&held, kernel->levinson(correlations, weights));
    return finish(&held, Py_None);
}

static PyObject *py_convolve_across(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *spectra, *gains, *roots;
    if (!PyArg_ParseTuple(args, "O(OO)", &spectra, &gains, &roots)) return NULL;

    Buffers held = {0};
    Across job = {.spectra = rows_of(&held, spectra, COMPLEXES, WRITE)};
    job.gains = rows_of(&held, gains, COMPLEXES, READ);
    job.points = job.gains.length / GROUPED;
    job.roots = list_of(&held, roots, COMPLEXES, job.points);
    require(&held, job.points >= 8 && !(job.points & (job.points - 1)), "the roots must number a power of two");
    if (require(&held, job.spectra.count <= job.points && job.spectra.length <= GROUPED * job.gains.count,
                "there are too few gains"))
        RUN(&held, kernel->convolve_across(&job));
    return finish(&held, Py_None);
}

static PyObject *py_predict_across(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *spectra, *live, *firsts, *weights;
    Py_ssize_t length;
    double prewhitening;
    if (!PyArg_ParseTuple(args, "OOOOnd", &spectra, &live, &firsts, &weights, &length, &prewhitening)) return NULL;

    Buffers held = {0};
    FxPrediction job = {.spectra = rows_of(&held, spectra, COMPLEXES, WRITE), .length = length, .prewhitening = prewhitening};
    job.weights = rows_of(&held, weights, REALS, READ);
    job.live = list_of(&held, live, INTEGERS, job.spectra.count);
    job.firsts = list_of(&held, firsts, INTEGERS, job.weights.count);
    require(&held, length > 0 && length < 1024 && length < job.weights.length, "a patch must be wider than the filter");
    for (ptrdiff_t patch = 0; !held.failed && patch < job.weights.count; patch++)
        require(&held, job.firsts[patch] >= 0 && job.firsts[patch] <= job.spectra.count - job.weights.length,
                "a patch must lie within the traces");
    if (!held.failed)
        RUN(&held, kernel->predict_across(&job));
    return finish(&held, Py_None);
}

static PyObject *py_running_median(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *given, *found;
    Py_ssize_t width, first;
    if (!PyArg_ParseTuple(args, "OnnO", &given, &width, &first, &found)) return NULL;

    Buffers held = {0};
    const Rows values = rows_of(&held, given, REALS, READ), results = rows_of(&held, found, REALS, WRITE);
    if (require(&held, width > 0 && first >= 0 && first <= values.count - results.count && results.length == values.length,
                "the results do not fit the values"))
        RUN(&held, kernel->running_median(values, width, first, results));
    return finish(&held, Py_None);
}

static PyObject *py_level(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *given, *mask;
    Py_ssize_t half;
    if (!PyArg_ParseTuple(args, "OOn", &given, &mask, &half)) return NULL;

    Buffers held = {0};
    const Rows traces = rows_of(&held, given, REALS, WRITE);
    const Rows muted = mask == Py_None ? (Rows){0} : rows_of(&held, mask, BYTES, READ);
    require(&held, mask == Py_None || (muted.count == traces.count && muted.length == traces.length), "the mutes do not fit");
    if (require(&held, half >= 0 && half <= traces.length, "the window does not fit"))
        RUN(&held, kernel->level(traces, muted, half));
    return finish(&held, Py_None);
}

/* With weights and limits it fits the waves, and without them it subtracts them. */
static PyObject *py_waves(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *traces, *frequencies, *amplitudes, *weights = NULL;
    WaveFit job = {0};
    if (!PyArg_ParseTuple(args, "OOO|O(dd)", &traces, &frequencies, &amplitudes, &weights, &job.lowest, &job.highest))
        return NULL;

    Buffers held = {0};
    job.traces = rows_of(&held, traces, REALS, WRITE), job.amplitudes = rows_of(&held, amplitudes, REALS, WRITE);
    const Rows found = rows_of(&held, frequencies, REALS, WRITE);
    job.frequencies = (double *)found.data;
    require(&held, found.count == 1 && found.length == job.traces.count && job.amplitudes.count == job.traces.count &&
                   job.amplitudes.length > 0 && job.amplitudes.length % 2 == 0, "the waves do not fit the traces");
    if (weights) {
        job.weights = rows_of(&held, weights, REALS, WRITE);
        require(&held, job.weights.count == job.traces.count && job.weights.length > 0 &&
                       job.traces.length % job.weights.length == 0, "the weights do not fit the traces");
    }
    if (!held.failed)
        RUN(&held, weights ? kernel->fit_waves(&job) : kernel->subtract_waves(job.traces, job.frequencies, job.amplitudes));
    return finish(&held, Py_None);
}

static PyObject *py_lag_products(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *first, *second, *weighting, *found;
    if (!PyArg_ParseTuple(args, "OOOO", &first, &second, &weighting, &found)) return NULL;

    Buffers held = {0};
    const Rows data = rows_of(&held, first, REALS, READ), model = rows_of(&held, second, REALS, READ);
    const Rows weights = rows_of(&held, weighting, REALS, READ), products = rows_of(&held, found, REALS, WRITE);
    const ptrdiff_t size = model.length - data.length + 2;
    require(&held, model.count == data.count && weights.count == data.count && products.count == data.count,
            "the arrays differ in their number of rows");
    if (require(&held, size > 1 && size < 65536 && weights.length == data.length && products.length == size * size,
                "the lengths do not fit"))
        RUN(&held, kernel->lag_products(data, model, weights, products));
    return finish(&held, Py_None);
}

static PyMethodDef functions[] = {
    {"available", py_available, METH_NOARGS, "The kernels this processor can run, fastest first."},
    {"use", py_use, METH_VARARGS, "Switch to the named kernel."},
    {"sweep", py_sweep, METH_VARARGS, NULL},
    {"convolve", py_convolve, METH_VARARGS, NULL},
    {"decode", py_decode, METH_VARARGS, NULL},
    {"encode", py_encode, METH_VARARGS, NULL},
    {"multiply", py_multiply, METH_VARARGS, NULL},
    {"autocorrelate", py_autocorrelate, METH_VARARGS, NULL},
    {"levinson", py_levinson, METH_VARARGS, NULL},
    {"convolve_across", py_convolve_across, METH_VARARGS, NULL},
    {"predict_across", py_predict_across, METH_VARARGS, NULL},
    {"running_median", py_running_median, METH_VARARGS, NULL},
    {"level", py_level, METH_VARARGS, NULL},
    {"fit_waves", py_waves, METH_VARARGS, NULL},
    {"subtract_waves", py_waves, METH_VARARGS, NULL},
    {"lag_products", py_lag_products, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = functions};

PyMODINIT_FUNC PyInit__native(void) {
    find_kernels();
    PyObject *module = PyModule_Create(&definition);
#ifdef Py_GIL_DISABLED
    if (module) PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);
#endif
    return module;
}
