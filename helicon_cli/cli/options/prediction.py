"""How a prediction-error filter is designed."""

from functools import partial

from ...filters.design.prediction import Prediction
from ...units import Duration, Span
from ..command import option, parsed
from .filters import prewhitening_option

_option = partial(option, section="Prediction")


@_option(
    "--length",
    **parsed("TIME", Duration.parse),
    help="How many samples predict, or their time, such as 120ms. Needed; leave it out for a suggestion.",
)
@_option(
    "--gap",
    **parsed("TIME", Duration.parse),
    default="1",
    show_default=True,
    help="How far ahead to predict. One sample spikes; more keeps the wavelet and removes multiples.",
)
@_option(
    "--window",
    **parsed("T0:T1", Span.parse),
    help="The part of each trace to design on, counted from its first sample. Default: all.",
)
@prewhitening_option("Prediction", 0.001, "White noise to add, as a fraction of the power.")
def prediction_options(length: Duration | None, gap: Duration, window: Span | None, prewhitening: float) -> Prediction:
    return Prediction(length, gap, *(window or Span()), prewhitening)
