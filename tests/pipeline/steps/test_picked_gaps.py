"""A gap that follows a header word."""

import numpy as np
import pytest
from answers import assert_close, noise

from helicon_cli import HeliconError, HeliconWarning, design, predictive_decon

X, DEPTHS = noise(9, 500), [30, 100, 100, 64, 200, 300, 10, 999, 65]
OPTIONS = {"dt": 0.004, "headers": {"swdep": DEPTHS, "offset": np.arange(9) * 100}}


@pytest.mark.parametrize(
    ("text", "options", "window"),
    [
        ("swdep gap\n30 32ms\n300 392ms\n", {}, {}),
        ("Sea floor\r\nGap (s);SWDEP;remark\r\n0,392;300;deep\r\n0,032;30;shelf\r\n", {}, {}),
        ("# swdep gap\n30 8\n300 98\n", {"window": "0:300,200:", "velocity": 3000}, {}),
        ("swdep,start,end,gap\n,ms,ms,ms\n30,40,1600,32\n300,40,1600,392\n", {}, {"window": "10:400"}),
    ],
)
def test_each_trace_equals_a_run_with_its_own_gap(text, options, window, folder):
    (folder / "picks").write_bytes(text.encode("utf-16"))
    gaps = np.floor(np.interp(DEPTHS, [30, 300], [8, 98]) + 0.5).astype(int)
    want = [predictive_decon(X, 6, gap=gap, **options | window, **OPTIONS)[row] for row, gap in enumerate(gaps)]
    assert_close(predictive_decon(X, 6, windows="picks", **options, **OPTIONS), want, 0)


@pytest.mark.parametrize(
    ("job", "text", "options", "words"),
    [
        (design, "swdep gap\n30 8\n", {}, "own gap"),
        (predictive_decon, "swdep gap\n30 8\n", {"gap": 5}, "Leave out gap"),
        (predictive_decon, "swdep gap\n30 0\n", {}, "line 2.*one sample"),
        (predictive_decon, "swdep gap\n30 1ms\n", {}, "one sample"),
        (predictive_decon, "swdep gap\n30 0.032\n", {}, "must be whole"),
        (predictive_decon, "swdep start gap\n30 0 8\n", {}, "start and end"),
    ],
)
def test_refusals(job, text, options, words, folder):
    (folder / "picks").write_text(text)
    with pytest.raises(HeliconError, match=words):
        job(X, 6, windows="picks", **options, **OPTIONS)


def test_a_gap_past_the_window_is_counted(folder):
    (folder / "picks").write_text("swdep gap\n300 8\n999 1000000000\n")
    with pytest.warns(HeliconWarning, match=r"1 trace with a picked gap.*trace 8"):
        assert_close(predictive_decon(X, 6, windows="picks", **OPTIONS)[7], X[7], 0)
