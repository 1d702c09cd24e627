"""Keeps the finished steps of a long job in its output folder, so that it can be resumed."""

import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from circuit.engine.compiler import find_compiler
from normcircuit.errors import UsageError
from normcircuit.store.folder import UNFINISHED, check_output, remove_abandoned
from normcircuit.version import __version__


class Journal:
    """Results by key. Each is one line of JSON, on disk before `add` returns."""

    def __init__(self, path: Path | None = None, entries: Mapping[str, Any] | None = None) -> None:
        self._path, self._entries = path, dict(entries or {})

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, key: object) -> Any:
        """A stored result, or None."""
        return self._entries.get(str(key))

    def add(self, key: object, result: object) -> None:
        """Store a result, unless it is stored already."""
        if str(key) not in self._entries:
            self._entries[str(key)] = result
            if self._path:
                _append(self._path, [str(key), result])


@contextmanager
def journal(
    folder: Path | None, manifest: str, plan: Mapping[str, object], overwrite: bool
) -> Iterator[Journal]:
    """Open the journal of the job that `plan` describes, and remove it once the job has ended well.

    With no folder, nothing is kept.
    """
    if folder is None:
        yield Journal()
        return
    check_output(folder, manifest, overwrite, resuming=True)
    path, lock = folder / f"{UNFINISHED}.jsonl", folder / f"{UNFINISHED}.lock"
    existed = folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        held = FileLock(lock, timeout=0)
        held.acquire()
    except Timeout:
        raise UsageError(f"another command is working in {folder}") from None
    except OSError as error:
        raise UsageError(f"cannot write to {folder}: {error.strerror}") from None
    finished, blocks = False, path.with_suffix(".blocks")
    try:
        kept = Journal(
            path,
            _resume(
                path,
                json.loads(json.dumps({"kind": manifest, **plan, "software": _software()})),
                overwrite,
            ),
        )
        remove_abandoned(folder)
        try:
            yield kept
            finished = True
        finally:
            if finished or not (len(kept) or blocks.exists()):
                shutil.rmtree(blocks, ignore_errors=True)
                path.unlink(missing_ok=True)
    finally:
        lock.unlink(missing_ok=True)
        held.release()
        if not existed and not any(folder.iterdir()):
            folder.rmdir()


def _software() -> dict[str, object]:
    """What must not change between the two halves of a job, since it could move a result."""
    libraries = {name: version(name) for name in ("brian2", "cma", "numpy", "scipy")}
    return {"normcircuit": __version__, **libraries, "compiled": find_compiler() is not None}


def _resume(path: Path, header: Mapping[str, object], overwrite: bool) -> dict[str, Any]:
    lines, whole = [], 0
    if path.exists():
        for line in path.read_bytes().splitlines(keepends=True):
            try:
                lines.append(json.loads(line[: line.index(b"\n")]))
            except ValueError:  # A line that a crash or a full disk cut short.
                break
            whole += len(line)
    if lines and lines[0] == header:
        os.truncate(path, whole)
        return dict(lines[1:])
    blocks = path.with_suffix(".blocks")
    if (len(lines) > 1 or blocks.exists()) and not overwrite:
        earlier = lines[0] if lines else {}
        differing = [key for key in header if earlier.get(key) != header[key]]
        raise UsageError(
            f"{path.parent} holds an unfinished job with other options: it differs in its "
            f"{', '.join(differing[:3])}. Repeat its command to finish it, choose a new folder, or "
            "discard it with --overwrite."
        )
    shutil.rmtree(blocks, ignore_errors=True)
    path.unlink(missing_ok=True)
    _append(path, header)
    return {}


def _append(path: Path, entry: object) -> None:
    try:
        with path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(entry) + "\n")
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise UsageError(
            f"cannot write to {path.parent}: {error.strerror}. Once that is mended, the same "
            "command goes on from here."
        ) from None
