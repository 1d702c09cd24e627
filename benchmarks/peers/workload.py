"""The default run's schedule and the network of mt-0.1, which every contestant gets."""

from circuit.blueprint import Blueprint
from circuit.drive import Drive, ticks
from circuit.files import load_circuit
from experiments.studies.lee_maunsell_2010 import LeeMaunsell2010
from experiments.tasks.speed_change.schedule import WITH_FAR, to_drive

STUDY = LeeMaunsell2010()
task, schedule = STUDY.task, STUDY.schedule

CIRCUIT = load_circuit("mt-0.1")


def drive(seconds: float) -> Drive:
    """The first whole trials of the default schedule that last at least so long."""
    shown = schedule(task({}), 33, seed=1).presentations
    return to_drive(shown[shown["trial_start"] < seconds], far=True)


def blueprint() -> Blueprint:
    return CIRCUIT.blueprint(WITH_FAR, seed=1)


def inputs(network: Blueprint, seconds: float) -> tuple[dict, dict]:
    """The structure and the values, tables included, of one unbroken simulation."""
    shown, rows = drive(seconds), ticks(seconds)
    structure = network.stepped().structure() | {"dt": CIRCUIT.si("simulation.dt"), "tick": 0.001}
    structure |= {"engine": "brian2", "tuned": False}
    tables = {table.name: table.fill(shown, 0, rows) for table in network.tables}
    return structure | {"rows": rows, "traced": {}}, network.values() | tables
