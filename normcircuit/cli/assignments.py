"""Reads the options of the form ``KEY=VALUE``: ``--set``, ``--column`` and others."""

from collections.abc import Mapping, Sequence
from typing import Any

from analysis.data.designs import KNOWN_COLUMNS, is_known_column
from analysis.data.table import column_name
from circuit.attention import SITE
from circuit.errors import unknown_name
from circuit.model import Circuit
from circuit.parameters import Settings
from circuit.quantities import split_quantity
from experiments.core.study import Study
from normcircuit.errors import UsageError
from normcircuit.inputs.limits import Cost
from normcircuit.jobs.run import ExperimentSource, find_circuit, find_experiment

_COUNTS = {"units.count", "pools.size", "local.size", "neighbours.count", "afferents.per_direction"}


def split(assignments: Sequence[str], option: str = "--set") -> dict[str, str]:
    """Each ``--set`` or ``--vary``. A later one wins."""
    changes = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise UsageError(
                f"{option} needs KEY=VALUE, as in attention.gain=1; got {assignment!r}"
            )
        changes[name] = value
    return changes


def configure(
    experiment: ExperimentSource,
    source: str | None,
    assignments: Sequence[str],
    defaults: Mapping[str, object] | None = None,
) -> tuple[Circuit, Settings]:
    """The circuit, by default the experiment's preset, and the task with any other `defaults`."""
    study = find_experiment(experiment)
    return changed(study, find_circuit(source, study), {**(defaults or {}), **split(assignments)})


def changed(
    study: Study[Any], circuit: Circuit, changes: Mapping[str, object]
) -> tuple[Circuit, Settings]:
    """Apply each change to the circuit or to the task, whichever has the parameter."""
    task = study.task({})
    for name in changes:
        if name not in (known := [*circuit, SITE, *task]):
            message = unknown_name("parameter", name, known)
            raise UsageError(f"{message}\n'normcircuit parameters' lists them all.")
    _refuse_crowds(study, circuit, changes)
    return (
        circuit.replace({name: value for name, value in changes.items() if name not in task}),
        study.task({name: value for name, value in changes.items() if name in task}),
    )


def _refuse_crowds(study: Study[Any], circuit: Circuit, changes: Mapping[str, object]) -> None:
    """A number of cells past its range is refused with what it would cost."""
    for name in _COUNTS & changes.keys() & circuit.keys():
        found, parameter = split_quantity(str(changes[name])), circuit.parameters[name]
        if found and parameter.high < found[0] < 1e18:
            cost = Cost.of(study, {**circuit, name: found[0]}, study.repeats)
            raise UsageError(f"{name} must be from {parameter.range}: {cost}")


def ranges(given: Sequence[str]) -> dict[str, tuple[object, object] | None]:
    """Each ``--parameter NAME`` or ``NAME=LOW:HIGH``."""
    found: dict[str, tuple[object, object] | None] = {}
    for text in given:
        name, equals, limits = (part.strip() for part in text.partition("="))
        if equals and limits.count(":") != 1:
            raise UsageError(f"--parameter needs NAME or NAME=LOW:HIGH; got {text!r}")
        low, _, high = limits.partition(":")
        found[name] = (low, high) if equals else None
    return found


def aims(given: Sequence[str]) -> dict[str, float | tuple[float, float] | None]:
    """Each ``--target MEASURE``, ``MEASURE=VALUE`` or ``MEASURE=VALUE:TOLERANCE``."""
    found: dict[str, float | tuple[float, float] | None] = {}
    for text in given:
        name, _, aim = text.rpartition("=") if "=" in text else (text, "", None)
        try:
            value, colon, tolerance = (aim or "").partition(":")
            found[name.strip()] = (
                None if aim is None else (float(value), float(tolerance)) if colon else float(value)
            )
        except ValueError:
            raise UsageError(
                f"--target needs MEASURE[=VALUE[:TOLERANCE]], with numbers; got {text!r}"
            ) from None
    return found


def column_names(assignments: Sequence[str]) -> dict[str, str]:
    """Our name for each column named by ``--column``, with the table's."""
    names = {}
    for assignment in assignments:
        ours, _, theirs = (column_name(part) for part in assignment.partition("="))
        if not theirs:
            raise UsageError(f"--column needs OURS=THEIRS, as in attend=cue; got {assignment!r}")
        if not is_known_column(ours):
            raise UsageError(f"--column OURS=THEIRS: {unknown_name('column', ours, KNOWN_COLUMNS)}")
        names[ours] = theirs
    return names
