"""Filters that vary with time."""

import numpy as np
import pytest
from answers import assert_close, bank_matrix, by_matrix, call, each_operator, may_miss_the_data, noise, stable
from files import samples_of, segy, through

from helicon_cli import Filter, FilterError
from helicon_cli.filters.operators.matrix import band_of

each_kind = pytest.mark.parametrize("nonstationary", ["convolution", "combination"])
each_blend = pytest.mark.parametrize("interpolate", ["step", "linear"])
BANKS = {
    "dense": {5: stable(11), 64: stable(11, 1), 65: 2 * stable(11, 2), 130: stable(11, 3)},
    "ragged": {0: [1], 20: [1, 0, 0, 0.5], 40: [2], 60: [1], 80: [1, 0.5], 500: [3, 0, 1]},
    "complex": {3: stable(6, complex=True), 100: stable(9, 1, complex=True)},
    "every sample": {k: stable(4, k) for k in range(150)},
    "single": {70: stable(5)},
}


@may_miss_the_data
@each_operator
@each_kind
@each_blend
@pytest.mark.parametrize("name", BANKS)
def test_against_the_dense_matrix(kernel, operator, nonstationary, interpolate, name):
    a = Filter.bank(BANKS[name], interpolate=interpolate, nonstationary=nonstationary)
    matrix = bank_matrix(BANKS[name], 150, interpolate, nonstationary)
    for x in noise(17, 150), noise(1, 150, complex=True):
        assert_close(call(a, operator, x), by_matrix(operator, matrix, x))


@each_operator
def test_many_terms_on_a_trace_of_several_tiles(kernel, operator):
    members = {0: stable(300), 1030: stable(300, 1), 1050: stable(5)}
    x = noise(17, 1100)
    want = by_matrix(operator, bank_matrix(members, 1100, "linear", "convolution"), x)
    assert_close(call(Filter.bank(members, interpolate="linear"), operator, x), want)


@each_kind
@each_blend
def test_dot_products_and_round_trips(nonstationary, interpolate):
    a = Filter.bank(BANKS["complex"] | {2000: [1, 0.5]}, interpolate=interpolate, nonstationary=nonstationary)
    x, y = noise(3, 3000, complex=True), noise(3, 3000, seed=1, complex=True)
    assert np.vdot(y, a.filter(x)) == pytest.approx(np.vdot(a.adjoint_filter(y), x), rel=1e-12)
    assert np.vdot(y, a.deconvolve(x)) == pytest.approx(np.vdot(a.adjoint_deconvolve(y), x), rel=1e-12)
    assert_close(a.deconvolve(a.filter(x)), x)
    assert_close(a.adjoint_filter(a.adjoint_deconvolve(x)), x)


@each_operator
def test_through_a_file_of_several_blocks(operator, small_blocks):
    x = noise(50, 150)
    out = through(segy(x, dtype="float64"), Filter.bank(BANKS["dense"]), operator)
    assert_close(
        samples_of(out, 150, ">f8"), by_matrix(operator, bank_matrix(BANKS["dense"], 150, "step", "convolution"), x)
    )


def test_a_sparse_bank_stays_small():
    count = 5000
    a = Filter(np.ones(count), np.arange(count), starts=np.arange(count))
    assert len(band_of(a, 100).values) <= 4 * count


def test_each_member_is_normalized_by_its_own_lead():
    assert Filter.bank({0: [2, 1], 9: [4, 1]}).normalized().coefficients.tolist() == [1, 0.5, 1, 0.25]


def test_a_bank_on_the_helix_is_refused():
    with pytest.raises(FilterError, match="helix"):
        Filter([1], starts=[0], helix=True)
