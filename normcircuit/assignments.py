"""Reads the options of the form ``KEY=VALUE``: ``--set`` and ``--column``."""

from collections.abc import Sequence

from analysis.dataset import KNOWN_COLUMNS, is_known_column
from analysis.table import column_name
from circuit.attention import SITE
from circuit.errors import unknown_name
from circuit.files import load_circuit
from circuit.model import Circuit
from circuit.parameters import Settings
from normcircuit.errors import UsageError
from normcircuit.running import ExperimentSource, find_experiment


def configure(
    experiment: ExperimentSource, source: str | None, assignments: Sequence[str]
) -> tuple[Circuit, Settings]:
    """The circuit, by default the experiment's preset, and the task. A later assignment wins."""
    study = find_experiment(experiment)
    circuit, task = load_circuit(study.preset if source is None else source), study.task({})
    changes = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise UsageError(f"--set needs KEY=VALUE, as in attention.gain=1; got {assignment!r}")
        if name not in (known := [*circuit, SITE, *task]):
            message = unknown_name("parameter", name, known)
            raise UsageError(f"{message}\n'normcircuit parameters' lists them all.")
        changes[name] = value
    return (
        circuit.replace({name: value for name, value in changes.items() if name not in task}),
        study.task({name: value for name, value in changes.items() if name in task}),
    )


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
