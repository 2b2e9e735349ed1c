"""Chains, --where, --keep-mute and --history."""

import numpy as np
import pytest
from answers import TAPS, assert_close, by_scipy, each_operator, noise
from files import helicon, samples_of, segy, su, text_record, through
from scipy.signal import butter, lfilter

from helicon_cli import (
    Filter,
    FilterStep,
    HeliconWarning,
    PredictiveDeconStep,
    UsageError,
    design,
    predictive_decon,
    stream,
)

pytestmark = pytest.mark.usefixtures("small_blocks")
X = by_scipy("deconvolve", [1, -0.8], noise(40, 200))
GHOST = Filter([1, -0.8], [0, 3])


def doubles(x, **options):
    return segy(x, dtype="float64", **options)


def chained(data, *steps, **options):
    return through(data, list(steps), **options)


def test_a_chain_is_its_steps_with_no_rounding():
    band = Filter.bandpass([5, 10, 60, 80], 0.004)
    steps = FilterStep(GHOST, "deconvolve"), PredictiveDeconStep("40ms", gap=2), FilterStep(band, output_length=150)
    want = band.filter(predictive_decon(GHOST.deconvolve(X.astype("f4").astype("f8")), 10, gap=2))[:, :150]
    assert chained(segy(X), *steps, threads=3) == segy(want)
    assert chained(segy(X)) == segy(X)


@pytest.mark.parametrize("design", [butter(6, 3, "high", fs=250), butter(6, 8, fs=250)])
@pytest.mark.parametrize("order", [1, -1])
def test_a_recursive_filter_is_right_and_draws_no_warning(design, order):
    b, a = design
    steps = [FilterStep(Filter(b)), FilterStep(Filter(a), "deconvolve")][::order]
    assert_close(samples_of(chained(segy(X), *steps), 200), lfilter(b, a, X.astype("f4")), 1e-5)


@pytest.mark.parametrize("first", [[1], [1, 0.5]])
def test_rounding_that_no_step_cancels_is_announced(first):
    with pytest.warns(HeliconWarning, match="step 2: the inverse has a noise gain"):
        chained(segy(X), FilterStep(Filter(first)), FilterStep(Filter(np.poly([0.95] * 6)), "deconvolve"))


@each_operator
def test_a_helix_step_among_others(operator):
    helix = Filter([1, -0.5], helix=True)
    out = chained(doubles(X), FilterStep(GHOST), FilterStep(helix, operator), FilterStep(GHOST, "adjoint-filter"))
    want = GHOST.adjoint_filter(by_scipy(operator, [1, -0.5], GHOST.filter(X).ravel()).reshape(X.shape))
    assert_close(samples_of(out, 200, ">f8"), want)
    with pytest.raises(UsageError, match=r"step 2.*cannot share"):
        chained(doubles(X), FilterStep(helix, "adjoint-deconvolve"), FilterStep(helix))


def test_steps_in_a_file_are_split_as_a_shell_would_and_not_run(folder):
    (folder / "a $(b) #1.txt").write_text("2")
    (folder / "c#2").write_text("3")
    (folder / "flow").write_text("# a flow\n\nfilter -f 'a $(b) #1.txt'  # twice\nhelicon filter \\\n  -f c#2\n")
    assert helicon("chain", "--steps", "flow", stdin=su(X.round())).stdout == su(6 * X.round())
    assert "is an input" in helicon("chain", "--steps", "flow", "-o", "flow", stdin=su(X), status=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "status", "words"),
    [
        ("deconvolve --taps 1,-2", 1, "minimum phase"),
        ("filter -f missing", 1, "missing: cannot read"),
        ("filter --taps 1 -o out", 2, "-o belongs to the chain"),
        ("filter --taps 1 in.sgy", 2, "Inputs belong to the chain"),
        ("filter --taps 1 | sugain", 2, "'|'"),
        ("filter --tapz 1", 2, "--taps"),
        ("filter --taps '1", 2, "quotation"),
        ("design --length 9", 2, "no step"),
        ("filter --taps 1 --where ofset=1", 2, "nearest header word is offset"),
        ("filter --taps 1 --where offset=9:1", 2, "empty"),
        ("predictive-decon --length 999", 1, "longer than the window"),
    ],
)
def test_a_bad_step_is_named_before_any_output(step, status, words, folder):
    (folder / "flow").write_text(f"filter --taps 1\n\n{step}\n")
    for arguments, name in (["-e", "filter --taps 1", "-e", step], "step 2:"), (["--steps=flow"], "step 2 (line 3 of"):
        done = helicon("chain", *arguments, stdin=segy(X), status=status)
        assert (done.stdout, name in done.stderr, words in done.stderr) == (b"", True, True), done.stderr


OFFSETS = np.arange(40) * 50 - 500


def with_offsets(x):
    return doubles(x, fields=lambda index: [(37, "i", OFFSETS[index]), (9, "i", index % 2)])


@each_operator
@pytest.mark.parametrize(
    ("where", "chosen"),
    [
        ("OFFSET=-100:100,900", (np.abs(OFFSETS) <= 100) | (OFFSETS == 900)),
        (["FieldRecord=1", "offset=1000:"], (OFFSETS >= 1000) & (np.arange(40) % 2 == 1)),
        ("trace=:17", np.arange(40) < 17),
    ],
)
def test_where(operator, where, chosen):
    got = samples_of(through(with_offsets(X), TAPS, operator, where=where), 200, ">f8")
    assert_close(got[chosen], by_scipy(operator, TAPS, X[chosen]))
    assert np.array_equal(got[~chosen], X[~chosen])


def test_where_on_a_chain_and_on_its_steps():
    steps = FilterStep(Filter([2]), output_length=100), FilterStep(Filter([3]), where="fldr=1")
    gains = np.where(OFFSETS < 0, 1, 2 + 4 * (np.arange(40) % 2))
    assert chained(with_offsets(X), *steps, where="offset=0:") == with_offsets(X[:, :100] * gains[:, None])


def test_where_that_cannot_work():
    with pytest.warns(HeliconWarning, match="no trace meets"):
        through(su(X), where="fldr=9")
    with pytest.raises(UsageError, match="helix"):
        through(su(X), Filter([1], helix=True), where="fldr=0")
    assert "no headers" in helicon("filter", "--taps=1", "--where=fldr=1", "-n9", stdin=bytes(36), status=1).stderr


@each_operator
@pytest.mark.parametrize("helix", [False, True])
def test_keep_mute(operator, helix):
    x, muted = X.copy(), np.zeros(X.shape, bool)
    muted[::2, :3] = muted[1::3, 199:] = muted[5:, 50:60] = muted[7] = True
    x[muted] = x[:, 100:109] = x[:, 120] = 0
    want = by_scipy(operator, TAPS, x.ravel() if helix else x).reshape(x.shape) * ~muted
    got = samples_of(through(doubles(x), Filter(TAPS, helix=helix), operator, keep_mute=True), 200, ">f8")
    assert_close(got, want)
    assert not got[muted].any()


def cards(used, encoding):
    return "".join(f"C{n:2} {'TEXT' * (n in used)}".ljust(80) for n in range(1, 41)).encode(encoding)


@pytest.mark.parametrize("encoding", ["cp037", "ascii"])
def test_history_goes_into_blank_lines_whatever_the_names(encoding, folder):
    data = segy(X, text=cards([1, 3, 39, 40], encoding))
    (folder / "in").write_bytes(data)
    (folder / "é.txt").write_text("1")
    arguments = ["chain", "-e", "filter -f é.txt", "-e", f"filter --taps 1{',0' * 30}", "--history"]
    helicon(*arguments, "in", "-o", "out", "--threads=1")
    out = (folder / "out").read_bytes()
    assert out == helicon(*arguments, stdin=data).stdout
    assert out[:240] + out[400:] == data[:240] + data[400:]
    assert out[240:320].decode(encoding).startswith("C 4 helicon chain -e 'filter -f \\xe9.txt' -e")
    again = helicon("info", "--text", stdin=helicon("convert", "--history", stdin=out).stdout).stdout.decode()
    assert again.splitlines()[5:7] == ["C 6 helicon convert", "C 7"]


def test_history_without_room_or_without_a_header():
    for data in segy(X, text=cards(range(41), "cp037")), su(X):
        done = helicon("convert", "--history", stdin=data)
        assert (done.stdout, "--history" in done.stderr) == (data, True)
    assert "no text header" in helicon("info", "--text", stdin=su(X), status=1).stderr


def test_history_stays_text_in_an_rsf_header(folder):
    (folder / "in").write_bytes(segy(X, text=text_record("C 1 \x1b[31m")))
    stream([], "in", "out.rsf", history='x" n1=7 in="other\n\f\f\x04 n2=1')
    header = (folder / "out.rsf").read_bytes().partition(b"\f\f\x04")[0]
    assert (header.count(b"n1="), header.count(b"in="), header.count(b'"') % 2) == (1, 1, 0)
    assert b"\x1b" not in helicon("info", "--text", "in").stdout


@pytest.mark.parametrize(("inner", "outer"), [(100, 250), (100, 150), (250, 100), (300, 250)])
def test_a_chains_length_holds_whatever_its_steps_cut(folder, inner, outer):
    (folder / "in.sgy").write_bytes(doubles(X))
    step = f"filter --taps 1,1 --output-length {inner}"
    out = helicon("chain", "-e", step, "--output-length", str(outer), "in.sgy").stdout
    stepped = lfilter([1, 1], 1, np.pad(X, ((0, 0), (0, 100))))[:, :inner]
    assert_close(samples_of(out, outer, ">f8"), np.pad(stepped, ((0, 0), (0, 200)))[:, :outer])


def test_arrays_pass_dead_traces_and_design_without_them():
    trid = np.tile([1, 2], 20)
    got = predictive_decon(X, 10, headers={"trid": trid})
    assert (got[1::2] == X[1::2]).all()
    assert_close(got[::2], predictive_decon(X[::2], 10))
    assert_close(design(X, 10, headers={"trid": trid}).coefficients, design(X[::2], 10).coefficients)
    holes = np.where(np.arange(40) == 7, 2, 1)
    with_hole = design(X, shape=(3, 2), headers={"trid": holes})
    assert_close(with_hole.coefficients, design(X * (holes == 1)[:, None], shape=(3, 2)).coefficients)
