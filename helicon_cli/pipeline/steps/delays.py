"""--recording-delay: whether the times that a step is given include each trace's start time."""

import numpy as np

from ...account import Account
from ...errors import DataError
from ...kernels import Integers, Reals
from ...traces.block import Block
from ...units import NOTABLE_DELAY, time_text
from .stage import Traces


def whole(delays: Reals) -> Integers:
    return np.floor(delays + 0.5).astype(np.int64)


class Delays:
    def __init__(self, traces: Traces, account: Account, subject: str, is_timed: bool) -> None:
        """`subject` is what the warnings call the step's places in a trace, if it has any.

        `is_timed` says that those places were given as times.
        """
        self._headers, self._time, self._account, self._subject = traces.headers, traces.time, account, subject
        choice = traces.time.recording_delay
        self.apply = is_timed and choice == "apply"
        self._warning = ""
        if is_timed and choice is None:
            self._warning = (
                f"The times of {subject} count from each trace's first sample. Set --recording-delay apply if they "
                "are times as `helicon plot` shows them, or --recording-delay ignore."
            )
        elif subject and not is_timed and choice == "apply":
            self._warning = (
                f"--recording-delay apply does not move {subject}, since numbers without a unit count samples. "
                "Give them a unit, or leave it out."
            )

    def of(self, block: Block) -> Reals | None:
        """Each trace's recording delay in samples, or None if the delay is ignored."""
        if not (self.apply or self._warning) or not self._time.interval:
            return None
        delays = self._headers.starts(block) / self._time.interval
        if self.apply:
            return delays
        self._account.count(
            "with a recording delay", block.indices[np.abs(delays) > NOTABLE_DELAY + 1e-6], self._warning
        )
        return None

    @property
    def shared(self) -> float:
        """The first trace's delay, for work that cannot follow each trace.

        `check_shared` holds the other traces to it.
        """
        return (self.apply and self._time.applied_delay) or 0

    @property
    def first(self) -> int:
        """The first trace's delay, in whole samples."""
        return int(whole(np.array(self.shared)))

    def check_shared(self, block: Block) -> None:
        if (delays := self.of(block)) is not None and (differs := np.abs(delays - self.shared) > 1e-6).any():
            raise DataError(
                f"trace {block.indices[differs.argmax()] + 1:,} starts at another time than the first, which is "
                f"{time_text(self._time.start)}, and {self._subject} cannot follow delays that vary. Count from "
                "each first sample with --recording-delay ignore."
            )
