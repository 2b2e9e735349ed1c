"""The C extension trusts no buffer that it is handed."""

import numpy as np
import pytest

native = pytest.importorskip("helicon_cli.kernels._native")
LAGS, VALUES, X = np.array([2, 0]), np.ones(2), np.zeros((3, 10))
PIECES = (np.array([0, 1, 2]), np.array([0, 0]), np.zeros(2))
FLOAT32 = ("f", 4, True)
FLAGS, ROOTS, GAINS = np.zeros(3, "u1"), np.ones(8, complex), np.ones(16, complex)
READ_ONLY = np.frombuffer(bytes(80))[None]


def sweep(traces=X, lags=LAGS, values=VALUES, pieces=None, solve=True, window=None):
    return native.sweep(traces, (lags, values, pieces), solve, False, window)


def convolve(results=X, flags=FLAGS, hop=16, roots=ROOTS, gains=GAINS):
    return native.convolve(X, results, flags, (hop, -3, None, roots, gains))


def predict(spectra=None, firsts=(0,), length=1, traces=None):
    spectra = X.astype(complex) if spectra is None else spectra
    return native.predict_across(
        spectra, np.ones(traces or len(X), np.int64), np.array(firsts), np.ones((1, 3)), length, 0.01
    )


BAD_CALLS = {
    "float32 traces": lambda: sweep(X.astype("f4")),
    "swapped traces": lambda: sweep(X.astype(X.dtype.newbyteorder())),
    "strided traces": lambda: sweep(X[:, ::2]),
    "three axes": lambda: sweep(X[None]),
    "no axes": lambda: sweep(np.array(1.0)),
    "read-only traces": lambda: sweep(READ_ONLY),
    "misaligned traces": lambda: sweep(np.zeros(81, "u1")[1:].view("f8")),
    "no array": lambda: sweep([1.0]),
    "short lags": lambda: sweep(lags=LAGS.astype("i4")),
    "rising lags": lambda: sweep(lags=np.array([0, 2])),
    "negative lag in a recursion": lambda: sweep(lags=np.array([0, -1])),
    "negative lag with a window": lambda: sweep(X[:1], np.array([0, -1]), solve=False, window=np.zeros(500)),
    "huge negative lag": lambda: sweep(lags=np.array([0, -(2**62)]), solve=False),
    "few rows of columns": lambda: sweep(values=np.ones((1, 10)), pieces=(0, 0)),
    "settled beyond the columns": lambda: sweep(values=np.ones((2, 10)), pieces=(10, 0)),
    "negative repeats": lambda: sweep(values=np.ones((2, 10)), pieces=(0, -1)),
    "huge lag": lambda: sweep(lags=np.array([2**62, 0])),
    "no lag 0": lambda: sweep(lags=np.array([2, 1])),
    "no terms": lambda: sweep(lags=LAGS[:0], values=VALUES[:0]),
    "few values": lambda: sweep(values=VALUES[:1]),
    "few rows of values": lambda: sweep(values=np.ones((2, 2))),
    "real values for complex traces": lambda: sweep(X.astype(complex)),
    "short window": lambda: sweep(X[:1], window=np.zeros(137)),
    "window for many traces": lambda: sweep(window=np.zeros(500)),
    "window for a bank": lambda: sweep(X[:1], pieces=PIECES, window=np.zeros(500)),
    "pieces as a list": lambda: sweep(pieces=list(PIECES)),
    "pieces beyond the values": lambda: sweep(pieces=(np.array([0, 1, 3]), *PIECES[1:])),
    "a term without pieces": lambda: sweep(pieces=(np.array([0, 0, 2]), *PIECES[1:])),
    "few starts": lambda: sweep(pieces=(PIECES[0], np.array([0]), PIECES[2])),
    "few slopes": lambda: sweep(pieces=(*PIECES[:2], np.zeros(1))),
    "few bytes": lambda: native.decode(np.zeros((3, 39), "u1"), FLOAT32, X),
    "few rows of bytes": lambda: native.encode(np.zeros((2, 40), "u1"), FLOAT32, X),
    "read-only bytes": lambda: native.encode(bytes(40), FLOAT32, X[0]),
    "unknown width": lambda: native.decode(np.zeros((3, 50), "u1"), ("i", 5, True), X),
    "unknown kind": lambda: native.decode(np.zeros((3, 40), "u1"), ("q", 4, True), X),
    "few correlations": lambda: native.autocorrelate(X, np.zeros((2, 4))),
    "many weights": lambda: native.levinson(X, np.zeros((3, 10))),
    "no weights": lambda: native.levinson(X, np.zeros((3, 0))),
    "few rows of results": lambda: convolve(results=np.zeros((2, 10))),
    "few flags": lambda: convolve(flags=np.zeros(2, "u1")),
    "few gains": lambda: convolve(gains=ROOTS),
    "roots that are no power of two": lambda: convolve(roots=np.ones(12, complex), gains=np.ones(24, complex)),
    "a hop beyond the segment": lambda: convolve(hop=17),
    "no hop": lambda: convolve(hop=0),
    "a patch past the last trace": lambda: predict(firsts=[1]),
    "a patch before the first trace": lambda: predict(firsts=[-1]),
    "too few traces marked as live": lambda: predict(traces=1),
    "few weights": lambda: predict(firsts=[0, 0]),
    "a filter as wide as the patch": lambda: predict(length=3),
    "few gains across": lambda: native.convolve_across(X.astype(complex), (np.ones((1, 64), complex), ROOTS)),
    "more traces than roots": lambda: native.convolve_across(
        X.T.astype(complex, "C"), (np.ones((1, 64), complex), ROOTS)
    ),
    "a matrix that is not padded": lambda: native.multiply(X, np.zeros((10, 10)), np.zeros(0, int), X),
    "a product past the rows": lambda: native.multiply(X, np.zeros((9, 16)), np.array([2]), np.zeros((3, 16))),
    "a product before the rows": lambda: native.multiply(X, np.zeros((9, 16)), np.array([-1]), np.zeros((3, 16))),
    "a product with no columns": lambda: native.multiply(X, np.zeros((9, 0)), np.array([0]), np.zeros((3, 16))),
    "few columns of results": lambda: native.multiply(X, np.zeros((10, 16)), np.zeros(0, int), X),
    "a median of no width": lambda: native.running_median(X, 0, 0, X.copy()),
    "a median past the last trace": lambda: native.running_median(X, 3, 1, X.copy()),
    "a median of other columns": lambda: native.running_median(X, 3, 0, np.zeros((3, 11))),
    "real spectra": lambda: predict(spectra=X),
    "unknown kernel": lambda: native.use("abacus"),
}


@pytest.mark.parametrize("name", BAD_CALLS)
def test_refused(name):
    with pytest.raises((ValueError, TypeError, BufferError)):
        BAD_CALLS[name]()


def test_the_calls_that_those_spoil_are_accepted():
    assert sweep() is sweep(pieces=PIECES) is sweep(X[:1], window=np.zeros(138)) is None
    assert convolve() is predict() is None
    assert native.decode(np.zeros((3, 40), "u1"), FLOAT32, X)
