"""The chart in docs/performance.md."""

from matplotlib.figure import Figure

COLORS = {"helicon": "#c0392b", "cp": "0.75", "script": "#4c78a8", "Seismic Unix": "#59a14f", "Madagascar": "#e0a030"}


def draw(results: dict[str, dict[str, float]], path: str) -> None:
    """A group of bars for each case that has a peer besides `cp`."""
    cases = {name: times for name, times in results.items() if len(times.keys() & COLORS.keys() - {"cp"}) > 1}
    figure = Figure(figsize=(8.5, 1 + 0.21 * sum(len(times) + 1 for times in cases.values())), layout="constrained")
    axes = figure.subplots()
    position, ticks = 0, []
    for times in cases.values():
        ticks.append(position + (len(times) - 1) / 2)
        for name, seconds in sorted(times.items(), key=lambda item: item[1]):
            bar = axes.barh(position, seconds, height=0.9, color=COLORS[name])
            axes.bar_label(bar, [f"{'segyio + SciPy' if name == 'script' else name} {seconds:.2f}"], padding=3, size=8)
            position += 1
        position += 1
    axes.set_yticks(ticks, list(cases), size=9)
    axes.invert_yaxis()
    axes.margins(x=0.25, y=0.01)
    axes.set_xlabel("Seconds for the whole command (median; shorter is better)")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=120)
