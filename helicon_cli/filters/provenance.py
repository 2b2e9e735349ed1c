"""What a filter remembers of where it came from, so that it draws the same warnings in Python as in a command."""

from typing import NamedTuple

from ..units import Duration

UNNAMED = "the filter"
"""What messages call one that was made of numbers in Python."""


class Shift(NamedTuple):
    """A time zero that is probably not meant."""

    finding: str
    """Its braces take the amount."""
    amount: Duration
    """How late events would come out."""
    as_it_is: Duration
    """The --origin that says that it is meant."""


class Passband(NamedTuple):
    """What is remembered of the frequencies that a formula was given."""

    top: float
    """The highest frequency that the formula passes, in Hz; for a notch, the one that it takes out."""
    has_units: bool


class Provenance(NamedTuple):
    """Released pickles hold these fields by position, so a new one goes last, with a default."""

    name: str = UNNAMED
    files: tuple[str, ...] = ()
    """What it was read from, which no output may replace."""
    insists: bool = False
    """Data of another interval is refused, where otherwise it draws a warning."""
    is_placed: bool = True
    """Its time zero needs no further look: a table or --origin has set it, or `shift` holds the outcome."""
    shift: Shift | None = None
    trace_start: float | None = None
    """If it is a trace, whose interval --force-dt corrects: the time that its samples count from."""
    timed_starts: tuple[int, ...] = ()
    """Those of a bank's starts that were given as times."""
    has_two_sided_factor: bool = False
    """No longer read. It keeps the place that it has in the pickles of release 1.2.0."""
    formula: str = ""
    """The option that made the filter, such as --bandpass; empty for one that was given as numbers."""
    passband: Passband | None = None
    is_absorption: bool = False
    """It is the bank of --q. Its last filter holds only at its own time, and its prewhitening is not scaled."""
    steepest_slope: float = 0
    """Of the finite corners of --dip, in seconds per trace."""

    def placed(self) -> "Provenance":
        """For a filter whose time zero has been set anew."""
        return self._replace(is_placed=True, shift=None, trace_start=None if self.trace_start is None else 0.0)
