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
from cases import GROUPS, MANY_ROUNDS, PEERS, STANDARD, Case, Run
from inputs import read_some

STOPWATCH = Path(__file__).resolve().with_name("stopwatch.py")
_SECONDS_WORTH_REPEATING = 0.35


class Timing(NamedTuple):
    seconds: float
    """The median."""
    mebibytes: float
    best: float = 0
    worst: float = 0


def remove_output() -> None:
    shutil.rmtree("out", ignore_errors=True)
    Path("out").unlink(missing_ok=True)


def time_once(run: Run) -> Timing:
    remove_output()
    os.sync()  # so that no run pays for the one before
    done = subprocess.run([sys.executable, "-S", STOPWATCH, run.command], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{run.command} failed:\n{done.stderr}")
    return Timing(*map(float, done.stdout.split()[-2:]))


def with_release(case: Case, release: str | None) -> Case:
    """Adds the same command as an earlier release runs it, if that release has the feature."""
    ours = case.runs["helicon"]
    if not release or case.is_new or "--scheduler" in ours.command:
        return case
    theirs = ours._replace(command=ours.command.replace("helicon ", f"{release} ", 1))
    return case._replace(runs=case.runs | {"release": theirs})


def measure(case: Case, rounds: int) -> dict[str, Timing]:
    """A first round warms the caches and checks that the results agree. The others are timed."""
    runs = {name: run for name, run in case.runs.items() if all(map(shutil.which, run.needs))}
    ours, first_round = None, []
    for name, run in runs.items():
        first_round.append(time_once(run))
        if run.result:
            result = read_some(Path("out"), run.result)[:, case.compared]
            ours = result if ours is None else ours
            difference = np.abs(result[:, : ours.shape[1]] - ours).max() / np.abs(ours).max()
            if not difference <= case.tolerance:
                raise SystemExit(f"{case.name}: {name} differs from helicon by {difference:.2g} of the peak")
    rounds = rounds if case.rounds is None else case.rounds
    rounds *= 5 if max(first_round).seconds < _SECONDS_WORTH_REPEATING else 1
    table = [[time_once(run) for run in runs.values()] for _ in range(rounds)] or [first_round]
    remove_output()
    results = {}
    for name, timings in zip(runs, zip(*table, strict=True), strict=True):
        seconds = [timing.seconds for timing in timings]
        results[name] = Timing(
            statistics.median(seconds), max(t.mebibytes for t in timings), min(seconds), max(seconds)
        )
    return results


def row(case: Case, timings: dict[str, Timing]) -> str:
    def seconds(timing: Timing) -> str:
        spread = f" [{timing.best:.3g} to {timing.worst:.3g}]" if (case.rounds or 0) >= MANY_ROUNDS else ""
        return f"{timing.seconds:.3g} s{spread}"

    ours = timings["helicon"]
    peers = [
        f"{peer} {seconds(t)} (×{t.seconds / ours.seconds:.2f})" for peer, t in timings.items() if peer != "helicon"
    ]
    return f"| {case.name} | {seconds(ours)} | {ours.mebibytes:.0f} MiB | {'; '.join(peers)} |"


@click.command(help=__doc__)
@click.argument("groups", nargs=-1, type=click.Choice(list(GROUPS)))
@click.option("--rounds", default=5, show_default=True, help="Timed runs of each command, unless its case says.")
@click.option("--scale", default=1.0, show_default=True, help="Shrink the files, for a trial. At 1 they need 9 GB.")
@click.option("--folder", default="/dev/shm" if os.path.isdir("/dev/shm") else None, show_default=True)
@click.option("--release", metavar="COMMAND", help="The helicon of an earlier release, to time beside this one.")
@click.option("--chart", type=click.Path(resolve_path=True), help="Draw the comparisons with peers in this PNG.")
def main(
    groups: tuple[str, ...], rounds: int, scale: float, folder: str | None, release: str | None, chart: str | None
) -> None:
    os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    subprocess.run(["helicon", "--version"], check=True)
    if missing := [peer for peer in PEERS if not shutil.which(peer)]:
        print(f"Not on PATH, so left out: {', '.join(missing)}")
    print("\n| case | helicon | peak memory | beside it: time (× helicon's) |\n|---|---|---|---|")

    results = {}
    with tempfile.TemporaryDirectory(dir=folder) as scratch, chdir(scratch):
        for group in groups or GROUPS:
            for case in GROUPS[group](STANDARD._replace(traces=round(scale * STANDARD.traces))):
                results[case.name] = measure(with_release(case, release), rounds)
                print(row(case, results[case.name]), flush=True)
    if chart:
        from chart import draw

        draw({name: {peer: t.seconds for peer, t in timings.items()} for name, timings in results.items()}, chart)


if __name__ == "__main__":
    main()
