"""Locks on files, where the file system has them. Some network file systems do not."""

import errno
import os
import tempfile
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from filelock import FileLock


def can_lock(folder: Path) -> bool:
    """Whether a lock can be taken in a folder. `FileLock` would wait for one that cannot."""
    if os.name != "posix":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno == errno.EWOULDBLOCK
    return True


def lock(path: Path, wait: bool = True) -> AbstractContextManager[Any]:
    """Holds nothing where there are no locks. Without `wait`, one that is held raises `Timeout`."""
    return FileLock(path, timeout=-1 if wait else 0) if can_lock(path.parent) else nullcontext()
