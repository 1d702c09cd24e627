"""How much memory this machine, its batch system or its container allows."""

import math
import os
from contextlib import suppress
from pathlib import Path

_GROUPS = Path("/sys/fs/cgroup")


def own_gigabytes() -> float:
    """For one process, as ``ulimit`` sets it."""
    if os.name != "posix":
        return math.inf
    import resource

    caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((cap / 1e9 for cap in caps if cap > 0), default=math.inf)


def shared_gigabytes() -> float:
    """For a command and all its processes: the machine's, or the cap of a job or a container."""
    caps = [1e18]
    with suppress(AttributeError, OSError, ValueError):
        caps.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            group = Path(line.split(":", 2)[2].lstrip("/"))
            for level in (group, *group.parents):
                for path in (level / "memory.max", "memory" / level / "memory.limit_in_bytes"):
                    with suppress(OSError, ValueError):
                        caps.append(int((_GROUPS / path).read_text()))
    return min(caps) / 1e9
