"""`workers=-1` on a machine with 64 cores, under control groups that are laid out in a folder."""

import os

import pytest

from ferrospin._parallel import cores
from ferrospin._parallel.run import check_workers

V2 = "30 25 0:26 {top} {folder} rw,nosuid shared:4 - cgroup2 cgroup2 rw"
V1 = "31 25 0:27 {top} {folder} rw,nosuid - cgroup cgroup rw,cpu,cpuacct"
CPUSET = "32 25 0:28 {top} {folder} rw - cgroup cgroup rw,cpuset"


def version1(group, quota):
    return {f"{group}/cpu.cfs_quota_us": f"{quota}\n", f"{group}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.skipif(os.name != "posix", reason="has POSIX paths")
@pytest.mark.parametrize(
    ("mount", "top", "own", "files", "expected"),
    [
        (V2, "/", "0::/", {"cpu.max": "200000 100000\n"}, 2),
        (V2, "/", "0::/", {"cpu.max": "250000 100000\n"}, 3),
        (V2, "/", "0::/", {"cpu.max": "1000 100000\n"}, 1),
        (V2, "/", "0::/", {"cpu.max": "max 100000\n"}, 64),
        (V2, "/", "0::/", {"cpu.max": "9900000 100000\n"}, 64),
        (V2, "/", "0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3),
        (V2, "/", "0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "100000 50000"}, 2),
        (V2, "/", "0::/a", {"other/cpu.max": "100000 100000", "a/b/cpu.max": "100000 100000"}, 64),
        (V2, "/", "0::/../outside", {"cpu.max": "100000 100000"}, 64),
        (V2, "/", "0::/", {"cpu.max": "1 0"}, 64),
        (V2, "/", "nonsense", {"cpu.max": "100000 100000"}, 64),
        (V1, "/", "4:cpu,cpuacct:/a/b\n3:cpuset:/\n0::/", version1("a", 400000) | version1("a/b", -1), 4),
        (V1, "/docker/x", "4:cpu,cpuacct:/docker/x", version1(".", 150000), 2),
        (V1, "/docker/x", "4:cpu,cpuacct:/docker/x/job", version1(".", 800000) | version1("job", 500000), 5),
        (V1, "/", "4:cpu,cpuacct:/", version1(".", -1), 64),
        (CPUSET, "/", "4:cpu,cpuacct:/\n3:cpuset:/", version1(".", 100000), 64),
        ("", "/", "0::/", {}, 64),
    ],
)
def test_all_cores_are_those_that_the_quota_pays_for(mount, top, own, files, expected, tmp_path, monkeypatch):
    folder = tmp_path / "control groups"
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    mount = mount.format(top=top, folder=str(folder).replace(" ", r"\040"))
    (tmp_path / "mountinfo").write_text(f"25 1 8:1 / / rw - ext4 /dev/sda1 rw\n{mount}\n")
    (tmp_path / "cgroup").write_text(f"{own}\n")
    monkeypatch.setattr(cores, "_PROCESS", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert check_workers(-1) == expected


def test_a_system_without_control_groups_or_affinity_has_all_its_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(cores, "_PROCESS", str(tmp_path / "absent"))
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    assert check_workers(-1) == 6
