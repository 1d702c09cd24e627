"""Spiking circuits for divisive normalization and attention, tested as the monkeys were.

>>> import normcircuit as nc
>>> run = nc.run("lee-maunsell-2010", nc.load_circuit("mt"), seed=1)  # doctest: +SKIP
>>> run.scorecard  # doctest: +SKIP

Names load on first use, so that importing the package, and ``--help``, stay quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from normcircuit.errors import UsageError
from normcircuit.shadowing import check_packages
from normcircuit.version import __version__

if TYPE_CHECKING:
    from analysis.errors import DataError
    from analysis.fit.comparison import Comparison
    from analysis.models.custom import custom_model
    from circuit.errors import CircuitError, SimulationError
    from circuit.files import BasePresetWarning, load_circuit
    from circuit.model import Circuit
    from circuit.simulation import NoCompilerWarning
    from experiments.calibration.result import Calibration
    from experiments.core.run import Run
    from normcircuit import extend, models, plot, stats
    from normcircuit.inputs.additions import register
    from normcircuit.inputs.custom_experiment import custom_experiment
    from normcircuit.jobs.calibrate import calibrate
    from normcircuit.jobs.compare import Bench, compare
    from normcircuit.jobs.export import export_nwb, to_neo
    from normcircuit.jobs.fit import compare_models, fit
    from normcircuit.jobs.read import read
    from normcircuit.jobs.run import run
    from normcircuit.jobs.save import rebuild_report, save_fit, save_run
    from normcircuit.jobs.sweep.result import Sweep
    from normcircuit.jobs.sweep.sweep import sweep
    from normcircuit.store.runs import load_run

__all__ = [
    "BasePresetWarning",
    "Bench",
    "Calibration",
    "Circuit",
    "CircuitError",
    "Comparison",
    "DataError",
    "NoCompilerWarning",
    "Run",
    "SimulationError",
    "Sweep",
    "UsageError",
    "__version__",
    "calibrate",
    "compare",
    "compare_models",
    "custom_experiment",
    "custom_model",
    "export_nwb",
    "extend",
    "fit",
    "load_circuit",
    "load_run",
    "models",
    "plot",
    "read",
    "rebuild_report",
    "register",
    "run",
    "save_fit",
    "save_run",
    "stats",
    "sweep",
    "to_neo",
]


_HOMES = {
    "analysis.errors": ["DataError"],
    "analysis.fit.comparison": ["Comparison"],
    "analysis.models.custom": ["custom_model"],
    "circuit.errors": ["CircuitError", "SimulationError"],
    "circuit.files": ["BasePresetWarning", "load_circuit"],
    "circuit.model": ["Circuit"],
    "circuit.simulation": ["NoCompilerWarning"],
    "experiments.calibration.result": ["Calibration"],
    "experiments.core.run": ["Run"],
    "normcircuit.inputs.additions": ["register"],
    "normcircuit.inputs.custom_experiment": ["custom_experiment"],
    "normcircuit.jobs.calibrate": ["calibrate"],
    "normcircuit.jobs.compare": ["Bench", "compare"],
    "normcircuit.jobs.export": ["export_nwb", "to_neo"],
    "normcircuit.jobs.fit": ["compare_models", "fit"],
    "normcircuit.jobs.read": ["read"],
    "normcircuit.jobs.run": ["run"],
    "normcircuit.jobs.save": ["rebuild_report", "save_fit", "save_run"],
    "normcircuit.jobs.sweep.result": ["Sweep"],
    "normcircuit.jobs.sweep.sweep": ["sweep"],
    "normcircuit.store.runs": ["load_run"],
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'normcircuit' has no attribute {name!r}")
    check_packages()
    home = next((module for module, names in _HOMES.items() if name in names), None)
    return getattr(import_module(home), name) if home else import_module(f"normcircuit.{name}")


def __dir__() -> list[str]:
    return __all__
