"""Speeds up the C++ that Brian2 wrote, and changes none of its arithmetic on the cells."""

import re
from pathlib import Path

from circuit.engine.compiler import OFTEN, ONCE

_EVERY_STEP = re.compile(r"network\.add\(&\w+, _run_(\w+)\)")
_USING = "using namespace brian;"
# Marking every cell first, and then visiting the few that fired, lets the test vectorise.
_THRESHOLD = r"""alignas(32) char _fired[N + 8];
    std::memset(_fired + N, 0, 8);
    _Pragma("GCC ivdep")
    for(size_t _idx=0; _idx<N; _idx++) \1 _fired[_idx] = _cond; }
    for(size_t _first=0; _first<N; _first+=8) {
        uint64_t _word;
        std::memcpy(&_word, _fired + _first, 8);
        for(; _word; _word &= _word - 1) {
            const size_t _idx = _first + __builtin_ctzll(_word)/8;
            \2
        }"""


def edit(path: Path, pattern: str, replacement: str) -> None:
    """Replace the one match that a generated file must have."""
    text, count = re.subn(pattern, replacement, path.read_text(), flags=re.DOTALL)
    if count != 1:
        raise RuntimeError(f"this version of Brian2 wrote a {path} of an unexpected form")
    path.write_text(text)


def tune(project: Path) -> None:
    """Edit a generated project, and gather its sources into the two that are compiled."""
    generator = Path(__file__).with_name("random.h").read_text(encoding="utf-8")
    edit(project / "objects.h", r"class RandomGenerator \{.*?\n\};", generator)
    # Cells update independently, but GCC cannot prove it, and without the hint will not vectorise.
    for path in project.glob("code_objects/*_stateupdater_codeobject.cpp"):
        edit(path, r"(?=for\(int _idx=0; _idx<_N;)", "\n#pragma GCC ivdep\n")
    for path in project.glob("code_objects/*_thresholder_codeobject.cpp"):
        if not path.name.startswith("after_run_"):
            loop = r"for\(size_t _idx=0; _idx<N; _idx\+\+\)(.*?)if\(_cond\) \{(.*?)\}"
            edit(path, loop, _THRESHOLD)
    # With one thread there is one queue, which need not be copied to be read.
    edit(project / "synapses_classes.h", r"(?<=\* peek\(\))\s*\{", "{ return queue[0]->peek();")
    # Brian2 2.9 asks the system for the CPU time at every step, for a report that is never made.
    network = project / "network.cpp"
    network.write_text(network.read_text().replace("current = std::clock();", "current = start;"))
    _gather(project)


def _gather(project: Path) -> None:
    """Parsing the headers twice, not once for each of some sixty files, saves most of a build."""
    often = {*_EVERY_STEP.findall((project / "main.cpp").read_text()), "network"}
    sources = {OFTEN: ["#include <cstring>"], ONCE: []}
    for path in sorted(project.rglob("*.cpp")):
        if path.parent.name == "code_objects":  # Each defines the same helpers, so keep them apart.
            own = f"of_{path.stem}"
            text = path.read_text().replace("namespace {", f"namespace {own} {{")
            text = text.replace(_USING, f"{_USING} using namespace {own};")
            path.write_text(f"namespace {own} {{}}\n{text}")
        include = f'#include "{path.relative_to(project).as_posix()}"'
        sources[OFTEN if path.stem in often else ONCE].append(include)
    for name, lines in sources.items():
        (project / name).write_text("\n".join(lines) + "\n")
