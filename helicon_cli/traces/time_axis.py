"""When a file's samples were taken. Each format reads this in `read_time`, and writes it in `output_layout`."""

from typing import NamedTuple

from ..errors import DataError
from ..units import same_interval, time_text
from .options import RecordingDelay


class TimeAxis(NamedTuple):
    """A file's sample interval and start time, in seconds, and where they came from."""

    interval: float | None = None
    start: float = 0.0
    """The time of the first trace's first sample. Trace headers give each trace its own."""
    other_interval: float | None = None
    """A second interval that the headers give, and that is not used."""
    scaled_start: float | None = None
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
    is_resampled: bool = False
    """The samples are at a new interval, so an output that cannot hold it would be wrong."""

    def resampled(self, interval: float) -> "TimeAxis":
        """Radar keeps its header's unit."""
        assert self.interval
        in_header = self.overridden * interval / self.interval if self.overridden and self.is_in_radar_units else None
        return self._replace(
            interval=interval, other_interval=None, needs_writing=True, overridden=in_header, is_resampled=True
        )

    def refuse_if_resampled(self, title: str) -> None:
        """For a format that cannot hold the interval."""
        if self.is_resampled:
            raise DataError(
                f"{title} cannot hold the new interval, since it counts whole microseconds or a radar's own units, "
                "up to 32,767 in SEG-Y and 65,535 in SU. Choose another --to; or write RSF, which holds any."
            )

    @property
    def applied_delay(self) -> float | None:
        """The first trace's delay in samples, or None unless the user's times include it."""
        return self.start / self.interval if self.recording_delay == "apply" and self.interval else None

    @property
    def is_in_radar_units(self) -> bool:
        """The forced interval is the headers' own number, taken as nanoseconds or picoseconds.

        Microseconds cannot hold such an interval, so SEG-Y and SU output keep that number, as radar programs expect.
        """
        if not (self.interval and self.overridden):
            return False
        microseconds = self.interval * 1e6
        is_whole = abs(microseconds - round(microseconds)) <= 1e-9 * microseconds
        return not is_whole and any(same_interval(self.interval * ratio, self.overridden) for ratio in (1e3, 1e6))

    def __str__(self) -> str:
        interval = f"every {time_text(self.interval)}" if self.interval else "at an unknown interval"
        return f"{interval}, from {time_text(self.start)}"
