"""The chart in docs/performance.md."""

from matplotlib.figure import Figure

COLORS = {"Seismic Unix": "#59a14f", "Madagascar": "#e0a030", "script": "#4c78a8", "FFT script": "#4c78a8"}


def draw(results: dict[str, dict[str, float]], path: str) -> None:
    """A bar for each case that has a peer: how many times as fast helicon is as the fastest of them."""
    bars = []
    for name, times in results.items():
        if peer := min(times.keys() & COLORS.keys(), key=times.__getitem__, default=None):
            bars.append((times[peer] / times["helicon"], name, peer))
    bars.sort()
    figure = Figure(figsize=(8.5, 1 + 0.26 * len(bars)), layout="constrained")
    axes = figure.subplots()
    for ratio, name, peer in bars:
        bar = axes.barh(name, ratio - 1, left=1, color=COLORS[peer])
        axes.bar_label(bar, [f"×{ratio:.2g}, {peer.replace('script', 'script in Python')}"], padding=3, size=8)
    axes.set_xscale("log")
    axes.set_xlim(min(bars[0][0] / 30, 0.8) if bars[0][0] < 1 else 0.8, 8 * bars[-1][0])
    axes.axvline(1, color="black", linewidth=0.8)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(labelsize=9)
    axes.margins(y=0.01)
    axes.set_xlabel("helicon's speed over that of the fastest peer, whole command")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=120)
