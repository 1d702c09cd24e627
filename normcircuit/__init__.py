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
    from analysis.fit.study import Comparison
    from analysis.models.custom import custom_model
    from circuit.errors import CircuitError, SimulationError
    from circuit.files import BasePresetWarning, load_circuit
    from circuit.model import Circuit
    from circuit.simulation import NoCompilerWarning
    from experiments.calibration.result import Calibration
    from normcircuit import models, plot, stats
    from normcircuit.calibrating import calibrate
    from normcircuit.comparing import Bench, compare
    from normcircuit.export import export_nwb, to_neo
    from normcircuit.fitting import compare_models, fit
    from normcircuit.folders import load_run, rebuild_report, save_fit, save_run
    from normcircuit.own_experiments import custom_experiment
    from normcircuit.reading import read
    from normcircuit.running import run
    from normcircuit.runs import Run
    from normcircuit.sweeping.conduct import sweep
    from normcircuit.sweeping.result import Sweep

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
    "calibrate": "normcircuit.calibrating",
    "Bench": "normcircuit.comparing",
    "compare": "normcircuit.comparing",
    "Sweep": "normcircuit.sweeping.result",
    "sweep": "normcircuit.sweeping.conduct",
    "Comparison": "analysis.fit.study",
    "compare_models": "normcircuit.fitting",
    "custom_model": "analysis.models.custom",
    "custom_experiment": "normcircuit.own_experiments",
    "export_nwb": "normcircuit.export",
    "to_neo": "normcircuit.export",
    "read": "normcircuit.reading",
    "save_fit": "normcircuit.folders",
    "Circuit": "circuit.model",
    "CircuitError": "circuit.errors",
    "DataError": "analysis.errors",
    "NoCompilerWarning": "circuit.simulation",
    "Run": "normcircuit.runs",
    "SimulationError": "circuit.errors",
    "fit": "normcircuit.fitting",
    "load_circuit": "circuit.files",
    "load_run": "normcircuit.folders",
    "rebuild_report": "normcircuit.folders",
    "run": "normcircuit.running",
    "save_run": "normcircuit.folders",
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
