/* Python arrays as Rows. Nothing reaches a kernel until its type, shape and strides are checked. */

typedef enum { BYTES = 1, INTEGERS = 2, REALS = 4, COMPLEXES = 8 } Items;
enum { READ = false, WRITE = true, MOST_BUFFERS = 8 };

/* The buffers that one call holds. After a failure the exception is set and later requests do
   nothing, so a caller asks for all it needs and then looks at `failed` once. */
typedef struct {
    Py_buffer views[MOST_BUFFERS];
    int count;
    bool failed;
    Items last_items; /* what the latest array turned out to hold */
} Buffers;

static bool require(Buffers *held, bool condition, const char *complaint) {
    if (!held->failed && !condition) {
        PyErr_SetString(PyExc_ValueError, complaint);
        held->failed = true;
    }
    return !held->failed;
}

static Items items_of(const Py_buffer *view) {
    const char *format = view->format ? view->format : "B";
    if (!strcmp(format, "B")) return BYTES;
    if (!strcmp(format, "d")) return REALS;
    if (!strcmp(format, "Zd")) return COMPLEXES;
    if ((!strcmp(format, "l") || !strcmp(format, "q")) && view->itemsize == 8) return INTEGERS;
    return 0;
}

/* An array of two dimensions, or of one, which counts as a single row. */
static Rows rows_of(Buffers *held, PyObject *array, Items allowed, bool writable) {
    Rows rows = {0};
    if (held->failed) return rows;
    Py_buffer *view = &held->views[held->count];
    if (PyObject_GetBuffer(array, view, writable ? PyBUF_RECORDS : PyBUF_RECORDS_RO) < 0) {
        held->failed = true;
        return rows;
    }
    held->count++;
    held->last_items = items_of(view);
    require(held, held->last_items & allowed, "an array has the wrong type");
    if (!require(held, view->ndim == 1 || view->ndim == 2, "an array must have one or two axes")) return rows;

    const int last = view->ndim - 1;
    rows = (Rows){view->buf, last ? view->shape[0] : 1, view->shape[last], last ? view->strides[0] : 0};
    require(held, rows.length < 2 || view->strides[last] == view->itemsize, "rows must be contiguous");
    require(held, held->last_items == BYTES || ((uintptr_t)rows.data | (uintptr_t)rows.stride) % 8 == 0,
            "an array is not aligned");
    return rows;
}

/* A single row of exactly `length` items. */
static const void *list_of(Buffers *held, PyObject *array, Items allowed, ptrdiff_t length) {
    Rows rows = rows_of(held, array, allowed, READ);
    require(held, rows.count == 1 && rows.length == length, "an array has the wrong length");
    return rows.data;
}

/* Lets go of the buffers, and returns `result` unless something failed. */
static PyObject *finish(Buffers *held, PyObject *result) {
    while (held->count) PyBuffer_Release(&held->views[--held->count]);
    return held->failed ? NULL : Py_NewRef(result);
}
