"""The two ways to simulate one block: a compiled binary, or Brian2's NumPy runtime."""

import errno
import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from circuit.drive import ticks
from circuit.engine.processes import call, call_brian
from circuit.errors import SimulationError

Arrays = Mapping[str, NDArray[Any]]


class Backend(Protocol):
    """Holds a network's values. `run` may be called from several threads at once."""

    name: str

    def run(self, folder: Path, tables: Arrays, seed: int, seconds: float) -> Arrays:
        """Simulate in an empty folder, and return the monitors' flat arrays."""


class Standalone:
    """Brian2's C++ standalone binary, started with a working folder of its own."""

    name = "cpp_standalone"

    def __init__(self, build: Path, values: Arrays, scratch: Path) -> None:
        self._binary = build / "main"
        self._scratch = scratch
        self._manifest = json.loads((build / "manifest.json").read_text(encoding="utf-8"))
        static = shutil.copytree(build / "static_arrays", scratch / "static_arrays")
        for key, (filename, dtype) in self._manifest["static"].items():
            values[key].astype(dtype).tofile(static / filename)
        settable = {key: values[key] for key in values if key not in self._manifest["static"]}
        self._arguments = self._write(scratch, settable)

    def run(self, folder: Path, tables: Arrays, seed: int, seconds: float) -> Arrays:
        arguments = [*self._arguments, *self._write(folder, tables)]
        printed = call(
            "The simulator",
            [str(self._binary), "--results_dir", f"{folder}/", *arguments],
            self._scratch,
            NORMCIRCUIT_SEED=str(seed),
            NORMCIRCUIT_SECONDS=repr(seconds),
        )
        if printed:  # Brian2 prints a line about a file that it could not use, and goes on.
            raise SimulationError(f"The simulator reported a problem:\n{printed}")
        output = {
            key: np.fromfile(folder / filename, dtype)
            for key, (filename, dtype) in self._manifest["outputs"].items()
        }
        _check_whole(output, seconds)
        return output

    def _write(self, folder: Path, values: Arrays) -> list[str]:
        arguments = []
        for key, value in values.items():
            variable, dtype = self._manifest["arguments"][key]
            value.astype(dtype, copy=False).tofile(folder / key)
            arguments.append(f"{variable}={folder / key}")
        return arguments


def _check_whole(output: Arrays, seconds: float) -> None:
    """Brian2 does not notice a full disk, and leaves its files short."""
    for key, values in output.items():
        population, _, name = key.partition(".")
        if name in ("spike_i", "spike_t"):
            whole = list(output[f"{population}.spike_N"]) == [len(values)]
        else:
            whole = len(values) > 0 and (name == "spike_N" or len(values) % ticks(seconds) == 0)
        if not whole:
            raise OSError(errno.ENOSPC, "the simulator's output was cut short")


class Runtime:
    """Brian2's NumPy runtime, in a process for each block."""

    name = "numpy"

    def __init__(self, structure: Mapping[str, Any], values: Arrays) -> None:
        self._structure = structure
        self._values = dict(values)

    def run(self, folder: Path, tables: Arrays, seed: int, seconds: float) -> Arrays:
        np.savez(folder / "values.npz", **self._values, **tables)  # type: ignore[arg-type]
        call_brian(self._structure, folder, "simulate", str(seed), repr(seconds))
        with np.load(folder / "results.npz") as results:
            return dict(results)
