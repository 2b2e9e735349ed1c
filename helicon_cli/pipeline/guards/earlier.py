"""What the guards of a step have to know of the steps before it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ...traces.headers.words import Condition

if TYPE_CHECKING:
    from ...filters.stability.chains import ChainOperator
    from ..steps.plan import Plan


class FrequencyFilter(NamedTuple):
    step: str
    plan: "Plan"
    where: tuple[Condition, ...]
    interval: float | None


class EarlierSteps:
    """The steps of a job are fitted in their order, and each adds to this what it does to the traces."""

    def __init__(self) -> None:
        self.has_detrend = False
        """A --detrend has acted on the traces, or has said that their offset is meant."""
        self.frequency_filters: list[FrequencyFilter] = []
        """The frequency filters since the latest decon."""
        self.may_cancel = False
        """The chain has a filter that may take back the noise that an inverse adds, so the chain judges that noise."""
        self.exact_operators: list[Callable[[], ChainOperator]] = []
