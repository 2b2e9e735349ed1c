"""What a filter remembers of where it came from, so that it draws the same warnings in Python as in a command."""

from dataclasses import asdict
from typing import Any, NamedTuple

from ..units import Duration
from .fk import FkResponse
from .formulas.listed import FormulaOption, row_of

UNNAMED = "the filter"
"""What messages call one that was made of numbers in Python."""
USUAL_NOTCH_WIDTH = 2
"""In Hz."""


class Shift(NamedTuple):
    """A time zero that is probably not meant."""

    finding: str
    """What the warning says, with braces where the amount goes."""
    amount: Duration
    """How late events would come out."""
    as_it_is: Duration
    """The value of --origin that leaves the filter where it is."""
    likely_origin: str = "peak"


class Passband(NamedTuple):
    """What is remembered of the frequencies that a formula was given."""

    top: float
    """The highest frequency that the formula passes, in Hz; for a notch, the one that it takes out."""
    has_units: bool


class Provenance(NamedTuple):
    """Released pickles hold these fields by position or by name, so a new one goes last, with a default."""

    name: str = UNNAMED
    files: tuple[str, ...] = ()
    """The files that the filter was read from, which no output may replace."""
    requires_own_interval: bool = False
    """Data of another interval is refused. Otherwise such data only draws a warning."""
    has_known_origin: bool = True
    """The time zero needs no further check: a table or --origin has set it, or `shift` holds the check's outcome."""
    shift: Shift | None = None
    trace_start: float | None = None
    """For a filter that was read from a trace: that trace's start time.

    --force-dt rescales the filter about that time.
    """
    timed_starts: tuple[int, ...] = ()
    """The starts of a bank that were given as times, and so move with the recording delay."""
    has_two_sided_factor: bool = False
    """No longer read. It keeps the place that it has in the pickles of release 1.2.0."""
    formula: str = ""
    """The option that made the filter, such as --bandpass; empty for one that was given as numbers."""
    passband: Passband | None = None
    is_absorption: bool = False
    """The filter is the bank of --q. Its last member holds only at its own time, and its prewhitening is not scaled."""
    steepest_slope: float = 0
    """No longer read. It keeps the place that it has in the pickles of release 1.3.0."""
    layers: tuple[tuple[Duration, float], ...] = ()
    """The top and the Q of each layer of --q, as they were given. The first top is 0."""
    in_fk: FkResponse | None = None
    """The response that the filter is the stencil of, for as long as no coefficient or lag has been changed."""
    usual_notch: float = 0
    """The frequency in Hz of a notch that was given no width."""

    @property
    def row(self) -> FormulaOption:
        return row_of("--q" if self.is_absorption else self.formula)

    def as_plain(self) -> dict[str, Any]:
        """The fields in Python's own types, so that a pickle names nothing private."""
        shift, response = self.shift, self.in_fk
        return self._asdict() | {
            "shift": shift and (shift.finding, tuple(shift.amount), tuple(shift.as_it_is), shift.likely_origin),
            "passband": self.passband and tuple(self.passband),
            "layers": [(tuple(top), q) for top, q in self.layers],
            "in_fk": response and (response.option, asdict(response)),
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Provenance":
        shift, passband, response = plain["shift"], plain["passband"], plain["in_fk"]
        return cls(**plain)._replace(
            shift=shift and Shift(shift[0], Duration(*shift[1]), Duration(*shift[2]), shift[3]),
            passband=passband and Passband(*passband),
            layers=tuple((Duration(*top), q) for top, q in plain["layers"]),
            in_fk=response and FkResponse.of_option(*response),
        )

    def with_new_origin(self) -> "Provenance":
        """The provenance of a filter whose time zero has been set anew."""
        start = None if self.trace_start is None else 0.0
        return self._replace(has_known_origin=True, shift=None, trace_start=start, in_fk=None)
