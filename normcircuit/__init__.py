"""Spiking circuits for divisive normalization and attention, tested as the monkeys were.

>>> import normcircuit as nc
>>> run = nc.run("lee-maunsell-2010", nc.load_circuit("mt"), seed=1)  # doctest: +SKIP
>>> run.scorecard  # doctest: +SKIP

Names load on first use, so that importing the package, and ``--help``, stay quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from normcircuit.errors import UsageError as UsageError
from normcircuit.shadowing import check_packages
from normcircuit.version import __version__ as __version__

if TYPE_CHECKING:
    from analysis.errors import DataError as DataError
    from analysis.fit.comparison import Comparison as Comparison
    from analysis.models.custom import custom_model as custom_model
    from circuit.errors import CircuitError as CircuitError, SimulationError as SimulationError
    from circuit.files import BasePresetWarning as BasePresetWarning, load_circuit as load_circuit
    from circuit.model import Circuit as Circuit
    from circuit.simulation import NoCompilerWarning as NoCompilerWarning
    from experiments.calibration.result import Calibration as Calibration
    from experiments.core.run import Run as Run
    from normcircuit import extend as extend, models as models, plot as plot, stats as stats
    from normcircuit.inputs.additions import register as register
    from normcircuit.inputs.custom_experiment import custom_experiment as custom_experiment
    from normcircuit.jobs.calibrate import calibrate as calibrate
    from normcircuit.jobs.compare import Bench as Bench, compare as compare
    from normcircuit.jobs.export import export_nwb as export_nwb, to_neo as to_neo
    from normcircuit.jobs.fit import compare_models as compare_models, fit as fit
    from normcircuit.jobs.read import read as read
    from normcircuit.jobs.run import run as run
    from normcircuit.jobs.save import (
        rebuild_report as rebuild_report,
        save_fit as save_fit,
        save_run as save_run,
    )
    from normcircuit.jobs.sweep.result import Sweep as Sweep
    from normcircuit.jobs.sweep.sweep import sweep as sweep
    from normcircuit.store.runs import load_run as load_run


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
__all__ = ["UsageError", "__version__", "extend", "models", "plot", "stats"]
__all__ += [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'normcircuit' has no attribute {name!r}")
    check_packages()
    home = next((module for module, names in _HOMES.items() if name in names), None)
    return getattr(import_module(home), name) if home else import_module(f"normcircuit.{name}")


def __dir__() -> list[str]:
    return __all__
