"""The CPU time that a container may use, from Linux's control groups."""

import math
from contextlib import suppress
from pathlib import Path, PurePosixPath

_OWN_GROUPS = Path("/proc/self/cgroup")
_MOUNT = Path("/sys/fs/cgroup")


def cpu_quota() -> float:
    """In cores: the tightest of this process's group and those above it. Infinite where there is none."""
    quotas = [math.inf]
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text(errors="replace").splitlines():
            _, controllers, name = line.split(":", 2)
            # A container may have its own group mounted as the root, with nothing under the group's full name.
            own = PurePosixPath(name.lstrip("/"))
            for group in (own, *own.parents):
                if not controllers:
                    quotas.append(_quota(_MOUNT / group, "cpu.max"))
                elif "cpu" in controllers.split(","):
                    quotas.append(_quota(_MOUNT / "cpu" / group, "cpu.cfs_quota_us", "cpu.cfs_period_us"))
    return min(quotas)


def _quota(folder: Path, *files: str) -> float:
    """For no limit, version 2 writes `max` and version 1 writes -1."""
    with suppress(OSError, ValueError):
        allowed, period = (int(word) for file in files for word in (folder / file).read_text().split())
        if allowed > 0:
            return allowed / period
    return math.inf
