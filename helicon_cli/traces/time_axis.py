"""When a file's samples were taken. Each format reads this in `read_time`, and writes it in `output_layout`."""

from typing import NamedTuple

from ..units import milliseconds
from .options import RecordingDelay


class TimeAxis(NamedTuple):
    """In seconds."""

    interval: float | None = None
    start: float = 0.0
    """Of the first trace's first sample. Trace headers give each trace its own."""
    rival: float | None = None
    """Another interval that the headers give."""
    rival_start: float | None = None
    """What the start would be with a time scalar that the file's revision does not have."""
    is_chosen: bool = False
    """The user has said which interval holds."""
    needs_writing: bool = False
    """The headers' usual fields do not hold the interval, so an output has to be given it."""
    is_supplied: bool = False
    """The headers give no interval, and this is the user's."""
    overridden: float | None = None
    """The headers' interval, where the user has forced another."""
    recording_delay: RecordingDelay | None = None
    """Whether the times that the user gives include a trace's start time."""

    def __str__(self) -> str:
        interval = f"every {milliseconds(self.interval)}" if self.interval else "at an unknown interval"
        return f"{interval}, from {milliseconds(self.start)}"
