"""How many cores a job may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress


def usable_cores() -> int:
    """The cores that the scheduler or the container allows, which may be fewer than the machine has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *map(math.ceil, cpu_quotas())])


def cpu_quotas(root: str = "") -> Iterator[float]:
    """In cores: the quota of each control group that holds this process, in cgroup v2 and v1."""

    def words_in(path: str) -> list[bytes]:
        with open(root + path, "rb") as file:
            return file.read().split()

    groups = {"", "/cpu"}  # a container sees its own group at the top
    with suppress(OSError, ValueError):
        for line in words_in("/proc/self/cgroup"):
            _, controllers, path = os.fsdecode(line).split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                folder = ",".join(sorted(controllers.split(",")))  # the kernel may list them in the other order
                parts = (f"/{folder}" * bool(folder) + path).rstrip("/").split("/")
                groups.update("/".join(parts[:depth]) for depth in range(1, len(parts) + 1))
    for group in groups:
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            with suppress(OSError, ValueError):
                quota, period = (int(word) for name in names for word in words_in(f"/sys/fs/cgroup{group}/{name}"))
                if quota > 0:
                    yield quota / period
