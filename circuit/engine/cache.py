"""Keeps one compiled simulator for each network structure, within a bounded size."""

import hashlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from circuit.engine.compiler import Compiler
from circuit.engine.processes import call_brian
from circuit.errors import CircuitError, SimulationError

DEFAULT_MEGABYTES = 500

_GENERATORS = (
    *("child.py", "codegen.py", "compiler.py", "integrator.py", "network.py"),
    *("pathway.h", "random.h", "speedups.py"),
)
_ENTRY = re.compile(r"[0-9a-f]{24}")
_SEAL = "checksum"


@dataclass(frozen=True)
class Entry:
    """One build. `used` is a Unix time."""

    folder: Path
    size: int
    used: float

    @property
    def cells(self) -> str:
        """Its populations, as text."""
        try:
            structure = json.loads((self.folder / "structure.json").read_bytes())
            return ", ".join(f"{p['size']} {p['name']}" for p in structure["populations"])
        except (OSError, ValueError, KeyError, TypeError):
            return "unfinished or damaged"


def cache_folder() -> Path:
    """``NORMCIRCUIT_CACHE`` if that is set, or else the platform's cache folder."""
    return Path(os.environ.get("NORMCIRCUIT_CACHE") or user_cache_path("normcircuit")).absolute()


def limit() -> float:
    """The bytes that the cache may hold: ``NORMCIRCUIT_CACHE_MB``, or else 500 MB."""
    given = os.environ.get("NORMCIRCUIT_CACHE_MB") or str(DEFAULT_MEGABYTES)
    if not re.fullmatch(r"\d+(\.\d+)?", given):
        raise CircuitError(f"NORMCIRCUIT_CACHE_MB must be a number of megabytes; got {given!r}")
    return 1e6 * float(given)


def entries() -> list[Entry]:
    """Every build, the most recently used first. Nothing else in the folder is ever touched."""
    found = []
    for folder in cache_folder().glob("*"):
        if _ENTRY.fullmatch(folder.name) and (folder / "structure.json").exists():
            with suppress(OSError):  # Another command may be removing it.
                size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
                found.append(Entry(folder, size, folder.stat().st_mtime))
    return sorted(found, key=lambda entry: -entry.used)


def trim(most: float) -> list[Entry]:
    """Remove the least recently used builds, down to `most` bytes. One in use is spared."""
    present, removed = entries(), []
    excess = sum(entry.size for entry in present) - most
    for entry in reversed(present):
        if (excess > 0 or not most) and _remove(entry.folder):
            excess -= entry.size
            removed.append(entry)
    return removed


def _remove(entry: Path) -> bool:
    with ExitStack() as locks:
        try:
            locks.enter_context(FileLock(entry.with_suffix(".lock"), timeout=0))
            for user in entry.parent.glob(f"{entry.name}.user-*"):  # Free if its command died.
                locks.enter_context(FileLock(user, timeout=0))
                user.unlink(missing_ok=True)
        except Timeout:
            return False
        shutil.rmtree(entry, ignore_errors=True)
        return True


@contextmanager
def compiled(
    structure: Mapping[str, Any], compiler: Compiler, on_build: Callable[[], None]
) -> Iterator[Path]:
    """Hold the simulator's folder. `on_build` is called if it must be built first."""
    root, most = cache_folder(), limit()
    entry = root / _key(structure, compiler)
    user = entry.with_suffix(f".user-{uuid.uuid4().hex}")
    with ExitStack() as held:
        try:
            root.mkdir(parents=True, exist_ok=True)
            with FileLock(entry.with_suffix(".lock")):
                held.callback(user.unlink, missing_ok=True)
                held.enter_context(FileLock(user))
                if built := not _intact(entry):
                    on_build()
                    _build(structure, compiler, entry)
                os.utime(entry)
            if built:
                trim(most)
        except OSError as error:
            if not _intact(entry):  # A cache that can only be read still serves what it has.
                raise SimulationError(
                    f"cannot write the build cache in {root}: {error.strerror}. "
                    "Set NORMCIRCUIT_CACHE to a folder that you can write to."
                ) from None
        yield entry


def _build(structure: Mapping[str, Any], compiler: Compiler, entry: Path) -> None:
    shutil.rmtree(entry, ignore_errors=True)
    entry.mkdir(exist_ok=True)
    try:
        call_brian(structure, entry, "generate")
        compiler.build(entry)
        (entry / _SEAL).write_text(_checksum(entry))
    except BaseException:
        shutil.rmtree(entry, ignore_errors=True)
        raise


def _checksum(entry: Path) -> str:
    digest = hashlib.sha256()
    for path in (entry / "main", entry / "manifest.json", *sorted(entry.glob("static_arrays/*"))):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def _intact(entry: Path) -> bool:
    try:
        return (entry / _SEAL).read_bytes() == _checksum(entry).encode() and os.access(
            entry / "main", os.X_OK
        )
    except OSError:
        return False


def _key(structure: Mapping[str, Any], compiler: Compiler) -> str:
    """Hash all that decides the generated source, so that a warm start need not generate it."""
    parts = [structure, _generators(), compiler.command, compiler.macros]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


@cache
def _generators() -> list[str]:
    sources = [Path(__file__).with_name(name).read_text(encoding="utf-8") for name in _GENERATORS]
    return [*sources, version("brian2"), version("sympy")]
