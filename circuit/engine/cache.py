"""Keeps one compiled simulator for each network structure."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock
from platformdirs import user_cache_path

from circuit.engine.compiler import Compiler
from circuit.engine.processes import call_brian
from circuit.errors import SimulationError

_GENERATORS = (
    *("child.py", "codegen.py", "compiler.py", "integrator.py", "network.py"),
    *("pathway.h", "random.h", "tuning.py"),
)


def cache_folder() -> Path:
    """``NORMCIRCUIT_CACHE`` if that is set, or else the platform's cache folder."""
    return Path(os.environ.get("NORMCIRCUIT_CACHE") or user_cache_path("normcircuit")).absolute()


def compiled(
    structure: Mapping[str, Any], compiler: Compiler, on_build: Callable[[], None]
) -> Path:
    """The folder of the simulator for `structure`; `on_build` is called if it must be built."""
    root = cache_folder()
    entry = root / _key(structure, compiler)
    if _complete(entry):
        return entry
    try:
        root.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{entry}.lock"):
            if not _complete(entry):
                on_build()
                with tempfile.TemporaryDirectory(prefix="building-", dir=root) as scratch:
                    project = Path(scratch) / "project"
                    project.mkdir()
                    call_brian(structure, project, "generate")
                    compiler.build(project)
                    shutil.rmtree(entry, ignore_errors=True)
                    project.rename(entry)
    except OSError as error:
        raise SimulationError(
            f"cannot write the build cache in {root}: {error.strerror}. "
            "Set NORMCIRCUIT_CACHE to a folder that you can write to."
        ) from None
    return entry


def _complete(entry: Path) -> bool:
    return all((entry / name).exists() for name in ("main", "manifest.json", "static_arrays"))


def _key(structure: Mapping[str, Any], compiler: Compiler) -> str:
    """Hash all that decides the generated source, so that a warm start need not generate it."""
    sources = [Path(__file__).with_name(name).read_text(encoding="utf-8") for name in _GENERATORS]
    libraries = [version("brian2"), version("sympy")]
    parts = [structure, sources, libraries, compiler.command, compiler.macros]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]
