"""How a prediction-error filter is designed."""

from functools import partial

from ...api.filter_files import read_picks
from ...filters.design.prediction import LIKELY_A_PERCENTAGE, Prediction
from ...filters.operators.operator import Share, fraction_of
from ...units import Duration, Span, parse_gates
from ..command import PATH, option, parsed
from .filters import prewhitening_option

_option = partial(option, section="Prediction")


@_option(
    "--length",
    **parsed("TIME", Duration.parse),
    help="Required: the filter's length, such as 160ms. If you leave it out, the error suggests a usual length.",
    daily="The filter's length, as in 160ms; a bare 160 is samples.",
)
@_option(
    "--gap",
    **parsed("TIME", Duration.parse),
    default="1",
    show_default=True,
    help="How far ahead to predict. One sample gives spiking decon; a longer gap keeps the wavelet and "
    "removes multiples.",
    daily="How far ahead to predict. Default: 1, to spike.",
)
@_option(
    "--window",
    **parsed("T0:T1[,...]", parse_gates),
    help="The part of each trace to design on. With several gates, each gets a filter, and their outputs are "
    "blended. Default: the whole trace.",
    daily="Design on these times. Several gates are blended.",
)
@_option("--velocity", type=float, metavar="V", daily=True, help="Move the window later by |offset| / V.")
@_option(
    "--windows",
    type=PATH,
    metavar="FILE",
    help="A table of picks by a header word, with the columns start and end, or gap, or all three.",
)
@prewhitening_option("Prediction", "0.001", "White noise to add, as a fraction of the power, or as in 0.1%.")
def prediction_options(
    length: Duration | None,
    gap: Duration,
    window: tuple[Span, ...] | None,
    velocity: float | None,
    windows: str | None,
    prewhitening: Share,
) -> Prediction:
    picks = None if windows is None else read_picks(windows)
    fraction = fraction_of(prewhitening, LIKELY_A_PERCENTAGE)
    return Prediction(length, gap, window or (Span(),), fraction, velocity, picks).checked()
