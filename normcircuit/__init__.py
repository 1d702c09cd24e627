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
    from normcircuit import models, plot, stats
    from normcircuit.inputs.custom_experiment import custom_experiment
    from normcircuit.jobs.calibrate import calibrate
    from normcircuit.jobs.compare import Bench, compare
    from normcircuit.jobs.export import export_nwb, to_neo
    from normcircuit.jobs.fit import compare_models, fit
    from normcircuit.jobs.read import read
    from normcircuit.jobs.run import run
    from normcircuit.jobs.save import load_run, rebuild_report, save_fit, save_run
    from normcircuit.jobs.sweep.result import Sweep
    from normcircuit.jobs.sweep.sweep import sweep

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
    "fit",
    "load_circuit",
    "load_run",
    "models",
    "plot",
    "read",
    "rebuild_report",
    "run",
    "save_fit",
    "save_run",
    "stats",
    "sweep",
    "to_neo",
]

_HOMES = {
    "BasePresetWarning": "circuit.files",
    "Calibration": "experiments.calibration.result",
    "calibrate": "normcircuit.jobs.calibrate",
    "Bench": "normcircuit.jobs.compare",
    "compare": "normcircuit.jobs.compare",
    "Sweep": "normcircuit.jobs.sweep.result",
    "sweep": "normcircuit.jobs.sweep.sweep",
    "Comparison": "analysis.fit.comparison",
    "compare_models": "normcircuit.jobs.fit",
    "custom_model": "analysis.models.custom",
    "custom_experiment": "normcircuit.inputs.custom_experiment",
    "export_nwb": "normcircuit.jobs.export",
    "to_neo": "normcircuit.jobs.export",
    "read": "normcircuit.jobs.read",
    "save_fit": "normcircuit.jobs.save",
    "Circuit": "circuit.model",
    "CircuitError": "circuit.errors",
    "DataError": "analysis.errors",
    "NoCompilerWarning": "circuit.simulation",
    "Run": "experiments.core.run",
    "SimulationError": "circuit.errors",
    "fit": "normcircuit.jobs.fit",
    "load_circuit": "circuit.files",
    "load_run": "normcircuit.jobs.save",
    "rebuild_report": "normcircuit.jobs.save",
    "run": "normcircuit.jobs.run",
    "save_run": "normcircuit.jobs.save",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'normcircuit' has no attribute {name!r}")
    check_packages()
    if name not in _HOMES:
        return import_module(f"normcircuit.{name}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
