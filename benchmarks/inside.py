"""Two timings inside one process: a call on a single trace, and the part of a flow that has to keep its order.

python benchmarks/inside.py
"""

import os
import shlex
import shutil
import sys
import tempfile
import time
import timeit
from collections import Counter
from contextlib import chdir
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command sets it

import numpy as np
from cases import FLOW, STANDARD, gathers
from scipy.signal import lfilter

from helicon_cli import Filter
from helicon_cli.cli import main
from helicon_cli.pipeline.steps.panels import PanelStage
from helicon_cli.pipeline.threads import Conveyor
from helicon_cli.traces.output import Output
from helicon_cli.traces.reader import TraceReader


def single_calls() -> None:
    taps, x = [1, 0, 0, -0.8], np.random.default_rng(0).standard_normal(2000)
    ghost = Filter(taps)
    operator = ghost.as_operator(2000, inverse=True)
    calls = {
        "lfilter": lambda: lfilter([1], taps, x),
        "Filter.deconvolve": lambda: ghost.deconvolve(x),
        "as_operator": lambda: operator.matvec(x),
    }
    rounds = [[timeit.timeit(call, number=500) / 500 for call in calls.values()] for _ in range(21)]
    for name, seconds in zip(calls, np.median(rounds, axis=0), strict=True):
        print(f"{name}: {1e6 * seconds:.0f} µs")


def serial_share() -> None:
    """On one thread. What is spent outside the conveyor, such as preparing Q, is serial too."""
    spent: Counter[str] = Counter()

    def watch(owner: type, method: str, part: str) -> None:
        inner = getattr(owner, method)

        def timed(*arguments: object) -> object:
            start = time.perf_counter()
            result = inner(*arguments)
            spent[part] += time.perf_counter() - start
            return result

        setattr(owner, method, timed)

    for watched in (TraceReader, "_take", "reading"), (Output, "write", "writing"), (Conveyor, "run", "carrying"):
        watch(*watched)
    for method in "put", "take":
        watch(PanelStage, method, "cutting panels")
    gathers(STANDARD)
    os.remove(shutil.copy("in", "out"))  # a virtual machine pays for memory at its first use
    sys.argv = shlex.split("helicon chain --gather fldr --threads 1 in -o out") + [f"--step={step}" for step in FLOW]
    start = time.perf_counter()
    assert main.run() == 0
    total = time.perf_counter() - start
    spent["preparing"] = total - spent.pop("carrying")
    print(f"the flow: {total:.1f} s; " + ", ".join(f"{part} {seconds / total:.1%}" for part, seconds in spent.items()))


if __name__ == "__main__":
    single_calls()
    with tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None) as folder, chdir(folder):
        serial_share()
