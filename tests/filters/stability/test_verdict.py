"""Which inverses run, which warn, and which are refused."""

import numpy as np
import pytest
from answers import OPERATORS, bank_matrix, by_scipy, may_miss_the_data, noise, stable
from files import helicon, segy, su, through
from scipy.signal import butter, sosfilt

from helicon_cli import Filter, FilterError, HeliconWarning, UnstableFilterError
from helicon_cli.filters.operators.matrix import band_of
from helicon_cli.filters.stability.verdict import Stability
from helicon_cli.filters.stability.zeros import nearest_zero, phase_of

LONG = np.convolve(stable(2000), stable(2000, 1))
PHASES = [
    ("minimum", [1, 1.6, 0.8]),
    ("minimum", [1, -0.9999999]),
    ("minimum", np.poly([0.99, 0.99, 0.99])),
    ("minimum", [1, 0.9 + 0.9j, 0.4j]),
    ("minimum", np.convolve(LONG, [1, 1.6, 0.8])),
    ("marginal", [1, -1]),
    ("marginal", [1, -0.3, -0.3, -0.4]),
    ("marginal", [1, -1.618, 1]),
    ("marginal", [1, 1j]),
    ("marginal", np.poly([1, 1, 1, 1, 0.5])),
    ("marginal", np.convolve([1, 0.7, 1], [1, 0.7, 1])),
    ("marginal", np.ones(1000)),
    ("marginal", np.convolve(LONG, [1, -2, 1])),
    ("marginal", np.poly([1] * 8)),
    ("marginal", np.poly([1, 1, 1, -1, -1, 0.3])),
    ("marginal", butter(3, 0.3)[0]),
    ("nonminimum", sosfilt(butter(8, 0.6, output="sos"), np.eye(1, 200)[0])),
    ("nonminimum", sosfilt(butter(8, 0.6, output="sos"), np.eye(1, 400)[0])),
    ("nonminimum", sosfilt(butter(8, 0.3, "high", output="sos"), np.eye(1, 200)[0])),
    ("nonminimum", sosfilt(butter(8, [0.3, 0.5], "stop", output="sos"), np.eye(1, 250)[0])),
    ("nonminimum", [1, -1.000001]),
    ("nonminimum", [1, -2.5, 1]),
    ("nonminimum", np.poly([1, 2])),
    ("nonminimum", np.poly([1.005] * 6 + [0.5])),
    ("nonminimum", np.poly([1.02] * 8 + [0.1])),
    ("nonminimum", np.r_[1, -0.1, np.zeros(8998), -2]),
    ("nonminimum", [1e-300, 1e300]),
    ("nonminimum", np.convolve(LONG, [1, -1.001])),
]


@pytest.mark.parametrize(("phase", "a"), PHASES)
def test_phase(phase, a):
    assert phase_of(band_of(Filter(a), 1)) == phase


def test_a_common_step_of_the_lags_is_divided_out():
    assert phase_of(band_of(Filter([1, -2, 1], [0, 10**6, 2 * 10**6]), 1)) == "marginal"


@pytest.mark.parametrize(
    ("a", "zero"), [([1, -2.5, 1], 0.5), ([1, 0, 0.25], 2), (np.convolve(stable(400), [1, -1.25]), 0.8)]
)
def test_nearest_zero(a, zero):
    assert nearest_zero(band_of(Filter(a), 1)) == pytest.approx(zero, rel=1e-5)


def test_the_verdict_follows_the_growth_across_the_trace(kernel):
    a = Filter([3, -6])
    with pytest.warns(HeliconWarning, match=r"5\.24e\+05 times over 20 samples"):
        a.deconvolve(np.ones(20))
    with pytest.raises(UnstableFilterError, match=r"minimum phase.*1\.05e\+06.*prewhitening.*allow.unstable"):
        a.adjoint_deconvolve(np.ones(21))
    with pytest.warns(HeliconWarning):
        assert a.deconvolve(np.eye(1, 21)[0], allow_unstable=True)[-1] == pytest.approx(2**20 / 3)


def test_repeated_integration_runs_however_much_it_grows():
    with pytest.warns(HeliconWarning, match="unit circle"):
        assert Filter([1, -3, 3, -1]).deconvolve(np.eye(1, 3000)[0])[-1] == 3000 * 3001 / 2


@may_miss_the_data
def test_lags_beyond_the_trace_are_not_held_against_it():
    assert Filter([1, 50], [0, 10]).deconvolve(np.ones(10)).tolist() == [1] * 10
    with pytest.warns(HeliconWarning, match="unit circle"):
        Filter([1, -3, 3, -1, 5], [0, 1, 2, 3, 5000]).deconvolve(np.ones(2000))


def test_growth_is_carried_to_the_end_of_a_very_long_trace():
    growth = Stability(Filter(np.convolve(LONG, [1, -1.00003])), 10**6).growth
    assert growth.samples == 10**6
    assert 0.1 < growth.factor / 1.00003**10**6 < 10


@pytest.mark.parametrize("operator", OPERATORS[2:])
def test_a_short_pipe_on_the_helix_is_judged_as_its_file_is(operator):
    with pytest.warns(HeliconWarning, match="1,200 samples"):
        through(su(noise(12, 100)), Filter([1, -1.001], helix=True), operator)


def test_a_long_gapped_filter_is_judged_by_growth():
    x = np.ones(60_000)
    assert np.isfinite(Filter([1, 1.6, 0.8, 0.01], [0, 1, 2, 9001]).deconvolve(x)).all()
    with pytest.raises(UnstableFilterError):
        Filter([1, 1.6, 0.8, 30], [0, 1, 2, 9001]).deconvolve(x)


@pytest.mark.parametrize(
    "a",
    [Filter([0, 1]), Filter([0]), Filter.bank({0: [1], 10: [-1]}, interpolate="linear"), Filter.bank({0: [0, 1]})],
    ids=repr,
)
def test_no_inverse_without_a_leading_coefficient(a):
    with pytest.raises(FilterError, match="lag 0"):
        a.deconvolve(np.ones(20), allow_unstable=True)


@pytest.mark.parametrize("nonstationary", ["convolution", "combination"])
@pytest.mark.parametrize("quiet", [0, 400])
def test_minimum_phase_members_can_make_an_unstable_bank(nonstationary, quiet):
    members = {0: [1]} | {quiet + k: [1, 1.6, 0.8] if k % 2 else [1, -0.9] for k in range(100)} | {quiet + 100: [1]}
    with pytest.raises(UnstableFilterError, match="allow_unstable=True"):
        Filter.bank(members, nonstationary=nonstationary).deconvolve(np.ones(1000))


def test_the_growth_of_a_bank_is_the_largest_entry_of_its_inverse():
    members = {0: [1, -0.1], 100: [1, -1.2], 150: [1, 0.5]}
    largest = np.abs(np.linalg.inv(bank_matrix(members, 200, "step", "convolution"))).max()
    assert Stability(Filter.bank(members), 200).growth.factor == pytest.approx(largest)


def test_the_helix_is_judged_beyond_one_trace():
    with pytest.raises(UnstableFilterError):
        Filter([1, -1.5], [0, 0], trace_lags=[0, 1]).deconvolve(np.ones((100, 10)))


@pytest.mark.filterwarnings("ignore::helicon_cli.HeliconWarning")
def test_a_longer_trace_is_judged_when_it_comes():
    with pytest.raises(UnstableFilterError, match="100 samples"):
        through(su([noise(10), noise(10), noise(100)]), [1, -2], "deconvolve")


SMOOTH = np.poly([0.95] * 6)


def test_the_noise_gain_is_that_of_the_impulse_response(kernel):
    h = by_scipy("deconvolve", 3 * SMOOTH, np.eye(1, 500)[0])
    gain = np.linalg.norm(3 * SMOOTH) * np.linalg.norm(h)
    assert Filter(3 * SMOOTH).inspect(500)["noise_gain"] == pytest.approx(gain, rel=1e-6)
    assert Filter.bank({0: SMOOTH, 400: SMOOTH}).inspect(500)["noise_gain"] == pytest.approx(gain, rel=0.1)


@pytest.mark.parametrize("operator", OPERATORS[2:])
@pytest.mark.parametrize("options", [{}, {"helix": True}, {"starts": [0] * 7}])
def test_magnified_rounding_is_announced_for_the_type_of_the_samples(operator, options):
    a, x = Filter(SMOOTH, **options), (99 * noise(2, 500)).round()
    for dtype in "float32", "ibm", "int16":
        with pytest.warns(HeliconWarning, match=f"noise gain.*{dtype}.*prewhitening"):
            through(segy(x, dtype=dtype), a, operator)
    if "starts" not in options:  # a bank that grows so much draws a warning anyway
        through(segy(x, dtype="float64"), a, operator)
        a.deconvolve(x)
        with pytest.warns(HeliconWarning, match="float32"):
            a.deconvolve(x.astype("f4"))


def test_coarse_samples_are_not_held_against_a_harmless_inverse():
    through(segy((20 * noise(2, 500)).round(), dtype="int8"), [1, 0, 0, -0.8], "deconvolve")


@pytest.mark.slow
@pytest.mark.parametrize("source", ["--taps=1,-2", "--taps=0,0,1,0.5", "--ricker=30"])
def test_the_first_cure_for_a_refused_inverse_works_and_moves_no_event(source):
    x = np.zeros((1, 300))
    x[0, 150] = 1
    recorded = helicon("filter", source, stdin=su(x)).stdout
    message = helicon("deconvolve", source, stdin=recorded, status=1).stderr
    assert message.split("--taps:")[-1].partition("--")[2].startswith("prewhitening, such as 0.001")
    restored = helicon("deconvolve", source, "--prewhitening=0.001", stdin=recorded)
    assert (np.frombuffer(restored.stdout, "<f4", offset=240).argmax(), restored.stderr) == (150, "")
