"""What a filter remembers of where it came from, so that it draws the same doubts in Python as in a command."""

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


class Provenance(NamedTuple):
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
    """A zero-phase notch or a rotation has multiplied it."""

    def placed(self) -> "Provenance":
        """For a filter whose time zero has been set anew."""
        return self._replace(is_placed=True, shift=None, trace_start=None if self.trace_start is None else 0.0)
