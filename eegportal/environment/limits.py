"""The memory and the cores that this process may use: a container or a Slurm job has fewer."""

import math
from collections.abc import Iterator
from pathlib import Path

import psutil

PROCESS = Path("/proc/self")


def memory_bytes(process: Path = PROCESS) -> int:
    limits = [
        limit
        for group in _groups("memory", process)
        for limit in _numbers(group, "memory.max", "memory.high", "memory.limit_in_bytes")
    ]
    return min([psutil.virtual_memory().total, *limits])


def cores(process: Path = PROCESS) -> int:
    from joblib import cpu_count

    # Joblib knows of affinity, which covers cpusets, but reads the quota of the top group only.
    counts = [cpu_count()]
    for group in _groups("cpu", process):
        match _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                counts.append(math.ceil(quota / period))
    return min(counts)


def _groups(controller: str, process: Path) -> Iterator[Path]:
    """The folders of the process's control group and of those above it, in cgroup v1 and v2."""
    memberships = {}
    for line in _read(process / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            memberships["cgroup" if controllers else "cgroup2"] = Path(path)
    for line in _read(process / "mountinfo").splitlines():
        fields = line.split(" ")
        root, mount, kind, options = fields[3], fields[4], fields[-3], fields[-1]
        if kind in memberships and (kind == "cgroup2" or controller in options.split(",")):
            # A container's mount begins part of the way down the tree.
            own = memberships[kind]
            below = own.relative_to(root) if own.is_relative_to(root) else Path()
            yield from (mount / group for group in (below, *below.parents))


def _numbers(group: Path, *files: str) -> list[int]:
    """Leaves out “max” and -1, which stand for no limit."""
    words = [word for name in files for word in _read(group / name).split()]
    return [int(word) for word in words if word.isdecimal()]


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""
