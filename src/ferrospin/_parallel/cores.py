"""How many cores this process can keep busy."""

import functools
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = "/proc/self"


def usable_cores() -> int:
    """Those that it may run on, or fewer if a container's quota gives it less time than they have."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_quotas(_PROCESS)])


@functools.cache
def _quotas(process: str) -> list[int]:
    """In cores, rounded up. A control group is bound by the quota of each group around it too."""
    quotas = []
    with suppress(OSError, ValueError, IndexError):  # not Linux, or not a layout that is known here
        for group in _groups(Path(process)):
            with suppress(OSError, ValueError):  # no quota: no file, or "max"
                time, period = map(int, _limit(group).split())
                if time > 0 and period > 0:
                    quotas.append(-(-time // period))
    return quotas


def _limit(group: Path) -> str:
    """The time allowed in each period, and the period, from version 2 or version 1 of control groups."""
    names = ["cpu.max"] if (group / "cpu.max").exists() else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
    return " ".join((group / name).read_text() for name in names)


def _groups(process: Path) -> Iterator[Path]:
    """The folders of the process's own groups, and of the visible groups around them."""
    own = {}
    for line in _lines(process / "cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _lines(process / "mountinfo"):
        fields = line.split(" ")
        kind, options = fields[-3], fields[-1].split(",")
        if kind in own and (kind == "cgroup2" or "cpu" in options):
            # A container often has only its own part of the tree mounted.
            top, folder = _unescape(fields[3]), Path(_unescape(fields[4]))
            steps = own[kind].relative_to(top).parts if own[kind].is_relative_to(top) else ()
            if ".." not in steps:
                yield from (folder.joinpath(*steps[:depth]) for depth in range(len(steps) + 1))


def _lines(path: Path) -> list[str]:
    return [os.fsdecode(line) for line in path.read_bytes().splitlines()]


def _unescape(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), field)
