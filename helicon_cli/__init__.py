"""Filter and exactly deconvolve seismic traces, in arrays or streaming through files."""

from typing import TYPE_CHECKING

from . import former_modules
from .errors import DataError, FileError, FilterError, HeliconError, HeliconWarning, UnstableFilterError, UsageError
from .version import __version__

__all__ = [
    "DataError",
    "DespikeStep",
    "FileError",
    "Filter",
    "FilterError",
    "FilterStep",
    "FxDeconStep",
    "HeliconError",
    "HeliconWarning",
    "MedianStep",
    "PredictiveDeconStep",
    "ReadOptions",
    "ResampleStep",
    "UnstableFilterError",
    "UsageError",
    "WriteOptions",
    "__version__",
    "compare",
    "design",
    "despike",
    "fx_decon",
    "info",
    "median",
    "plot",
    "predictive_decon",
    "read_traces",
    "resample",
    "stream",
    "subtract",
]

former_modules.register()

if TYPE_CHECKING:
    from .api.filter import Filter
    from .api.predicting import design, fx_decon, predictive_decon
    from .api.preparing import despike, median, resample
    from .api.steps import DespikeStep, FilterStep, FxDeconStep, MedianStep, PredictiveDeconStep, ResampleStep
    from .api.stream import stream
    from .api.traces import info, plot, read_traces
    from .api.two_files import compare, subtract
    from .traces.options import ReadOptions, WriteOptions
else:
    # These load on first use, because the command has to set up the process before NumPy is imported.
    _HOMES = {
        "Filter": ".api.filter",
        **dict.fromkeys(["design", "fx_decon", "predictive_decon"], ".api.predicting"),
        **dict.fromkeys(["FilterStep", "FxDeconStep", "PredictiveDeconStep"], ".api.steps"),
        **dict.fromkeys(["DespikeStep", "MedianStep", "ResampleStep"], ".api.steps"),
        **dict.fromkeys(["despike", "median", "resample"], ".api.preparing"),
        "stream": ".api.stream",
        **dict.fromkeys(["compare", "subtract"], ".api.two_files"),
        **dict.fromkeys(["info", "plot", "read_traces"], ".api.traces"),
        **dict.fromkeys(["ReadOptions", "WriteOptions"], ".traces.options"),
    }

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .errors import check_system

        check_system()
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return __all__
