"""Control groups as Docker, Kubernetes and Slurm lay them out, built in a folder."""

import joblib
import psutil
import pytest

from eegportal.environment import limits

V2 = "42 32 0:39 {root} {top} rw,relatime shared:9 - cgroup2 cgroup2 rw"
V1 = (
    "33 32 0:30 {root} {top}/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "35 32 0:32 {root} {top}/cpuset rw - cgroup cgroup rw,cpuset\n"
    "36 32 0:33 {root} {top}/memory rw - cgroup cgroup rw,memory"
)
NO_LIMIT_V1 = 9223372036854771712
HOST = (psutil.virtual_memory().total, 64)
LAYOUTS = {
    "docker-v2": (
        ("0::/", V2, "/"),
        {"memory.max": 500_000_000, "memory.high": "max", "cpu.max": "150000 100000"},
        (500_000_000, 2),
    ),
    "docker-v1": (
        ("4:memory:/docker/a\n3:cpuset:/other\n2:cpu,cpuacct:/docker/a", V1, "/docker/a"),
        {
            "memory/memory.limit_in_bytes": 400_000_000,
            "cpu,cpuacct/cpu.cfs_quota_us": 50_000,
            "cpu,cpuacct/cpu.cfs_period_us": 100_000,
        },
        (400_000_000, 1),
    ),
    "slurm-v2": (
        ("0::/slurm/job_7/step_0/task_0", V2, "/"),
        {
            "slurm/memory.max": 900_000_000,
            "slurm/job_7/memory.max": 300_000_000,
            "slurm/job_7/cpu.max": "400000 100000",
            "slurm/job_7/step_0/task_0/memory.max": "max",
            "slurm/job_7/step_0/task_0/cpu.max": "max 100000",
            "slurm/job_8/memory.max": 1,
        },
        (300_000_000, 4),
    ),
    "slurm-v1": (
        ("4:memory:/slurm/job_7/step_0\n2:cpu,cpuacct:/\n0::/", V1, "/"),
        {
            "memory/slurm/job_7/memory.limit_in_bytes": 200_000_000,
            "memory/slurm/job_7/step_0/memory.limit_in_bytes": NO_LIMIT_V1,
            "cpu,cpuacct/cpu.cfs_quota_us": -1,
            "cpu,cpuacct/cpu.cfs_period_us": 100_000,
        },
        (200_000_000, 64),
    ),
    "unlimited": (("0::/user", V2, "/"), {"user/memory.max": "max"}, HOST),
}


@pytest.fixture(autouse=True)
def _a_large_host(monkeypatch):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 64)


@pytest.mark.parametrize(("process", "files", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_tightest_group_above_the_process_is_its_limit(tmp_path, process, files, expected):
    groups, mounts, root = process
    (tmp_path / "cgroup").write_text(groups)
    (tmp_path / "mountinfo").write_text(mounts.format(root=root, top=tmp_path / "top"))
    for name, value in files.items():
        (path := tmp_path / "top" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{value}\n")
    assert (limits.memory_bytes(tmp_path), limits.cores(tmp_path)) == expected


def test_without_control_groups_the_host_is_the_limit(tmp_path):
    assert (limits.memory_bytes(tmp_path), limits.cores(tmp_path)) == HOST
