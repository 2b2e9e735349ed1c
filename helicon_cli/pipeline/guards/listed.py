"""The guards, by the work that they watch. A new guard is a row here, and one in tests/test_warnings.py.

A few belong to one step alone, which calls them: `chains.py` has those of a chain and of decon after a filter, and
`designs.py` those of --windows and --match.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from . import chains, filters
from .guard import Guard

if TYPE_CHECKING:
    from ...filters.panels import PanelFunction
    from .gathers import GatherGuard

FilterGuards = tuple[Callable[[filters.FittedFilter], Guard | None], ...]
"""Each is called when the step is fitted. One that also has to see blocks gives a `Guard`."""

ON_EVERY_FILTER: FilterGuards = (filters.describe, filters.check_time_zero)
ALONG_TIME: FilterGuards = (
    filters.check_offset,
    filters.MissCheck,
    filters.check_compensation,
    chains.note_frequency_filter,
)
"""For a filter that is not on the helix."""


def on_gathers(function: "PanelFunction") -> "list[type[GatherGuard]]":
    """The guards on a function on panels. Only such a job imports them."""
    from . import across, gathers

    own: dict[str, list[type[GatherGuard]]] = {
        "a filter across traces": [gathers.Cables, across.WideStencil, across.NarrowFan],
        "fx-decon": [gathers.Cables, gathers.Holes, across.Unpredicted],
    }
    if getattr(function, "response", None):  # a fan or a ghost
        own[function.name].append(gathers.Holes)
    return [gathers.Restarts, gathers.EmptyWords, gathers.SensorKinds, *own.get(function.name, [])]
