"""Two-dimensional filters within gathers, against SciPy."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, samples_of, su, through
from scipy.signal import convolve2d

from helicon_cli import Filter, FilterError, FilterStep, HeliconError, HeliconWarning, UsageError

SHOTS = np.repeat([7, 8, 7], [9, 300, 21])
X = noise(330, 40)
DATA = su(X, fields=lambda index: [(9, "i", int(SHOTS[index]))])
MIX = "trace_lag lag coefficient\n-1 -1 0.25\n0 0 0.5\n1 1 0.125\n"


def stencil_of(a):
    trace_lags, lags = np.indices(a.shape) - np.reshape(a.shape, (2, 1, 1)) // 2
    return Filter.stencil(a.ravel(), lags.ravel(), trace_lags.ravel())


def convolved(x, a):
    return convolve2d(x, a)[len(a) // 2 :, a.shape[1] // 2 :][: len(x), : x.shape[1]]


@pytest.mark.parametrize("method", ["direct", "fft"])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("shape", [(1, 3), (3, 1), (5, 7), (41, 3), (3, 101)])
@pytest.mark.parametrize("traces", [2, 23, 330])
@pytest.mark.filterwarnings("ignore:.*beyond even the widest gather")
def test_a_stencil_and_its_adjoint(method, is_complex, shape, traces):
    a, x = noise(*shape, seed=1, complex=is_complex), noise(2, traces, 40)
    assert_close(stencil_of(a).filter(x, method=method), [convolved(gather, a) for gather in x])
    assert_close(stencil_of(a).adjoint_filter(x, method=method), [convolved(one, a[::-1, ::-1].conj()) for one in x])


def test_the_fft_on_each_kernel(kernel):
    a, x = noise(31, 21, seed=1), noise(50, 77)
    assert_close(stencil_of(a).filter(x), convolved(x, a))


def test_other_axes_and_an_operator():
    a, x = noise(3, 5, seed=1), noise(12, 30)
    assert_close(stencil_of(a).filter(x.T, axis=0), convolved(x, a).T)
    operator = stencil_of(a).as_operator(x.shape)
    assert_close(operator.rmatvec(x.ravel()), convolved(x, a[::-1, ::-1]).ravel())


@pytest.mark.slow
def test_a_table_is_a_stencil_under_gather_and_stays_one_when_written(folder, small_blocks):
    Path("mix.txt").write_text(MIX)
    want = np.vstack([convolved(gather, np.diag([0.25, 0.5, 0.125])) for gather in np.split(X, [9, 309])])
    made = helicon("filter", "-f", "mix.txt", "--gather=fldr", "--strict", stdin=DATA).stdout
    assert_close(samples_of(made, 40, "<f4", 0), want, 1e-6)
    assert helicon("chain", "-e", "filter -f mix.txt", "--gather=fldr", stdin=DATA).stdout == made
    helicon("export", "-f", "mix.txt", "--gather=none", "-o", "again.txt")
    for a in Filter.read("again.txt"), pickle.loads(pickle.dumps(Filter.read("mix.txt", in_gathers=True))):
        assert through(DATA, a, gather="fldr") == made
    assert "--gather" in helicon("filter", "-f", "mix.txt", stdin=DATA, status=1).stderr
    assert b"passed" in helicon("dottest", "-f", "mix.txt", "--gather=fldr", "-n50").stdout
    assert b"1 trace away" in helicon("inspect", "-f", "again.txt", "--plot=mix.png").stdout


def test_detrending_leaves_dead_traces_as_they_are():
    data = su(X[:9] + 5, fields=lambda index: [(29, "h", 1 + (index == 4))])
    made = through(data, [FilterStep(Filter([1, 1], [0, 0], trace_lags=[0, 1]))], gather="none", detrend="mean")
    level = (X[:9] - X[:9].mean(axis=1, keepdims=True)) * (np.arange(9) != 4)[:, None]
    want = convolved(level, np.array([[0], [1], [1]]))
    want[4] = X[4] + 5
    assert_close(samples_of(made, 40, "<f4", 0), want, 1e-6)


@pytest.mark.parametrize(
    ("a", "operator", "words"),
    [
        (Filter([1, 0.5], [0, 0], trace_lags=[0, 1]), "deconvolve", "no inverse"),
        (Filter([1, 0.5], [0, 0], trace_lags=[0, 1]), "adjoint-deconvolve", "no inverse"),
        (Filter([1, 0.5], [0, 0], line_lags=[0, 1]), "filter", "line_lag"),
        (Filter([1, 0.5], helix=True), "filter", "helix"),
        (Filter.stencil([1, 0.5], [0, 0], [0, 4097]), "filter", "limit of 4,096"),
    ],
)
def test_what_cannot_run_in_gathers(a, operator, words):
    with pytest.raises(HeliconError, match=words):
        through(DATA, a, operator, gather="fldr")
    with pytest.raises(HeliconError, match=words):
        through(DATA, [FilterStep(a, operator)], gather="fldr")


def test_what_takes_no_stencil():
    a = stencil_of(noise(3, 3))
    for call in a.minphase, lambda: a.shaping("spike"), lambda: Filter.bank({0: a}), lambda: a.rotated(90):
        with pytest.raises((FilterError, UsageError), match=r"stencil|crosses traces"):
            call()
    with pytest.warns(HeliconWarning, match="gather= has no effect"):
        FilterStep(Filter([1, 2]), gather="fldr")


def test_terms_that_reach_past_every_gather_draw_a_warning():
    with pytest.warns(HeliconWarning, match="50% .* widest gather, of 300 traces"):
        through(DATA, Filter.stencil([1, -1], [0, 0], [0, 300]), gather="fldr")
    assert through(DATA, Filter.stencil([1, -1], [0, 0], [0, 299]), gather="fldr") != DATA


def test_the_gathers_of_an_rsf_file_follow_its_shape():
    a, header = noise(3, 3), b'n1=40 n2=110 n3=3 data_format="native_float" esize=4 in="stdin"\n\f\f\x04'
    data, raw = header + X.astype("f4").tobytes(), {"format": "raw"}
    by_shape, as_one = (np.frombuffer(through(data, stencil_of(a), write=raw, gather=g), "f4") for g in (None, "none"))
    assert_close(by_shape, np.ravel([convolved(gather, a) for gather in np.split(X, 3)]), 1e-6)
    assert_close(as_one, convolved(X, a).ravel(), 1e-6)
    with pytest.raises(HeliconError, match=r"no iline\. Leave out"):
        through(data, stencil_of(a), gather="iline")


def test_the_way_to_run_a_table_in_the_gathers_of_an_rsf_file(folder):
    data = b'n1=40 n2=110 n3=3 data_format="native_float" esize=4 in="stdin"\n\f\f\x04' + X.astype("f4").tobytes()
    Path("TABLE").write_text(MIX)
    refusal = helicon("filter", "-f", "TABLE", "--gather=fldr", stdin=data, status=1).stderr
    helicon(*refusal.split("`")[1].split()[1:])
    made = helicon("filter", "-f", "stencil.txt", "--output-format=raw", stdin=data).stdout
    want = [convolved(gather, np.diag([0.25, 0.5, 0.125])) for gather in np.split(X, 3)]
    assert_close(np.frombuffer(made, "f4"), np.ravel(want), 1e-6)
    with pytest.raises(FilterError, match="in_gathers=True"):
        Filter.read("TABLE").filter(X)


@pytest.mark.parametrize("has_centre", [True, False])
def test_the_fft_gives_zero_where_all_inputs_are_zero(has_centre, kernel):
    trace_lags, lags = (grid.ravel() for grid in np.mgrid[-3:4, -20:21:2])
    a = Filter.stencil(noise(len(lags)) * (has_centre | (trace_lags > 0)), lags, trace_lags)
    x = noise(20, 200)
    if has_centre:
        x[:, :80], x[5:15, 120:], x[:, 1::2] = 0, 0, 0
    want = a.filter(x, method="direct")
    assert np.array_equal(a.filter(x, method="fft") == 0, want == 0)
    assert not want.all()


def test_a_refusal_on_the_helix_offers_only_what_works(folder):
    (folder / "cube.txt").write_text("lag trace_lag line_lag coefficient\n0 0 -1 1\n0 0 0 2\n0 0 1 1\n")
    (folder / "long.txt").write_text("# helix: yes\n1 -0.5\n")
    said = helicon("filter", "-f", "cube.txt", "--traces-per-line=2", stdin=su(noise(6, 9)), status=1).stderr
    assert "Shift the filter" in said
    assert "set --gather" not in said
    said = helicon("filter", "-f", "long.txt", "--gather=none", stdin=su(noise(6, 9)), status=1).stderr
    assert "without --gather" in said
    assert "--helix" not in said
