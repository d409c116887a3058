"""Refusing work that cannot fit in memory, before any of it is allocated."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from sim.checks import UnsuitableSize

MEMBERSHIP = Path("/proc/self/cgroup")
CGROUPS = Path("/sys/fs/cgroup")
_INTERPRETER = 2e8  # bytes that a worker needs before it has any data
_SIZES = ("n", "points", "boot", "reps", "jobs")  # the keys that a user can lower to need less memory


def require_memory(replication: float, keys: Collection[str], workers: int = 1, records: float = 0) -> None:
    """Refuse work that needs more bytes than may be used. The advice names only the `keys` that the study has.

    `replication` are the bytes that one replication needs in each of the `workers`, and `records` those of all results.
    """
    needed = records + workers * (_INTERPRETER + replication)
    available = memory_limit()
    if needed > available:
        names = {key.rpartition(".")[2] for key in keys}
        remedies = [f"lower {name}" for name in _SIZES if name in names]
        if "data" in names:
            remedies.append("use fewer curves")
        advice = ", or ".join(remedies).capitalize()
        raise UnsuitableSize(
            f"This is too large: it needs about {needed / 1e9:,.1f} GB of memory, and {available / 1e9:.1f} GB may be "
            f"used. {advice}."
        )


def memory_limit() -> float:
    """Return the machine's total memory in bytes, or the lower limit of a container or a batch job."""
    return min([psutil.virtual_memory().total, *_cgroup_limits()])


def _cgroup_limits() -> Iterator[int]:
    """Give the memory limits of this process's control groups and of all their parents, for cgroups v1 and v2."""
    version_2 = (CGROUPS, "memory.max")
    version_1 = (CGROUPS / "memory", "memory.limit_in_bytes")
    places = [(root, Path(), name) for root, name in (version_2, version_1)]
    with suppress(OSError, ValueError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                root, name = version_1 if controllers else version_2
                places.append((root, Path(group.lstrip("/")), name))
    for root, path, name in places:
        for folder in (path, *path.parents):
            with suppress(OSError, ValueError):  # absent, or `max`
                yield int((root / folder / name).read_text())
