"""Runs one shell command, and prints its seconds and its largest process's peak memory in MiB.

It is a process of its own because a child inherits its parent's high-water mark of memory.
"""

import os
import sys
import time

start = time.perf_counter()
child = os.posix_spawnp("bash", ["bash", "-o", "pipefail", "-c", sys.argv[1]], os.environ)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status != 0)
