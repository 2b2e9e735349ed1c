"""The running median, against NumPy's."""

import numpy as np
import pytest
from answers import noise

from helicon_cli import kernels


@pytest.mark.parametrize("shape", [(1, 1), (2, 9), (30, 3), (41, 170)])
@pytest.mark.parametrize("width", [1, 3, 11, 39, 4097])
@pytest.mark.parametrize("left_out", [0, 0.3, 0.95])
@pytest.mark.filterwarnings("ignore:All-NaN")
def test_any_window_with_ties_and_gaps(shape, width, left_out, kernel):
    x = np.where(np.random.default_rng(1).random(shape) < left_out, np.nan, np.round(3 * noise(*shape)) / 7)
    starts = np.clip(np.arange(len(x)) - width // 2, 0, max(len(x) - width, 0))
    want = np.array([np.nanmedian(x[start : start + width], axis=0) for start in starts])
    for rows in slice(None), slice(len(x) // 2, len(x) - 1), slice(len(x) - 1, len(x)):
        assert np.array_equal(kernels.running_median(x, width, rows), want[rows], equal_nan=True)
