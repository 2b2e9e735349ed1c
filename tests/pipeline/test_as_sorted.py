"""--as-sorted gives what sorting, running the job and sorting back gives."""

import os
from pathlib import Path

import numpy as np
import pytest
from answers import noise
from files import MAY_VARY, REV_2, helicon, pipe_with, segy, su, text_record, through

from helicon_cli import (
    DataError,
    DespikeStep,
    Filter,
    FilterStep,
    FxDeconStep,
    GainStep,
    HeliconWarning,
    MedianStep,
    ResampleStep,
    UsageError,
    read_traces,
    stream,
    subtract,
)
from helicon_cli.traces import sorting

PLACES = np.flatnonzero(np.arange(180) % 37 != 5)
X, LINES, CROSSLINES = np.round(100 * noise(len(PLACES), 60)), PLACES // 12, 3 - PLACES % 12
OFFSETS, ORDER = PLACES * 7 % 3, np.argsort(CROSSLINES, kind="stable")


def cube(rows=slice(None), x=X, *binary, **options):
    def words(index):
        j = np.arange(len(X))[rows][index]
        return [
            (1, "i", j),
            (189, "i", LINES[j]),
            (193, "i", CROSSLINES[j]),
            (37, "i", OFFSETS[j]),
            (29, "h", 1 + (j == 40)),
        ]

    return segy(x[rows], *binary, fields=words, **options)


def sorted_back(data, order):
    records = np.frombuffer(data, np.uint8, offset=3600).reshape(len(X), -1)
    return data[:3600] + records[np.argsort(order)].tobytes()


@pytest.fixture(params=[1, 5000, 2**25], autouse=True)
def small_buffers(request, monkeypatch, small_blocks):
    monkeypatch.setattr(sorting, "_BYTES_AT_ONCE", request.param)


@pytest.mark.parametrize("options", [{}, {"dtype": "ibm"}, {"dtype": "int16", "order": "<"}], ids=str)
def test_a_chain(options):
    steps = [
        DespikeStep(patch=(16, 5), threshold=2),
        ResampleStep("2ms"),
        GainStep(agc=20),
        FxDeconStep(2, patch=(32, 6)),
    ]
    job = {"gather": "xline", "where": "offset=:1", "keep_mute": True}
    want = sorted_back(through(cube(ORDER, **options), steps, **job), ORDER)
    assert through(cube(**options), steps, as_sorted="xline", threads=3, **job) == want


def test_two_words_and_segyios_samples():
    order, mix = np.lexsort((CROSSLINES, OFFSETS)), Filter.stencil([1, 2], [0, 1], [0, 1])
    want = sorted_back(through(cube(order), mix, gather="offset"), order)
    for reader in "auto", "segyio":
        assert (
            through(cube(), mix, gather="offset", as_sorted="offset,xline", read={"reader": reader}, pipe=False) == want
        )


def test_a_trailer_another_format_and_no_traces(folder):
    steps, job, trailer = [MedianStep(3)], {"gather": "xline", "as_sorted": "xline"}, text_record("((SEG: EndText))")
    plain = through(cube(), steps, **job)
    assert through(cube(slice(None), X, REV_2, (3529, "i", 1)) + trailer, steps, **job)[3600:] == plain[3600:] + trailer
    assert through(cube(), steps, write={"format": "rsf"}, **job) == through(plain, write={"format": "rsf"})
    assert through(segy([], samples=60), steps, **job) == segy([], samples=60)


def test_a_second_input_is_taken_in_the_firsts_order(folder):
    model, job = np.round(X / 2 + 10 * noise(*X.shape, seed=1)), {"adaptive": 1, "patch": (40, 6), "gather": "xline"}
    for name, data in ("a", cube()), ("sorted-a", cube(ORDER)), ("sorted-b", su(model[ORDER])):
        Path(name).write_bytes(data)
    subtract("sorted-a", "sorted-b", "want", **job)
    with pipe_with(su(model)) as piped:
        subtract("a", piped, "got", as_sorted="xline", **job)
    assert Path("got").read_bytes() == sorted_back(Path("want").read_bytes(), ORDER)
    with pipe_with(su(model[1:])) as piped, pytest.raises(DataError, match="count of traces"):
        subtract("a", piped, "got", as_sorted="xline", **job)


def test_traces_are_numbered_as_the_file_has_them(folder):
    x = X.copy()
    x[[11, 24], 3] = np.nan  # the later one comes first in the sorted order
    Path("in").write_bytes(cube(x=x))
    with pytest.warns(HeliconWarning, match=r"2 traces with NaN.*first is trace 12\)"):
        through(cube(x=x), [MedianStep(3)], gather="xline", as_sorted="xline", read={"nonfinite": "keep"})
    Path("in").write_bytes(cube())
    stream([MedianStep(3)], "in", "out", gather="xline", as_sorted="xline", where="trace=61:")
    got = np.vstack([block.samples for block in read_traces("out")])
    assert np.flatnonzero((got != X).any(axis=1))[0] == 60


def test_neighbours_are_read_and_written_together(folder, monkeypatch):
    calls, preadv, pwrite = [], os.preadv, os.pwrite
    monkeypatch.setattr(sorting, "_BYTES_AT_ONCE", 480 * 88)  # half of the crosslines
    monkeypatch.setattr(os, "preadv", lambda *given: calls.append("read") or preadv(*given))
    monkeypatch.setattr(os, "pwrite", lambda *given: calls.append("write") or pwrite(*given))
    through(cube(), [MedianStep(3)], gather="xline", as_sorted="xline", pipe=False)
    assert 30 < calls.count("write") < calls.count("read") < len(X) / 2


def test_what_cannot_work_is_refused(folder):
    helix = Filter([1, 0.5], [0, 0], trace_lags=[0, 1])
    for steps, cause in ([MedianStep(3)], "needs gather="), ([FilterStep(helix, "adjoint-deconvolve")], "helix"):
        with pytest.raises(UsageError, match=cause):
            through(cube(), steps, as_sorted="xline")
    with pytest.raises(DataError, match="one length"):
        through(segy([X[0], X[1], X[2, :9]], MAY_VARY), [MedianStep(3)], gather="none", as_sorted="xline")
    with pytest.warns(HeliconWarning, match="no effect"):
        assert through(cube(), [GainStep(tpow=0)], as_sorted="xline") == cube()
    assert "second order, pipe" in helicon("chain", "-e", "median --width 3 --as-sorted xline", status=2).stderr
