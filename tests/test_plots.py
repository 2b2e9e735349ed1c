"""Pictures, read back through the figure that is saved."""

import os
import re

import numpy as np
import pytest
from answers import noise
from files import helicon, pipe_with, segy, su
from matplotlib.figure import Figure

from helicon_cli import ReadOptions
from helicon_cli.plots import section
from helicon_cli.plots.trace_figure import Look, plot_sections


def section_of(data, *traces):
    with pipe_with(data) as path:
        return section.read_section(path, ReadOptions(), *traces)


def test_the_conventions_of_the_field(monkeypatch, folder):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    tone = np.tile(np.sin(2 * np.pi * 25 * 0.004 * np.arange(500)), (70, 1))
    delayed = lambda index: [(109, "h", 1000)]  # noqa: E731
    plot_sections([section_of(segy(gain * tone, fields=delayed)) for gain in (1, 10)], Look(percentile=90), "a.png")

    weak, strong, _, spectra = figures[0].axes
    assert weak.get_ylim() == pytest.approx((3, 1))
    assert weak.images[0].get_clim() == strong.images[0].get_clim() == pytest.approx((-9.51, 9.51), abs=0.01)
    assert (weak.get_ylabel(), spectra.get_xlabel()) == ("Time (s)", "Frequency (Hz)")
    peaks = [max(line.get_xydata().tolist(), key=lambda point: point[1]) for line in spectra.lines]
    assert peaks == [pytest.approx([25, -20]), pytest.approx([25, 0])]


def test_a_fading_record_gets_a_gain_that_the_picture_names(folder):
    (folder / "a").write_bytes(su(noise(9, 800) / np.arange(20, 820) ** 2))
    for flags, named in ([], True), (["--tpow=0"], False):
        helicon("plot", "a", "-o", "a.svg", *flags)
        assert ("t^2" in (folder / "a.svg").read_text()) == named


def test_a_large_file_is_thinned_evenly_and_keeps_its_spikes(small_blocks, monkeypatch):
    monkeypatch.setattr(section, "MOST_TRACES", 20)
    monkeypatch.setattr(section, "MOST_ROWS", 10)
    x = np.zeros((100, 37))
    x[:, 21] = -np.arange(1, 101)
    thinned = section_of(su(x))
    assert (thinned.stride, thinned.pooled) == (8, 4)
    assert thinned.traces[:, 5].tolist() == list(range(-1, -101, -8))
    assert section_of(su(x), 40, 43).traces[:, 5].tolist() == [-41, -42, -43]


def test_a_name_is_shown_as_it_is(folder):
    name = r"_a$\frac$ <b>.su"
    (folder / name).write_bytes(su([noise(n) for n in (50, 70)]))
    assert helicon("plot", name, "-o", "a.svg").stderr == ""
    assert len(re.findall(re.escape(r"_a$\frac$ &lt;b&gt;.su"), (folder / "a.svg").read_text())) == 2


def test_nothing_to_draw(folder):
    assert "all zero" in helicon("plot", "-o", "a.png", stdin=su(np.zeros((2, 9)))).stderr
    assert "no trace 1" in helicon("plot", "-o", "b.png", stdin=segy([], samples=9), status=1).stderr
    assert os.listdir(folder) == ["a.png"]


@pytest.mark.parametrize(
    ("package", "arguments", "extra"),
    [
        ("matplotlib", ["plot", "-o", "a.png"], "plot"),
        ("matplotlib", ["inspect", "--taps=1", "--plot", "a.png"], "plot"),
        ("distributed", ["filter", "--taps=1", "a", "-o", "b", "--scheduler", "127.0.0.1:1"], "cluster"),
    ],
)
def test_a_missing_extra_says_how_to_install_it(package, arguments, extra, folder):
    (folder / f"{package}.py").write_text("raise ModuleNotFoundError(name=__name__)")
    message = helicon(*arguments, status=1, env=os.environ | {"PYTHONPATH": str(folder)}).stderr
    assert f"pip install '.[{extra}]'" in message
