"""`helicon despike`, `helicon dehum`, `helicon median` and `helicon fx-decon`"""

from functools import partial

from ...filters.nonlinear import despiking, fx
from ...filters.nonlinear.hum import USUAL_HARMONICS
from ...filters.operators.operator import Share, fraction_of
from ...pipeline.steps.dehumming import Dehumming
from ...pipeline.steps.denoising import Despiking, FxDeconvolution, MedianAcross
from ...pipeline.steps.step import Step, StepOptions
from ..command import option, takes
from ..options.filters import prewhitening_option
from ..options.steps import common_options

_option = partial(option, section="Noise", show_default=True)
_reject = _option("--reject", is_flag=True, help="Write the input less the result.")


@_option(
    "--patch",
    metavar="TIME,TRACES",
    help="The window, and the traces that are compared. Default: 250ms,11, but at most 256 samples. With 1 trace it "
    "only repairs spikes. That is for raw records, and would take reflections out of deconvolved data or a "
    "reflectivity.",
)
@_option("--threshold", type=float, metavar="N", default=despiking.USUAL_THRESHOLD, help="How many times too loud.")
@_option("--band", metavar="LOW,HIGH", help="Work only on these frequencies, as in 0,20. Spikes are then not repaired.")
@_reject
@takes("common", common_options)
def despike(patch: str | None, threshold: float, band: str | None, reject: bool, common: StepOptions) -> Step:
    """Take out spikes, bursts, swell and bad channels.

    Isolated spikes are interpolated. Then, in short windows and at each frequency, what is far louder than on the
    neighbouring traces is brought down to their level. All else keeps its bits. Noise on over half of a patch's traces
    stays, so swell needs a wide patch. Run it before any resampling, filter or design, since those smear a spike.

    \b
    Examples:
      helicon despike --gather fldr shots.sgy -o clean.sgy
      helicon despike --gather fldr --patch 250ms,31 --band 0,20 marine.sgy -o clean.sgy
    """
    return Despiking(despiking.DespikeSettings.of(patch, threshold, band), reject, common)


@_option("--width", metavar="TRACES", required=True, help="How many traces: an odd number.")
@_reject
@takes("common", common_options)
def median(width: str, reject: bool, common: StepOptions) -> Step:
    """Give each sample the median of the traces around it.

    That keeps what is flat across the traces. With --reject it takes that out: a radar's ringing, or the common mode of
    DAS. Dead and all-zero traces are left out, and stay as they are.

    \b
    Examples:
      helicon median --width 201 --reject --gather none radar.sgy -o clean.sgy
      helicon median --width 11 --gather cdp flattened.sgy -o smooth.sgy
    """
    return MedianAcross(width, reject, common)


@_option("--length", metavar="TRACES", default=str(fx.USUAL_LENGTH), help="How many neighbours predict a trace.")
@_option("--patch", metavar="TIME,TRACES", default=fx.USUAL_PATCH, help="The size within which events are straight.")
@prewhitening_option("Noise", fx.USUAL_PREWHITENING, "White noise to add, as a fraction of the power, or as in 1%.")
@_reject
@takes("common", common_options)
def fx_decon(length: str, patch: str, prewhitening: Share, reject: bool, common: StepOptions) -> Step:
    """Take out random noise, by predicting each trace from its neighbours.

    At each frequency, in overlapping patches, a short filter predicts across the traces in both directions. The output
    is that prediction. Events keep their time and sign, but lose amplitude in strong noise. Dead traces are copied.
    They do not weaken others, nor does a spike or a noisy trace.

    \b
    Examples:
      helicon fx-decon --gather none stack.sgy -o quiet.sgy
      helicon fx-decon --gather fldr --patch 300ms,16 shots.sgy -o quiet.sgy
    """
    return FxDeconvolution(fx.FxSettings.of(length, patch, fraction_of(prewhitening)), reject, common)


@_option("--mains", metavar="HZ", required=True, help="The mains' frequency: 50 or 60.")
@_option("--harmonics", type=int, metavar="N", default=USUAL_HARMONICS, help="How many of its multiples to fit.")
@_reject
@takes("common", common_options)
def dehum(mains: str, harmonics: int, reject: bool, common: StepOptions) -> Step:
    """Take out mains hum, by fitting sinusoids to each trace.

    It finds each trace's own frequency, within 1% of --mains. Unlike a notch it does not ring, and keeps the signal at
    that frequency. A trace without hum keeps its bits. Run it before gain, since it takes the hum's size as constant.

    \b
    Example:
      helicon dehum --mains 50 --where trid=1 shot.sgy -o quiet.sgy
    """
    return Dehumming(mains, harmonics, reject, common)
