"""A filter's time zero: moving it, and noticing one that is probably not meant."""

from typing import Literal

import numpy as np

from ...errors import FilterError, UsageError
from ...kernels import Numbers
from ...units import NOTABLE_DELAY, Duration, Time
from ..provenance import Shift
from ..terms import members_of
from .table import Positions, Table

Origin = Duration | Literal["center", "peak"]

_FEWEST_SYMMETRIC = 9
_ASYMMETRY = 0.01
_LONGEST_WAVELET = 2**18


def parse_origin(given: Time) -> Origin:
    text = str(given).strip().lower()
    if text in ("center", "centre", "peak"):
        return "peak" if text == "peak" else "center"
    try:
        return Duration.parse(given, signed=True)
    except UsageError:
        raise UsageError(
            f"--origin is center, peak, a count of samples or a time such as 24ms, not {text!r}."
        ) from None


def with_origin(table: Table, origin: Origin, interval: float | None) -> Table:
    """The table with its time zero moved. Each filter of a bank or a table has a center and a peak of its own."""
    column = table.places["lags"]
    timed = bool(column.in_seconds.any())
    lags = column.seconds(interval) if timed else column.values
    sample = interval if timed else 1
    if sample is None:
        raise FilterError("the filter holds times, but the sample interval is not known. Set --dt.")
    if isinstance(origin, Duration):
        count = origin.exactly(interval, "--origin") if timed else origin.samples(interval, "--origin")
        moved = lags - lags.min() - count * sample
    else:
        moved = lags.copy()
        for rows in members_of(table.column("starts"), table.column("keys"), rows=len(lags)):
            own = lags[rows]
            center = own.min() + (round(np.ptp(own) / sample) + 1) // 2 * sample
            moved[rows] -= center if origin == "center" else own[np.abs(table.coefficients[rows]).argmax()]
    return table.with_lags(Positions.of(moved, in_seconds=timed))._replace(
        provenance=table.provenance.with_new_origin()
    )


def unlikely_shift(table: Table) -> Shift | None:
    """The shift of a list or a sampled wavelet whose time zero is probably not meant; otherwise None."""
    if table.provenance.has_known_origin:
        return table.provenance.shift
    lags, step = table.places["lags"], table.interval or 1
    first = float(lags.seconds(step)[0]) / step  # in its own samples

    def duration(samples: float) -> Duration:
        return Duration(samples * step, in_seconds=table.interval is not None)

    middle = _middle_of_symmetry(table.coefficients)
    if middle is not None and abs(first + middle) > 0.25:
        return Shift("it is symmetric about {}, and not about time zero", duration(first + middle), duration(-first))
    centre = first + (len(table.coefficients) - 1) / 2
    if middle is None and abs(centre) > 0.75 and _is_rotated_wavelet(table.coefficients):
        finding = "its envelope is symmetric about {}, and not about time zero"
        return Shift(finding, duration(centre), duration(-first), "center")  # a rotation moves the peak
    if first > NOTABLE_DELAY + 1e-6:
        return Shift("its header makes it begin at {}", duration(first), duration(-first))
    return None


def _middle_of_symmetry(values: Numbers) -> float | None:
    """The index about which the values are symmetric, which may be a half; None if there is none."""
    if np.count_nonzero(values) < _FEWEST_SYMMETRIC:
        return None
    values = values / np.abs(values).max()
    twice = round(2 * np.average(np.arange(len(values)), weights=np.abs(values) ** 2))
    mirrored = twice - np.arange(len(values))
    opposite = np.where((mirrored >= 0) & (mirrored < len(values)), values.take(mirrored, mode="clip"), 0)
    return twice / 2 if np.abs(values - opposite.conj()).max() <= _ASYMMETRY else None


def _is_rotated_wavelet(values: Numbers) -> bool:
    """Whether the envelope is symmetric about the middle, and compact. That of a sweep or a ghost is not compact."""
    count = len(values)
    if values.dtype.kind == "c" or np.count_nonzero(values) < _FEWEST_SYMMETRIC or count > _LONGEST_WAVELET:
        return False
    values = values.real / np.abs(values).max()
    if abs(np.average(np.arange(count), weights=values**2) / count - 0.5) > 0.2:  # which spares most the FFT
        return False
    spectrum = np.fft.rfft(values, size := 4 << count.bit_length())
    envelope = np.hypot(values, np.fft.irfft(1j * spectrum, size)[:count])
    envelope /= envelope.max()
    return bool(np.abs(envelope - envelope[::-1]).max() <= _ASYMMETRY and envelope[: count // 3].max() < 0.5)
