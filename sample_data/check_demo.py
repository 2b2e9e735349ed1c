"""Shows in numbers that the ghost is gone.

python sample_data/check_demo.py DEGHOSTED.sgy
"""

import sys
from pathlib import Path

import numpy as np
import segyio
from make_sample_data import GHOST_LAG, without_ghost


def report(deghosted: Path) -> bool:
    truth = without_ghost()
    print(f"{'':8}{'ghost at 12 ms':>16}{'misfit to the ghost-free gather':>34}")
    for name, path in ("before", Path(__file__).with_name("shot.sgy")), ("after", deghosted):
        with segyio.open(str(path), ignore_geometry=True) as file:
            error = file.trace.raw[:] - truth
        echo = truth[:, :-GHOST_LAG]
        ghost = np.vdot(error[:, GHOST_LAG:], echo) / np.vdot(echo, echo)
        misfit = np.linalg.norm(error) / np.linalg.norm(truth)
        print(f"{name:8}{ghost:16.6f}{misfit:34.6f}")
    return bool(misfit < 1e-5)


if __name__ == "__main__":
    sys.exit(0 if report(Path(sys.argv[1])) else "the ghost is still there")
