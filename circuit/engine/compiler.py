"""Finds a C++ compiler and compiles a generated project."""

import os
import shlex
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from circuit.engine.processes import call, in_order

NO_COMPILER = (
    "No working C++ compiler was found, so Brian2's NumPy back end will run instead. It is about "
    "a hundred times slower; fewer repeats shorten the wait. For the fast path install g++ or "
    "clang++ (Debian, Ubuntu or WSL: 'apt install g++'; Fedora: 'dnf install gcc-c++'; macOS: "
    "'xcode-select --install'), or name your compiler in the environment variable CXX."
)

#: A project's two sources: the code that runs at every step, and the code that runs once.
OFTEN, ONCE = "often.cpp", "once.cpp"

_FLAGS = ("-w", "-ffast-math", "-fno-finite-math-only", "-std=c++17")
_EFFORT = {OFTEN: ("-O3", "-fno-tree-slp-vectorize"), ONCE: ("-O1",)}


@dataclass(frozen=True)
class Compiler:
    """A command with its flags, and the predefined macros that name its version and the CPU."""

    command: tuple[str, ...]
    macros: str

    def build(self, folder: Path) -> None:
        """Compile and link a generated project into ``main``."""

        def compile_one(source: str) -> str:
            arguments = [*_EFFORT[source], "-I.", "-c", source, "-o", f"{source}.o"]
            call("The C++ compiler", [*self.command, *arguments], folder)
            return f"{source}.o"

        objects = list(in_order(compile_one, _EFFORT, len(_EFFORT)))
        call("The C++ compiler", [*self.command, *objects, "-o", "main"], folder)
        for name in objects:
            (folder / name).unlink()


def find_compiler() -> Compiler | None:
    """The compiler in ``CXX`` if that is set, or else the first usual one that works."""
    return _probe(os.environ.get("CXX", ""), os.environ.get("PATH", ""))


@cache
def _probe(named: str, path: str) -> Compiler | None:
    """Cached for each search `path`, since a search simulates thousands of times."""
    chosen = shlex.split(named)
    for program in [chosen] if chosen else [["g++"], ["clang++"], ["c++"]]:
        for tuning in (["-march=native"], []):
            command = (*program, *_FLAGS, *tuning)
            try:
                probe = subprocess.run(
                    [*command, "-x", "c++", "-E", "-dM", "-"],
                    input="#include <cstddef>\n",
                    capture_output=True,
                    text=True,
                    errors="replace",
                )
            except OSError:
                break
            if probe.returncode == 0 and "__cplusplus" in probe.stdout:
                return Compiler(command, "\n".join(sorted(probe.stdout.splitlines())))
    return None
