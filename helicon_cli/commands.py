"""The one table of commands. It gives `helicon --help` its groups, `chain` its steps, and Python their names.

It imports none of them, so that a run loads only what it uses.
"""

from typing import NamedTuple


class Row(NamedTuple):
    module: str
    """The file in cli/commands/. Its function of the command's name is the command, or for a step makes the step."""
    line: str
    """What `helicon --help` says."""
    step: str = ""
    """For a step of a chain: its class in api/steps.py."""
    on_arrays: str = ""
    """Its function in api/arrays.py."""
    takes_gathers: bool = False
    """It often works across traces, so `-h` shows --gather."""


GROUPS = {
    "Apply a filter": {
        "filter": Row("operators", "Convolve with a filter, a band-pass or a fan.", "FilterStep", takes_gathers=True),
        "adjoint-filter": Row("operators", "Correlate with a filter, as for vibroseis.", "FilterStep"),
        "deconvolve": Row(
            "operators", "Undo filter: remove a wavelet, a ghost or Q.", "FilterStep", takes_gathers=True
        ),
        "adjoint-deconvolve": Row("operators", "Undo adjoint-filter.", "FilterStep"),
    },
    "Process traces": {
        "despike": Row(
            "denoising",
            "Take out spikes, bursts, swell and bad channels.",
            "DespikeStep",
            "despike",
            takes_gathers=True,
        ),
        "dehum": Row("denoising", "Take out mains hum.", "DehumStep", "dehum"),
        "gain": Row("gain", "Apply a power of time, AGC or trace balance.", "GainStep", "gain"),
        "resample": Row("resample", "Change the sample interval.", "ResampleStep", "resample"),
        "predictive-decon": Row(
            "predictive_decon", "Do spiking or gapped decon.", "PredictiveDeconStep", "predictive_decon"
        ),
        "fx-decon": Row("denoising", "Take out random noise.", "FxDeconStep", "fx_decon", takes_gathers=True),
        "median": Row("denoising", "Take a median across traces.", "MedianStep", "median", takes_gathers=True),
        "chain": Row("chain", "Run any of the commands above in one pass.", takes_gathers=True),
        "subtract": Row(
            "two_files",
            "Take one file from another, also adaptively.",
            "",
            "subtract_adaptively",
            takes_gathers=True,
        ),
        "convert": Row("convert", "Change the format, the sample type or the length."),
    },
    "Make a filter": {
        "design": Row("design", "Estimate a decon filter, a wavelet or a match from data."),
        "shape": Row("shape", "Design the filter that turns one wavelet into another."),
        "minphase": Row("minphase", "Find the minimum-phase filter of the same spectrum."),
        "export": Row("export", "Write any filter as a table."),
    },
    "Look and check": {
        "info": Row("info", "Describe a trace file."),
        "plot": Row("plot", "Draw trace files side by side, with their spectra."),
        "compare": Row("two_files", "Tell whether two files hold the same traces."),
        "inspect": Row("inspect", "Report a filter's phase, and what its inverse would do."),
        "dottest": Row("dottest", "Test that the operators are adjoints and inverses."),
    },
}
COMMANDS = {name: row for group in GROUPS.values() for name, row in group.items()}
STEPS = [name for name, row in COMMANDS.items() if row.step]
