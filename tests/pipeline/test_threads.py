"""A whole flow gives the same bytes, warnings and errors on any threads and blocks."""

import threading
import time
import warnings
from pathlib import Path

import numpy as np
import pytest
from answers import noise
from files import su

from helicon_cli import (
    DataError,
    DespikeStep,
    Filter,
    FilterStep,
    FxDeconStep,
    MedianStep,
    PredictiveDeconStep,
    ResampleStep,
    stream,
)
from helicon_cli.account import Account, warn
from helicon_cli.pipeline import threads, transfer
from helicon_cli.pipeline.steps import panels
from helicon_cli.pipeline.steps.stage import Applying, Fitted, Needs
from helicon_cli.pipeline.steps.step import Step, StepOptions
from helicon_cli.traces import reader
from helicon_cli.traces.block import Block

SHOTS = np.repeat(np.arange(1, 8), [30, 9, 70, 1, 25, 40, 25])
DATA = su(noise(200, 120), dt=2000, fields=lambda index: [(9, "i", SHOTS[index]), (29, "h", 1 + 3 * (index == 77))])
HELIX = Filter([1, -0.3, 0.2], [0, 1, 0], trace_lags=[0, 0, 3])


class Watching(Step):
    def __init__(self, look):
        super().__init__(StepOptions(), Needs())
        self._look = look

    def _stages(self, traces, account, scope):
        return Fitted([Applying(self._look)], traces)


def outcome(steps, count, block, monkeypatch, sharing=0):
    monkeypatch.setattr(reader, "traces_per_block", lambda *_: block)
    monkeypatch.setattr(transfer, "_QUICK_BYTES", 0)
    monkeypatch.setattr(threads, "_WORTH_SHARING_BYTES", sharing)
    monkeypatch.setattr(panels, "_WIDEST_PANEL", 12)
    Path("in").write_bytes(DATA)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        stream(steps, "in", "out", threads=count)
    return Path("out").read_bytes(), [str(warning.message) for warning in said]


@pytest.mark.parametrize(("count", "block", "sharing"), [(2, 16, 0), (9, 1, 0), (33, 7, 0), (5, 3, 2000)])
def test_bytes_and_warnings(count, block, sharing, monkeypatch, folder):
    steps = [
        ResampleStep("4ms"),
        DespikeStep(patch=(16, 5), threshold=1.5, gather="fldr"),
        FilterStep(HELIX, "adjoint-filter"),
        MedianStep(7, reject=True, gather="none"),
        FilterStep(HELIX, "deconvolve"),
        PredictiveDeconStep(5),
        FxDeconStep(2, patch=(20, 6), gather="fldr"),
    ]
    alone = outcome(steps, 1, 200, monkeypatch)
    assert len(alone[1]) > 3
    assert outcome(steps, count, block, monkeypatch, sharing) == alone


def test_the_steps_before_the_last_that_crosses_traces_run_side_by_side(monkeypatch, folder):
    def meeting():
        both, waiting = threading.Barrier(2), [True, True]
        return Watching(lambda block: waiting and waiting.pop() and both.wait(30))

    steps = [meeting(), MedianStep(3, gather="none"), meeting(), MedianStep(3, gather="none")]
    assert outcome(steps, 4, 5, monkeypatch)[0] == outcome(steps[1::2], 1, 5, monkeypatch)[0]


@pytest.mark.parametrize("count", [1, 2, 16])
@pytest.mark.parametrize(("places", "first"), [((190, 20, 100), 1), ((50, 150, 160), 0), ((999, 199, 999), 1)])
def test_the_error_is_the_one_that_a_single_thread_meets(places, first, count, monkeypatch, folder):
    def failing(number):
        def look(block):
            if places[number] in block.indices:
                time.sleep(0.05 * (number == first))  # the others get ahead
                raise DataError(f"fault {number}")

        return Watching(look)

    steps = [failing(0), MedianStep(3, gather="none"), failing(1), MedianStep(3, gather="none"), failing(2)]
    with pytest.raises(DataError, match=f"fault {first}"):
        outcome(steps, count, 4, monkeypatch)
    assert [path.name for path in folder.iterdir()] == ["in"]
    assert "helicon" not in [thread.name for thread in threading.enumerate()]


def carried(work, count=4):
    """Carries blocks through a stage on as many threads. Returns the first traces of those that were delivered."""
    blocks, delivered = (Block(first, 1, np.zeros((1, 2**16), np.uint8)) for first in range(count)), []
    conveyor = threads.Conveyor(
        blocks, [Applying(work)], lambda block: None, lambda block, _: delivered.append(block.first)
    )
    try:
        conveyor.run(count, lambda: None)
    except DataError as error:
        delivered.append(str(error))
    return delivered


def test_a_failing_block_waits_for_its_turn():
    has_failed = threading.Event()

    def work(block):
        if block.first == 3:
            has_failed.set()
            raise DataError("the last")
        assert has_failed.wait(60)
        time.sleep(0.05)  # a failure that did not wait would have ended the run by now
        if block.first == 2:
            raise DataError("the third")

    assert carried(work) == [0, 1, "the third"]


def test_threads_write_in_the_callers_account():
    with Account(forwards=False).opened() as account:
        assert carried(lambda block: warn(f"block {block.first}")) == [0, 1, 2, 3]
    assert len(account.entries.warnings) == 4
