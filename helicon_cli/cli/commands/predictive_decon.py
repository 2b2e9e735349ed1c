"""`helicon predictive-decon`"""

from ...filters.design.prediction import Prediction
from ...pipeline.steps.predicting import PredictiveDeconvolution
from ...pipeline.steps.step import Step, StepOptions
from ..command import takes
from ..options.prediction import prediction_options
from ..options.steps import common_options


@takes("prediction", prediction_options)
@takes("common", common_options)
def predictive_decon(prediction: Prediction, common: StepOptions) -> Step:
    """Spiking or gapped decon, with a filter designed for each trace.

    This is what supef does, with minlag = gap and maxlag = gap + length - 1 in samples. Dead traces are
    copied. Apply a band-pass after the decon, whatever its phase: decon tries to undo a filter that comes first.
    On a raw shot, start --window after the first breaks, or they decide the filter.

    \b
    Examples:
      helicon predictive-decon --length 120ms --window 1.2s:5s shot.sgy -o spiked.sgy
      helicon predictive-decon --gap 24ms --length 200ms --window 1s: < in.su > out.su
    """
    return PredictiveDeconvolution(prediction, common)
