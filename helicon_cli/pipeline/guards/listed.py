"""The guards, by the work that they watch. A new guard is a row here, and one in tests/test_warnings.py.

A few belong to one step alone, which calls them: `chains.py` has those of a chain and of decon after a filter, and
`designs.py` those of --windows and --match.
"""

from collections.abc import Callable

from . import across, chains, filters, gathers
from .guard import Guard

FilterGuards = tuple[Callable[[filters.FittedFilter], Guard | None], ...]
"""Each is called when the step is fitted. One that also has to see blocks gives a `Guard`."""

ON_EVERY_FILTER: FilterGuards = (filters.describe, filters.check_time_zero)
ALONG_TIME: FilterGuards = (
    filters.check_offset,
    filters.LengthCheck,
    filters.check_compensation,
    chains.note_frequency_filter,
)
"""For a filter that is not on the helix."""

GatherGuards = tuple[type[gathers.GatherGuard], ...]

ON_GATHERS: GatherGuards = (gathers.Restarts, gathers.EmptyWords, gathers.SensorKinds)
"""For every function on panels."""
ON_STENCILS: GatherGuards = (gathers.Cables, across.WideStencil, across.NarrowFan)
ON_FX_DECON: GatherGuards = (gathers.Cables, across.Unpredicted)
