"""Filter and exactly deconvolve seismic traces, in arrays or streaming through files."""

from typing import TYPE_CHECKING

from . import errors, former_modules
from .version import __version__ as __version__

former_modules.register()

if TYPE_CHECKING:  # a type checker must not see `__all__`, since it cannot work out the table's part
    from .api.arrays import *
    from .api.designs import design as design
    from .api.filter import Filter as Filter
    from .api.steps import *
    from .api.stream import stream as stream
    from .api.traces import *
    from .api.two_files import *
    from .errors import *
    from .traces.options import *
else:
    from .commands import COMMANDS as _COMMANDS
    from .errors import DataError, FileError, FilterError, HeliconError, HeliconWarning, UnstableFilterError, UsageError

    # The names load on first use, because the command has to set up the process before NumPy is imported.
    _NAMES = {
        ".traces.options": ["ReadOptions", "WriteOptions"],
        ".api.filter": ["Filter"],
        ".api.steps": [row.step for row in _COMMANDS.values()],
        ".api.arrays": [row.on_arrays for row in _COMMANDS.values()],
        ".api.designs": ["design"],
        ".api.stream": ["stream"],
        ".api.traces": ["info", "plot", "read_traces"],
        ".api.two_files": ["compare", "subtract"],
    }
    _HOMES = {name: home for home, names in _NAMES.items() for name in names if name}
    __all__ = ["DataError", "FileError", "FilterError", "HeliconError", "HeliconWarning", "UnstableFilterError"]
    __all__ += ["UsageError", "__version__", *_HOMES]

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        errors.check_system()
        globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
