"""`helicon resample`"""

from ...pipeline.steps.resampling import Resampling
from ...pipeline.steps.step import Step, StepOptions
from ...units import parse_interval
from ..command import option, parsed, takes
from ..options.steps import common_options


@option("--to", section="Resampling", required=True, **parsed("TIME", parse_interval), help="The new interval, as 4ms.")
@takes("common", common_options)
def resample(to: float, common: StepOptions) -> Step:
    """Change the sample interval, by any ratio.

    Frequencies up to 80% of the lower Nyquist frequency are kept, and what would alias is taken out. The first sample
    keeps its time. Go to a coarser interval early in a flow, but after despike; and to a finer one after decon.

    \b
    Examples:
      helicon resample --to 4ms shot.sgy -o coarser.sgy
      helicon resample --to 800ps --force-dt 400ps radar.sgy -o coarser.sgy
    """
    return Resampling(to, common)
