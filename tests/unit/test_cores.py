"""The default number of workers, with the control groups of a container on a host of 64 cores."""

import os

import pytest

from sidesway_service.cli import cpu_quota
from sidesway_service.cli.options import cores

V1 = "5:cpuset:/\n4:cpu,cpuacct:/docker/a\n0::/"


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "200000 100000\n"}, 2),
        ("0::/", {"cpu.max": "125000 50000\n"}, 3),
        ("0::/", {"cpu.max": "10000 100000\n"}, 1),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/", {"cpu.max": "10000000 100000\n"}, 64),
        ("0::/pods/a:b", {"pods/cpu.max": "300000 100000", "pods/a:b/cpu.max": "800000 100000"}, 3),
        ("0::/pods/a", {"pods/cpu.max": "max 100000", "pods/a/cpu.max": "4 1", "pods/b/cpu.max": "1 1"}, 4),
        (V1, v1("cpu", 400000), 4),
        (V1, v1("cpu/docker", 200000) | v1("cpu/docker/a", -1), 2),
        (V1, v1("cpu", -1), 64),
        (None, {}, 64),
    ],
)
def test_a_cpu_quota_counts(tmp_path, monkeypatch, groups, files, expected):
    for name, text in (files | ({"own": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cpu_quota, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(cpu_quota, "_MOUNT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    assert cores() == expected
