"""How many CPUs this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from qaprs import _native

_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
# Version 2 of control groups has the quota and its period in one file, and version 1 in two.
_QUOTA_FILES = (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))


def available_threads() -> int:
    """The CPUs this process may use, which affinity or a container's quota can limit."""
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(1, min(count, *_quotas(), _native.MAX_THREADS))


def _quotas() -> Iterator[int]:
    for folder in _folders():
        for names in _QUOTA_FILES:
            # No quota is written `max` in version 2, and -1 in version 1.
            with suppress(OSError, ValueError, ZeroDivisionError):
                quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
                if quota > 0:
                    yield math.ceil(quota / period)


def _folders() -> set[Path]:
    """This process's groups and all above them. In a container, its own is mounted at the top."""
    folders = {_GROUPS, _GROUPS / "cpu"}
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = PurePosixPath(path.lstrip("/"))
                mounts = {_GROUPS / controllers, _GROUPS / "cpu"} if controllers else {_GROUPS}
                folders |= {mount / part for mount in mounts for part in (group, *group.parents)}
    return folders
