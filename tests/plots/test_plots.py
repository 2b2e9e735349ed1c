"""Pictures, read back through the figure that is saved."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from answers import assert_close, noise
from files import SAMPLE_DATA, cube, helicon, pipe_with, segy, su
from matplotlib.figure import Figure
from matplotlib.image import imread

from helicon_cli import DataError, ReadOptions, UsageError, plot
from helicon_cli.plots import section, time_slice
from helicon_cli.plots.trace_figure import Style, plot_sections


def section_of(data, *traces):
    with pipe_with(data) as path:
        return section.read_sections([path], ReadOptions(), section.View(*traces))[0]


@pytest.fixture
def figures(monkeypatch, folder):
    saved = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: saved.append(figure))
    return saved


def drawn(figures, *files, **options):
    """The axes of the picture of these files, as images."""
    for number, data in enumerate(files):
        Path(str(number)).write_bytes(data)
    plot([str(number) for number in range(len(files))], "a.png", style="image", **options)
    return figures[-1].axes


def shown(axes):
    return np.asarray(axes.images[0].get_array()).T / axes.images[0].get_clim()[1]


def test_the_conventions_of_the_field(figures):
    tone = np.tile(np.sin(2 * np.pi * 25 * 0.004 * np.arange(500)), (70, 1))
    delayed = lambda index: [(109, "h", 1000)]  # noqa: E731
    plot_sections(
        [section_of(segy(gain * tone, fields=delayed)) for gain in (1, 10)],
        section.View(),
        Style(None, "shared", 90),
        False,
        "a.png",
    )

    weak, strong, spectra = figures[0].axes
    assert weak.get_ylim() == pytest.approx((3, 1))
    assert weak.images[0].get_clim() == strong.images[0].get_clim() == pytest.approx((-9.51, 9.51), abs=0.01)
    assert (weak.get_ylabel(), spectra.get_xlabel()) == ("Time (s)", "Frequency (Hz)")
    peaks = [max(line.get_xydata().tolist(), key=lambda point: point[1]) for line in spectra.lines]
    assert peaks == [pytest.approx([25, -20]), pytest.approx([25, 0])]


@pytest.mark.slow
def test_a_fading_record_gets_a_gain_that_the_picture_names(folder):
    for flags, named in ([], True), (["--tpow=0"], False):
        helicon("plot", SAMPLE_DATA / "field.sgy", "-o", "a.svg", *flags)
        assert ("× t^" in (folder / "a.svg").read_text()) == named


def test_a_large_file_is_thinned_evenly_and_keeps_its_spikes(small_blocks, monkeypatch):
    monkeypatch.setattr(section, "MOST_TRACES", 20)
    monkeypatch.setattr(section, "MOST_ROWS", 10)
    x = np.zeros((100, 37))
    x[:, 21] = -np.arange(1, 101)
    thinned = section_of(su(x))
    assert (thinned.stride, thinned.pooled) == (8, 4)
    assert thinned.traces[:, 5].tolist() == list(range(-1, -101, -8))
    assert section_of(su(x), 40, 43).traces[:, 5].tolist() == [-41, -42, -43]


def test_thinning_keeps_the_polarity_of_a_wavelet_whose_trough_is_the_larger():
    x = np.zeros((1, 60_000))
    x[0, 33_001:33_004] = 2, -3, 1
    trace = section_of(su(x)).traces[0]
    assert trace[trace != 0].tolist() == [2, -3]


def test_no_panel_is_blank(figures):
    x = noise(70, 200)
    loud = np.vstack([1e4 * x[:2], x[2:]])
    assert min(shown(axes).std() for axes in drawn(figures, su(x), su(x / 100))[:2]) > 0.2
    assert shown(drawn(figures, su(loud))[0])[2:].std() > 0.1
    assert shown(drawn(figures, su(x), su(x / 100), scale="shared")[1]).std() < 0.01


@pytest.mark.parametrize("traces", [1, 40])
def test_a_signature_gets_no_gain(traces, figures):
    signature = np.exp(-np.arange(1000) / 120) * (np.arange(1000) % 100 == 20)
    trace = shown(drawn(figures, su(np.tile(signature, (traces, 1))))[0])[0]
    assert trace[120] / trace[20] == pytest.approx(signature[120] / signature[20], rel=1e-5)


def test_times_agc_autocorrelation_and_difference(figures):
    x, y = noise(20, 300) * np.exp(-np.arange(300) / 30), noise(20, 300, seed=1)
    files = [su(data, fields=lambda index: [(109, "h", 100)]) for data in (x, y)]
    axes = drawn(figures, *files, times="0.3s:0.5s", clip=100, tpow=0, autocorrelation=9, difference=True)
    assert axes[0].get_ylim() == pytest.approx((0.5, 0.3))
    clip = np.abs(y[:, 50:100]).max()
    assert_close(np.asarray(axes[4].images[0].get_array()).T, np.clip((x - y)[:, 50:100], -clip, clip), 1e-6)
    r = np.correlate(y[3, 50:100], y[3, 50:100], "full")[49:59]
    assert_close(shown(axes[3])[3], np.clip(2 * r / r[0], -1, 1))
    levelled = np.asarray(drawn(figures, files[0], agc=21, clip=100)[0].images[0].get_array()).T
    assert levelled[3, 250] == pytest.approx(x[3, 250] / np.sqrt(np.mean(x[3, 240:261] ** 2)), rel=1e-5)
    with pytest.raises(DataError, match="same traces"):
        drawn(figures, su(x), su(x[1:]), difference=True)


def test_an_auxiliary_trace_is_not_in_the_spectrum():
    x = noise(5, 100)
    marked = su(np.vstack([x, 1e3 * x[:1]]), fields=lambda index: [(29, "h", 6 if index == 5 else 1)])
    assert_close(section_of(marked).spectra[0], section_of(su(x)).spectra[0])


def test_each_trace_is_drawn_at_its_own_start_time(figures):
    x = np.zeros((20, 300))
    x[:10, 100] = x[10:, 150] = 1  # at 0.6 s in all
    data = su(x, fields=lambda index: [(109, "h", 200 * (index < 10))])
    for options, top in ({}, 0), ({"times": "0.4s:1s"}, 0.4):
        axes = drawn(figures, data, **options)[0]
        assert axes.get_ylim()[1] == pytest.approx(top)
        assert top + 0.004 * shown(axes).argmax(axis=1) == pytest.approx([0.6] * 20)


def test_a_short_first_trace_does_not_decide_the_times(figures):
    assert shown(drawn(figures, su([noise(20), *noise(5, 300)]), times="100:200")[0]).shape == (6, 100)


def test_the_spectrum_has_the_gain_of_time_but_no_agc(figures):
    x = noise(40, 1000) * 1e-2 / np.maximum(np.arange(1000) * 0.004, 0.2) ** 2
    x[:, 10:35] += np.hanning(25) * np.sin(2 * np.pi * 0.1 * np.arange(25)) * 5  # first breaks

    def hump(**options):
        frequencies, levels = drawn(figures, su(x), **options)[-1].lines[0].get_data()
        return levels[(frequencies > 20) & (frequencies < 30)].mean() - levels[frequencies > 60].mean()

    assert hump(agc=50) == hump(tpow=0) > 15 > 5 > hump(tpow=2)
    plain, levelled = (drawn(figures, su(x), fk=True, tpow=0, agc=agc)[1].images[0].get_array() for agc in (None, 50))
    assert np.array_equal(plain, levelled)


@pytest.mark.slow
def test_the_users_settings_do_not_change_the_picture(folder):
    (folder / "rc").write_text("image.origin: lower\nsavefig.dpi: 20\naxes.grid: True")
    settings = {"MPLBACKEND": "inline", "MATPLOTLIBRC": str(folder / "rc")}
    pictures = [helicon("plot", "-o", "-", stdin=su(noise(70, 50)), env=os.environ | more) for more in ({}, settings)]
    assert (pictures[0].stdout, "") == (pictures[1].stdout, pictures[1].stderr)


def test_a_name_is_shown_as_it_is(folder):
    name = r"_a$\frac$ <b>.su"
    (folder / name).write_bytes(su([noise(n) for n in (50, 70)]))
    assert helicon("plot", name, "-o", "a.svg").stderr == ""
    assert len(re.findall(re.escape(r"_a$\frac$ &lt;b&gt;.su"), (folder / "a.svg").read_text())) == 2


@pytest.mark.slow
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


@pytest.mark.parametrize("traces", [64, 1500])
def test_an_event_lies_on_its_slope_in_the_fk_picture(traces, figures):
    x = np.cos(2 * np.pi * 25 * (0.004 * np.arange(200) - 0.008 * np.arange(traces)[:, None]))
    loud, weak = (one for one in drawn(figures, su(x), su(x / 10), fk=True) if one.get_title().startswith("f-k"))
    levels = np.asarray(loud.images[0].get_array())
    row, column = np.unravel_index(levels.argmax(), levels.shape)
    assert (125 * row / (len(levels) - 1), column / levels.shape[1] - 0.5) == pytest.approx((25, 0.2), abs=0.004)
    assert (levels.max(), weak.images[0].get_array().max()) == pytest.approx((0, -20), abs=1e-4)
    k, f = next(text.get_position() for text in loud.texts if text.get_text() == "8ms")
    assert k / f == pytest.approx(0.008)


@pytest.mark.parametrize(("hertz", "top", "steepest"), [(70, 125, "32ms"), (40, 62.5, "64ms"), (5, 15.625, "256ms")])
def test_the_fk_picture_leaves_out_high_frequencies_that_are_empty(hertz, top, steepest, figures):
    x = np.cos(2 * np.pi * hertz * 0.004 * np.arange(800)) * np.ones((16, 1))
    axes = next(one for one in drawn(figures, su(x), fk=True) if one.get_title().startswith("f-k"))
    assert (axes.get_ylim(), axes.texts[-1].get_text()) == ((top, 0), steepest)


def test_traces_are_numbered_by_a_header_word(figures):
    axes = drawn(figures, su(noise(11, 50), fields=lambda index: [(37, "i", 500 - 25 * index)]), label="offset")[0]
    assert axes.get_xlabel() == "offset"
    assert [text.get_text() for text in axes.get_xticklabels()] == [f"{525 - 25 * x:g}" for x in axes.get_xticks()]


VOLUME = noise(9, 12, 30).astype("f4")


def test_where_chooses_a_crossline_and_traces_count_among_those(figures, small_blocks):
    axes = drawn(figures, cube(VOLUME), where="xline=53", traces=(3, 7), label="iline", clip=100)[0]
    assert_close(shown(axes), VOLUME[2:7, 3] / np.abs(VOLUME[2:7, 3]).max(), 1e-6)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["12", "13", "14", "15", "16"]
    with pytest.raises(DataError, match="no trace meets where= on xline"):
        drawn(figures, cube(VOLUME), where="xline=5")
    with pytest.raises(DataError, match="chooses 9 traces"):
        drawn(figures, cube(VOLUME), where="xline=53", traces=(10, None))


def sliced(figures, data, time, **options):
    Path("cube").write_bytes(data)
    plot("cube", "a.png", slice=time, **options)
    return figures[-1].axes[0].images[0]


def test_a_slice_of_a_ragged_cube_in_any_order(figures, small_blocks):
    places = np.random.default_rng(0).permutation(np.argwhere(np.add.outer(np.arange(9), np.arange(12)) % 5 > 0))
    words = lambda n: [(189, "i", 100 + 2 * places[n, 0]), (193, "i", places[n, 1] - 3), (109, "h", 8 * (n % 2))]  # noqa: E731
    image, want = sliced(figures, segy(VOLUME[*places.T], fields=words), "41ms"), np.full((9, 12), np.nan)
    want[*places.T] = VOLUME[*places.T, 10 - 2 * (np.arange(len(places)) % 2)]
    assert np.array_equal(image.get_array().filled(np.nan), want, equal_nan=True)
    assert (image.get_extent(), image.origin) == ([-3.5, 8.5, 99, 117], "lower")


def test_a_large_slice_is_thinned(figures, small_blocks, monkeypatch):
    monkeypatch.setattr(time_slice, "_MOST_POINTS", 60)
    assert np.array_equal(sliced(figures, cube(VOLUME), 4).get_array(), VOLUME[::2, ::2, 4])


def test_a_slice_that_cannot_be_drawn(figures):
    with pytest.raises(DataError, match="iline and xline"):
        sliced(figures, segy(VOLUME[0]), "40ms")
    with pytest.raises(DataError, match="no trace has a sample"):
        sliced(figures, cube(VOLUME), "4s")
    with pytest.raises(UsageError, match="draws no section"):
        sliced(figures, cube(VOLUME), "40ms", agc="100ms")


@pytest.mark.slow
def test_the_caption_says_when_pixels_dim_high_frequencies_and_both_cures_work(folder, monkeypatch):
    saved, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda figure, *a, **k: (saved.append(figure), save(figure, *a, **k)))
    Path("in").write_bytes(su(np.tile(np.sin(2 * np.pi * 80 * 0.004 * np.arange(3000)), (70, 1))))

    def contrast(**options):
        plot("in", "a.png", **options)
        pixels = imread("a.png")[..., 0]
        return pixels[len(pixels) // 5 : len(pixels) // 2, pixels.shape[1] // 2].std(), saved[-1].get_suptitle()

    (dim, caption), *cured = contrast(), contrast(times="0:2s"), contrast(dpi=620)
    assert re.search("no gain.*samples share each row.*--times.*--dpi", caption, re.DOTALL)
    assert all(clear > 1.5 * dim and caption == "true amplitude; positive is black" for clear, caption in cured)


def test_a_difference_of_a_few_spikes_is_drawn_on_the_datas_scale(figures):
    x = noise(80, 100)
    for name, traces in ("a.sgy", x + 1e4 * (x > 3.2)), ("b.sgy", x):
        Path(name).write_bytes(segy(traces))
    plot(["a.sgy", "b.sgy"], "a.png", difference=True, tpow=0)
    assert max(axes.images[0].get_clim()[1] for axes in figures[-1].axes[:3]) < 4


def test_a_thinned_difference_is_not_called_all_zero(figures):
    x = noise(1100, 8)
    for name, traces in ("a.sgy", x), ("b.sgy", x + (np.arange(1100) == 501)[:, None]):
        Path(name).write_bytes(segy(traces))
    plot(["a.sgy", "b.sgy"], "a.png", difference=True)
    assert figures[-1].axes[2].get_title().endswith("zero in what is shown")
