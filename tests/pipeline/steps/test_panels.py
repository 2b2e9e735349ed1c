"""The stage that holds neighbouring traces, under a function whose answer is plain to see."""

import random
from pathlib import Path

import numpy as np
import pytest
from answers import noise
from files import pipe_with, su

from helicon_cli import DataError, HeliconWarning, ReadOptions, read_traces, stream
from helicon_cli.api.steps import common
from helicon_cli.filters.panels import PanelResult
from helicon_cli.pipeline import spool, threads
from helicon_cli.pipeline.steps import panels
from helicon_cli.pipeline.steps.stage import Fitted, Needs
from helicon_cli.pipeline.steps.step import Step
from helicon_cli.traces import reader

PLACES = {"fldr": (9, "i"), "tracf": (13, "i"), "cdp": (21, "i"), "trid": (29, "h"), "offset": (37, "i")}
PLACES["delrt"] = (109, "h")


class Neighbours:
    """Each trace becomes the one three before it, plus twice the next."""

    name, reach, fewest_traces, too_few = "the test", 3, 2, "Too few."

    def __call__(self, panel):
        padded = np.pad(panel.samples, [(3, 1), (0, 0)])
        return PanelResult((padded[:-4] + 2 * padded[4:])[panel.wanted], {})


class Mixing(Step):
    crosses_traces = True

    def __init__(self, gather=None, where=(), keep_mute=False):
        super().__init__(common(where, keep_mute, None, None, gather), Needs())

    def _stages(self, traces, account, scope):
        return Fitted([panels.PanelStage(Neighbours(), traces, account, scope)], traces)


def file_of(traces, **words):
    return su(traces, fields=lambda index: [(*PLACES[name], int(values[index])) for name, values in words.items()])


def run(steps, data, **options):
    with pipe_with(data) as path:
        stream(steps, path, "out", threads=3, **options)
    return [trace for block in read_traces("out", ReadOptions(nonfinite="keep")) for trace in block.samples]


def expected(traces, gathers, kinds, chosen):
    want = list(traces)
    for rows in np.split(np.arange(len(traces)), np.flatnonzero(np.diff(gathers)) + 1):
        placed = [row for row in rows if chosen[row] or kinds[row] == 2]
        values = [0, 0, 0, *(0 if kinds[row] == 2 else traces[row] for row in placed), 0]
        for place, row in enumerate(placed):
            if kinds[row] != 2:
                want[row] = values[place] + 2 * values[place + 4] + 0 * traces[row]
    return want


@pytest.fixture(params=[1, 7, 16])
def blocks_of(request, monkeypatch, folder):
    """Also makes the panels narrow, and the queue use its file."""
    monkeypatch.setattr(reader, "traces_per_block", lambda *_: request.param)
    monkeypatch.setattr(threads, "_WORTH_SHARING_BYTES", 0)
    monkeypatch.setattr(panels, "_WIDEST_PANEL", 9)
    monkeypatch.setattr(spool, "_MOST_QUEUED_BYTES", 3000)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("ignore:.*in a gather of one trace")
def test_any_gathers_on_any_blocks(seed, blocks_of):
    rng = random.Random(seed)
    sizes = rng.choices([1, 2, 6, 7, 8, 12, 13, 15, 16, 17, 50], k=9)
    gathers = np.repeat(1 + np.arange(9) % 2, sizes)
    kinds = rng.choices([1, 2], [8, seed % 2], k=len(gathers))
    chosen = rng.choices([1, 0], [1, [0, 0, 0.2, 5][seed % 4]], k=len(gathers))
    lengths = [
        20 + gather * (seed > 3) if kind == on == 1 else 19 + seed % 3
        for gather, kind, on in zip(gathers, kinds, chosen, strict=True)
    ]
    traces = [np.round(100 * noise(length, seed=row)) + 0.5 for row, length in enumerate(lengths)]
    for trace in rng.sample(traces, 5):
        trace[:4] = 0
    got = run([Mixing("fldr", "offset=1", keep_mute=True)], file_of(traces, fldr=gathers, trid=kinds, offset=chosen))
    want = [y * (x != 0) for x, y in zip(traces, expected(traces, gathers, kinds, chosen), strict=True)]
    assert [trace.tolist() for trace in got] == [trace.tolist() for trace in want]


def test_two_stages_with_different_gathers(blocks_of):
    x, shots, ones = np.round(100 * noise(60, 20)), 1 + np.arange(60) // 25, np.ones(60)
    got = run([Mixing(), Mixing("none")], file_of(x, fldr=shots), gather="fldr")
    assert np.array_equal(got, expected(expected(x, shots, ones, ones), ones, ones, ones))


@pytest.mark.parametrize("kind", [2, 4])
def test_a_blank_header_does_not_cut_a_gather_in_two(kind, blocks_of):
    x, shots = np.round(100 * noise(60, 20)), 1 + np.arange(60) // 25
    is_odd = np.isin(np.arange(60), [0, 6, 7, 16, 25, 49])
    kinds = np.where(is_odd, kind, 1)
    got = run([Mixing("fldr,cdp", "trid=1")], file_of(x, fldr=shots, cdp=5 * ~is_odd, trid=kinds))
    assert np.array_equal(got, expected(x, shots, kinds, ~is_odd))


def test_nan_stays_in_its_trace(blocks_of):
    x = np.round(100 * noise(30, 20))
    x[11, 5] = np.nan
    with pytest.warns(HeliconWarning, match="1 trace with NaN.*trace 12"):
        got = run([Mixing()], file_of(x), read=ReadOptions(nonfinite="keep"))
    assert np.array_equal(got, expected(x, np.ones(30), 1 + (np.arange(30) == 11), np.ones(30)), equal_nan=True)


@pytest.mark.parametrize("word", ["ns", "delrt"])
def test_a_mixed_gather_is_refused_and_the_cure_works(word, blocks_of):
    later, ones = np.arange(30) >= 18, np.ones(30)
    x = [np.round(100 * noise(20 + late * (word == "ns"), seed=row)) for row, late in enumerate(later)]
    data = file_of(x, fldr=ones, delrt=8 * later * (word == "delrt"))
    with pytest.raises(DataError, match=f"step 1: trace 19 .* and trace 1 .*fldr,{word}"):
        run([Mixing("fldr")], data)
    assert not Path("out").exists()
    assert np.array_equal(*map(np.concatenate, (run([Mixing(f"fldr,{word}")], data), expected(x, later, ones, ones))))


INDEX = np.arange(40)


@pytest.mark.parametrize(
    ("gather", "words", "warning"),
    [
        (None, {"fldr": INDEX // 14, "tracf": INDEX % 14}, "tracf starts afresh where fldr changes"),
        (None, {"cdp": INDEX // 7, "offset": 900 - 50 * (INDEX % 7) + INDEX // 7}, "offset starts afresh where cdp"),
        ("delrt", {"fldr": INDEX // 14, "tracf": INDEX % 14}, 'Set gather="fldr,delrt"'),
        ("DelayRecordingTime", {"fldr": INDEX // 14, "tracf": INDEX % 14}, "tracf starts afresh"),
        ("cdp", {"cdp": 1 + 0 * INDEX, "fldr": INDEX // 14, "tracf": INDEX % 14}, 'Set gather="fldr"'),
        ("none", {"trid": 11 + (INDEX > 20)}, "2 kinds"),
        ("none", {"trid": 1 + 22 * (INDEX == 9)}, "1 trace marked as auxiliary"),
        ("cdp", {"fldr": INDEX // 14}, "cdp is 0 in every trace"),
        ("none", {"trid": 1 + 3 * (INDEX % 20 == 0)}, "2 traces marked as auxiliary.*where"),
        ("cdp", {"cdp": np.minimum(INDEX, 5)}, "5 traces in a gather of one trace"),
    ],
)
def test_doubts(gather, words, warning, blocks_of):
    with pytest.warns(HeliconWarning, match=warning) as caught:
        run([Mixing(gather)], file_of(noise(40, 20), **words))
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ((), {"fldr": INDEX // 4, "cdp": INDEX, "tracf": INDEX}),
        ((), {"cdp": INDEX // 2, "offset": 50 * INDEX}),
        ((), {"cdp": INDEX // 4, "offset": 100 + (INDEX == 19)}),
        ("fldr=1", {"fldr": INDEX // 14, "tracf": INDEX % 14}),
        ("trid=1", {"trid": 1 + 3 * (INDEX == 0)}),
    ],
)
def test_one_panel_draws_no_doubt(where, words, blocks_of):
    assert len(run([Mixing(where=where)], file_of(noise(40, 20), **words))) == 40
