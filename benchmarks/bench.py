"""Times whole commands beside their peers, taking turns, on generated files in memory-backed storage."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from cases import GROUPS, STANDARD, Case, Run
from inputs import read_some

STOPWATCH = Path(__file__).resolve().with_name("stopwatch.py")
_SECONDS_WORTH_REPEATING = 0.2


class Timing(NamedTuple):
    seconds: float
    mebibytes: float


def remove_output() -> None:
    shutil.rmtree("out", ignore_errors=True)
    Path("out").unlink(missing_ok=True)


def time_once(run: Run) -> Timing:
    remove_output()
    done = subprocess.run([sys.executable, "-S", STOPWATCH, run.command], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{run.command} failed:\n{done.stderr}")
    return Timing(*map(float, done.stdout.split()[-2:]))


def measure(case: Case, rounds: int) -> dict[str, Timing]:
    """A first round warms the caches and checks that the results agree. The others are timed."""
    runs = {name: run for name, run in case.runs.items() if all(map(shutil.which, run.needs))}
    ours = None
    slowest = 0.0
    for name, run in runs.items():
        slowest = max(slowest, time_once(run).seconds)
        if run.result:
            result = read_some(Path("out"), run.result)
            ours = result if ours is None else ours
            difference = np.abs(result[:, : ours.shape[1]] - ours).max() / np.abs(ours).max()
            if not difference <= case.tolerance:
                raise SystemExit(f"{case.name}: {name} differs from helicon by {difference:.2g} of the peak")
    rounds *= 5 if slowest < _SECONDS_WORTH_REPEATING else 1
    table = [[time_once(run) for run in runs.values()] for _ in range(rounds)]
    remove_output()
    return {
        name: Timing(statistics.median(t.seconds for t in timings), max(t.mebibytes for t in timings))
        for name, timings in zip(runs, zip(*table, strict=True), strict=True)
    }


def row(name: str, timings: dict[str, Timing]) -> str:
    ours = timings["helicon"]
    peers = [
        f"{peer} {t.seconds:.3g} s (×{t.seconds / ours.seconds:.3g}, {t.mebibytes:.0f} MiB)"
        for peer, t in timings.items()
        if peer != "helicon"
    ]
    return f"| {name} | {ours.seconds:.3g} s | {ours.mebibytes:.0f} MiB | {'; '.join(peers)} |"


@click.command(help=__doc__)
@click.argument("groups", nargs=-1, type=click.Choice(list(GROUPS)))
@click.option("--rounds", default=5, show_default=True, help="Timed runs of each command.")
@click.option("--scale", default=1.0, show_default=True, help="Shrink the files, for a trial. At 1 they need 9 GB.")
@click.option("--folder", default="/dev/shm" if os.path.isdir("/dev/shm") else None, show_default=True)
@click.option("--chart", type=click.Path(resolve_path=True), help="Draw the comparisons with peers in this PNG.")
def main(groups: tuple[str, ...], rounds: int, scale: float, folder: str | None, chart: str | None) -> None:
    os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    subprocess.run(["helicon", "--version"], check=True)
    if missing := [peer for peer in ("suconv", "supef", "sfhelicon") if not shutil.which(peer)]:
        print(f"Not on PATH, so left out: {', '.join(missing)}")
    print("\n| case | helicon | peak memory | beside it: time (× helicon's, peak memory) |\n|---|---|---|---|")

    results = {}
    with tempfile.TemporaryDirectory(dir=folder) as scratch, chdir(scratch):
        for group in groups or GROUPS:
            for case in GROUPS[group](STANDARD._replace(traces=round(scale * STANDARD.traces))):
                results[case.name] = measure(case, rounds)
                print(row(case.name, results[case.name]), flush=True)
    if chart:
        from chart import draw

        draw({name: {peer: t.seconds for peer, t in timings.items()} for name, timings in results.items()}, chart)


if __name__ == "__main__":
    main()
