import os

import pytest

from qaprs import _cpus

V1 = "4:memory:/job\n3:cpu,cpuacct:/batch/job\n0::/\n"


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "files", "threads"),
    [
        ("", {}, 16),
        ("0::/\n", {"cpu.max": "max 100000\n"}, 16),
        ("0::/\n", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/a/b\n", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "max 100000"}, 2),
        (V1, v1("cpu", -1), 16),
        (V1, v1("cpu", 50000), 1),
        (V1, v1("cpu,cpuacct", 400000), 4),
        (V1, v1("cpu,cpuacct/batch", 500000) | v1("cpu,cpuacct/batch/job", 900000), 5),
        (V1, v1("cpu,cpuacct/other", 100000), 16),
        ("nonsense", {"cpu.max": "1 0"}, 16),
    ],
)
def test_a_quota_in_either_version_of_control_groups_limits_the_threads(
    tmp_path, monkeypatch, membership, files, threads
):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_cpus, "_GROUPS", tmp_path)
    monkeypatch.setattr(_cpus, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    assert _cpus.available_threads() == threads
