"""The filters that are given by a formula. Each has one row here, and its function in this folder.

A formula's option, its line in `-h` and its name in messages to Python all follow from its row. This module imports
none of the formulas, so that a command loads only the one that it uses.
"""

from typing import NamedTuple


class Setting(NamedTuple):
    """An option that only some formulas read. Their function takes it as a keyword."""

    option: str
    metavar: str
    help: str
    brief: str = ""
    """The option's line in `deconvolve -h`, if it has one."""


class FormulaOption(NamedTuple):
    option: str
    metavar: str
    function: str
    """As "module.name" in this folder. It takes the option's value, and gives a `Formula`."""
    python_name: str
    brief: str
    """The option's line in `-h`."""
    help: str
    daily_in: tuple[str, ...] = ("filter", "export")
    """The commands whose `-h` shows it."""
    is_factor: bool = False
    """The formula may stand alone, or be convolved with a filter from another source."""
    repeats: bool = False
    """The option may be repeated.

    A factor is then applied each time, and any other formula is given at several times.
    """
    settings: tuple[Setting, ...] = ()
    takes_reject: bool = False
    is_frequency_filter: bool = False
    """The filter is there to take out some frequencies, so a later decon would try to undo it."""
    has_two_passes: bool = False
    """The filter runs both ways. With --minimum-phase it runs one way, and has the square root of its gain."""
    is_loss: bool = False
    """The filter is the earth's, and takes nothing out on purpose, whatever its phase and its gain at 0 Hz."""


_ACROSS = (
    Setting(
        "--dx",
        "METRES",
        "For --ghost, and velocities in --dip: the distance between traces, as 12.5 or 41ft.",
        "For --ghost: the metres between traces.",
    ),
    Setting("--reach", "TRACES", "For --dip, and --ghost with --dx: how far it reaches each way. Default: 128."),
)
_EVERY_COMMAND = (
    "filter",
    "adjoint-filter",
    "deconvolve",
    "adjoint-deconvolve",
    "shape",
    "minphase",
    "export",
    "inspect",
    "dottest",
)

FORMULAS = {
    row.option: row
    for row in (
        FormulaOption(
            "--ricker",
            "HZ",
            "zero_phase.ricker",
            "Filter.ricker",
            "The Ricker wavelet with this peak frequency.",
            "The zero-phase Ricker wavelet with this peak frequency, such as 30 or 3.5kHz.",
            daily_in=_EVERY_COMMAND,
        ),
        FormulaOption(
            "--bandpass",
            "[TIME:]F1,F2,F3,F4",
            "zero_phase.bandpass",
            "Filter.bandpass",
            "A zero-phase band-pass, as in 5,10,60,80 (Hz).",
            "Pass F2 to F3 Hz, and nothing outside F1 to F4. 5,10,inf,inf is a low-cut. For a band that changes down "
            "the trace, repeat it with a time before each.",
            takes_reject=True,
            is_frequency_filter=True,
            daily_in=_EVERY_COMMAND,
            repeats=True,
        ),
        FormulaOption(
            "--butterworth",
            "[TIME:]LOW,HIGH[,ORDER[,HIGH_ORDER]]",
            "recursive.butterworth",
            "Filter.butterworth",
            "A zero-phase Butterworth, as in 8,80.",
            "A Butterworth band-pass, of order 4 by default. A LOW of 0 makes it a high-cut, and a HIGH of inf a "
            "low-cut. It takes times as --bandpass does.",
            takes_reject=True,
            is_frequency_filter=True,
            has_two_passes=True,
            repeats=True,
        ),
        FormulaOption(
            "--geophone",
            "F0[,DAMPING]",
            "geophone.geophone",
            "Filter.geophone",
            "A geophone's response, as in 10.",
            "A geophone's response to ground velocity, by its natural frequency. The damping is 0.7 by default.",
            daily_in=("deconvolve", "inspect"),
        ),
        FormulaOption(
            "--q",
            "[TIME:]Q",
            "absorption.absorption",
            "Filter.q",
            "The earth's absorption, as in 80.",
            "The earth's constant-Q absorption. Repeat it with the time of each layer's top; inf is a layer without "
            "loss. `deconvolve --prewhitening 0.1%` compensates for it.",
            daily_in=("deconvolve", "inspect"),
            is_loss=True,
            repeats=True,
            settings=(
                Setting(
                    "--q-only", "phase|amplitude", "For --q: model or compensate only the phase, or only the amplitude."
                ),
                Setting(
                    "--reference-frequency", "HZ", "For --q: the frequency that arrives on time. Default: Nyquist."
                ),
            ),
        ),
        FormulaOption(
            "--dip",
            "S1,S2,S3,S4",
            "dip.dip",
            "Filter.dip",
            "An f-k fan, as in --dip=-8ms,-4ms,4ms,8ms.",
            "An f-k fan that passes slopes from S2 to S3, and nothing outside S1 to S4. A slope is a time per trace "
            "such as 4ms, a velocity such as 1500m/s, or inf. Set --gather too.",
            daily_in=("filter",),
            settings=_ACROSS,
            takes_reject=True,
        ),
        FormulaOption(
            "--ghost",
            "DEPTH[,REFLECTION[,VELOCITY]]",
            "ghost.ghost",
            "Filter.ghost",
            "The sea's ghost; with --dx, at every angle.",
            "The ghost of a source or a cable this many metres down. The reflection is -0.95 by default, and the "
            "velocity 1500 m/s. With --dx and --gather it is right at every angle, and otherwise for vertical waves.",
            daily_in=("deconvolve",),
            settings=_ACROSS,
        ),
        FormulaOption(
            "--notch",
            "HZ[,WIDTH]",
            "recursive.notch",
            "Filter.notch",
            "Take out one frequency. For hum, see dehum.",
            "Take out this frequency, 2 Hz wide by default. Repeat it for harmonics. It may be given beside "
            "another filter, and both then apply.",
            is_factor=True,
            is_frequency_filter=True,
            has_two_passes=True,
            repeats=True,
        ),
        FormulaOption(
            "--rotate",
            "DEGREES",
            "rotation.rotation",
            "Filter.rotated",
            "Turn the phase.",
            "Advance the phase of all frequencies. It may be given beside another filter, and both then apply.",
            is_factor=True,
        ),
    )
}


SETTINGS = {setting.option: setting for row in FORMULAS.values() for setting in row.settings}
REJECTION = "--reject"
"""What stands for the formula in a filter that --reject has turned into its opposite."""
_ROWS = FORMULAS | {REJECTION: FormulaOption(REJECTION, "", "", "", "", "", is_frequency_filter=True)}


def row_of(formula: str) -> FormulaOption:
    """What is known of a filter by the option that made it. For any other filter, the row says nothing."""
    return _ROWS.get(formula) or FormulaOption(formula, "", "", "", "", "")


def keyword_of(option: str) -> str:
    return option.removeprefix("--").replace("-", "_")
