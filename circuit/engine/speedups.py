"""Speeds up the C++ that Brian2 wrote. The equations and their schedule stay as they were."""

import re
from pathlib import Path

from circuit.engine.compiler import OFTEN, ONCE

_SCHEDULED = re.compile(r"network\.add\(&(\w+), _run_(\w+)\)")
# Brian2's schedule, written out: its own loop searches a set of clocks for every call.
_LOOP = """
void run_steps() {{
    using namespace brian;
    const double dt = _array_defaultclock_dt[0];
    const int64_t steps = atof(getenv("NORMCIRCUIT_SECONDS")) / dt + 0.5;
    for (int64_t step = 0; step < steps; step++) {{
        const bool tick = step % {per_tick} == 0;
        _array_defaultclock_timestep[0] = step;
        _array_tick_timestep[0] = step / {per_tick};
        _array_tick_t[0] = _array_defaultclock_t[0] = step * dt;
        {calls}
    }}
}}"""
_SYNAPSES = (
    r"std::vector<int> \*_spiking_synapses = (\w+)\.peek\(\);.*?"
    r"const size_t _idx = \(\*_spiking_synapses\)\[_spiking_synapse_idx\];"
)
_RANGES = (
    r"{ for (const auto& _due : \1.due()) for (int _idx=_due.first; _idx<_due.second; _idx++) {"
)
_QUEUES = "// Write spike queue states"
_USING = "using namespace brian;"
# Marking every cell first, and then visiting the few that fired, lets the test vectorise.
_CELLS = r"for\(size_t _idx=0; _idx<N; _idx\+\+\)(.*?)if\(_cond\) \{(.*?)\}"
_MARKED = r"""alignas(32) char _fired[N + 8];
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


def tune(project: Path, steps_per_tick: int) -> None:
    """Edit a generated project, and gather its sources into the two that are compiled."""
    edit(project / "objects.h", r"class RandomGenerator \{.*?\n\};", _shipped("random.h"))
    (project / "synapses_classes.h").write_text(_shipped("pathway.h"))
    if _QUEUES in (project / "objects.cpp").read_text():  # Brian2 2.10 saves them; nothing reads.
        edit(project / "objects.cpp", f"{_QUEUES}.*?(?=// Write random generator)", "")
    for path in project.glob("code_objects/*_pre_codeobject.cpp"):
        edit(path, _SYNAPSES, _RANGES)
    # Cells update independently, but GCC cannot prove it, and without the hint will not vectorise.
    for path in project.glob("code_objects/*_stateupdater_codeobject.cpp"):
        edit(path, r"(?=for\(int _idx=0; _idx<_N;)", "\n#pragma GCC ivdep\n")
        path.write_text(_in_floats(path.read_text()))
    for path in project.glob("code_objects/*_thresholder_codeobject.cpp"):
        if not path.name.startswith("after_run_"):
            edit(path, _CELLS, _MARKED)
    scheduled = _SCHEDULED.findall((project / "main.cpp").read_text())
    edit(project / "main.cpp", r"network\.run\([^;]*;", "void run_steps(); run_steps();")
    calls = (f"{'if (tick) ' * (clock == 'tick')}_run_{name}();" for clock, name in scheduled)
    loop = _LOOP.format(per_tick=steps_per_tick, calls="\n        ".join(calls))
    _gather(project, {name for _, name in scheduled}, loop)


def _in_floats(code: str) -> str:
    """One double among floats would widen a whole update. Only the clock needs that precision."""
    support, start, update = code.partition("void _run_")
    update = re.sub(r"double (dt|_lio_\d+) =", r"float \1 =", update)
    return support + start + re.sub(r"(?<![\w.])\d+\.\d*(e[-+]?\d+)?(?![\w.])", r"\g<0>f", update)


def _shipped(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _gather(project: Path, often: set[str], loop: str) -> None:
    """Parsing the headers twice, not once for each of some sixty files, saves most of a build."""
    sources = {OFTEN: ["#include <cstring>"], ONCE: []}
    for path in sorted(project.rglob("*.cpp")):
        if path.parent.name == "code_objects":  # Each defines the same helpers, so keep them apart.
            own = f"of_{path.stem}"
            text = path.read_text().replace("namespace {", f"namespace {own} {{")
            text = text.replace(_USING, f"{_USING} using namespace {own};")
            path.write_text(f"namespace {own} {{}}\n{text}")
        include = f'#include "{path.relative_to(project).as_posix()}"'
        sources[OFTEN if path.stem in often else ONCE].append(include)
    sources[OFTEN].append(loop)
    for name, lines in sources.items():
        (project / name).write_text("\n".join(lines) + "\n")
