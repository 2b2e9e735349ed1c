"""Guards for traces that need --detrend, and for those that it harms."""

import numpy as np

from ...account import Account
from ...filters.mutes import are_isolated_spikes
from ...traces.block import Block
from ...traces.headers.words import Condition, Headers, is_auxiliary, is_dead, meets_conditions
from ..steps.stage import Mask
from .guard import Guard, traces_represented

_ONE_SIDED = 0.9
"""A trace rides on an offset if |Σx| is more than this share of Σ|x|."""
_MOST_HARMLESS_SHARE = 0.05
_LIVE, _ON_AN_OFFSET = "live", "on an offset"


def count_auxiliary_pulses(where: tuple[Condition, ...], headers: Headers, account: Account, block: Block) -> None:
    """Warns of a time break. The zeros around its pulse count as a mute, so the pulse is taken for the offset."""
    trace_codes = headers.trace_codes(block)
    rows = np.flatnonzero(is_auxiliary(trace_codes) & ~is_dead(trace_codes) & meets_conditions(where, block, headers))
    lengths = block.samples.shape[1] if block.lengths is None else block.lengths[rows]
    is_sparse = 2 * np.count_nonzero(block.samples[rows], axis=1) < lengths
    account.count(
        "marked as auxiliary, with a pulse that --detrend took for an offset",
        block.indices[rows[is_sparse & ~are_isolated_spikes(block.samples[rows])]],
        "To keep such traces as they are, set --where trid=1 in the same place as --detrend.",
    )


class OffsetCheck(Guard):
    """Warns if many of the live traces lie on one side of zero."""

    def __init__(self, headers: Headers, account: Account) -> None:
        self._headers, self._account = headers, account

    def before(self, block: Block) -> None:
        self.examine(block, ~is_auxiliary(self._headers.trace_codes(block)))

    @np.errstate(all="ignore")
    def examine(self, block: Block, among: Mask) -> None:
        stands_for = traces_represented(block) * among
        rows = np.flatnonzero(stands_for)
        traces = block.samples if len(rows) == len(stands_for) else block.samples[rows]
        sizes = np.abs(traces).sum(axis=1)
        self._account.add_up(_LIVE, int(stands_for[rows[sizes > 0]].sum()))
        if len(rows := rows[np.abs(traces.sum(axis=1)) > _ONE_SIDED * sizes]):
            lengths = block.samples.shape[1] if block.lengths is None else block.lengths[rows]
            is_dense = 2 * np.count_nonzero(block.samples[rows], axis=1) >= lengths  # spikes may all have one sign
            self._account.add_up(_ON_AN_OFFSET, int(stands_for[rows[is_dense]].sum()))

    def finish(self) -> None:
        share = self._account.total(_ON_AN_OFFSET) / max(self._account.total(_LIVE), 1)
        if share > _MOST_HARMLESS_SHARE:
            self._account.warn_of_input(
                f"{share:.0%} of the live traces lie on one side of zero. An offset rings at the ends of a filtered "
                "trace, and spoils a prediction filter. Set --detrend mean or linear; or --detrend none, if the offset "
                "is meant. If the traces are envelopes, as many profilers record, they cannot be deconvolved."
            )
