"""The form of work across traces: a function on a panel, which has a row for each trace of a part of one gather."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..kernels import Numbers

UNPREDICTED = "live but copied, since too many around them are dead"


class Outcome(NamedTuple):
    """A function's result, with a row for each trace that was wanted."""

    samples: Numbers
    marks: Mapping[str, NDArray[np.bool_]]
    """What the account is to say, and of which traces."""


class PanelFunction(Protocol):
    name: str
    reach: int
    """How many neighbours a trace needs on each side. Each panel begins a multiple of this into its gather."""
    fewest_traces: int
    too_few: str
    """What the warning says of a gather with fewer traces."""

    def __call__(self, panel: Numbers, wanted: slice) -> Outcome:
        """The results for these rows. Other threads may be reading the panel, so it has to stay as it is."""
