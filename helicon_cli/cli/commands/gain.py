"""`helicon gain`"""

from functools import partial

from ...pipeline.steps.gaining import Gaining
from ...pipeline.steps.step import Step, StepOptions
from ...units import Duration, Span
from ..command import option, parsed, takes
from ..options.steps import common_options

_option = partial(option, section="Gain")


@_option("--tpow", type=float, metavar="P", help="Multiply by the time to this power. The opposite power undoes it.")
@_option("--agc", **parsed("TIME", Duration.parse), help="Divide by the RMS in a moving window, as 500ms.")
@_option("--balance", is_flag=True, help="Divide each trace by its RMS.")
@_option("--window", **parsed("T0:T1", Span.parse), help="For --balance: take the RMS in these times.")
@takes("common", common_options)
def gain(tpow: float | None, agc: Duration | None, balance: bool, window: Span | None, common: StepOptions) -> Step:
    """Scale the samples: by a power of time, AGC and trace balance, in that order.

    AGC and balancing cannot be undone, and lose true amplitudes. Mutes stay zero, and have no part in an RMS. The time
    of --tpow is in seconds, and includes each trace's recording delay unless --recording-delay is ignore.

    \b
    Examples:
      helicon gain --tpow 2 --where trid=1 shot.sgy -o gained.sgy
      helicon gain --agc 500ms stack.sgy -o level.sgy
    """
    return Gaining(tpow, agc, balance, window, common)
