"""The excitatory units: what each one draws, and the soma that every mechanism gives it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr

from circuit import cells
from circuit.blueprint import Population
from circuit.layout import Layout
from circuit.parameters import Parameter, Settings
from circuit.quantities import Quantity
from circuit.wiring import trait

PARAMETERS = (
    Parameter("units.count", "", 1, 2000, "Recorded excitatory units in a receptive field", True),
    Parameter("units.columns", "", 1, 36, "Evenly spaced directions that they prefer", True, 1),
    *cells.parameters("units"),
    Parameter("diversity.excitation", "", 0, 2, "SD across units of log excitatory weight"),
    Parameter("diversity.inhibition", "", 0, 2, "SD across units of log inhibitory weight"),
    Parameter("diversity.uninhibited", "", 0, 1, "Share in which it tapers to 0", default=0),
    Parameter("diversity.tuning", "", 0, 2, "SD across units of log weight concentration"),
    Parameter("diversity.capacitance", "", 0, 0.5, "SD across units of log soma capacitance"),
    Parameter("diversity.location", "", 0, 1, "SD across dendrites of log excitatory weight"),
    Parameter("diversity.bias", "pA", 0, 200, "SD across units of the mean background current"),
    Parameter("diversity.direction", "deg", 0, 90, "SD of preferred direction about a column's"),
)

_SYNAPTIC = {
    "E_exc": "excitation.reversal",
    "E_inh": "inhibition.reversal",
    "tau_exc": "excitation.tau",
    "tau_inh": "inhibition.tau",
}
_ATTENTION = """
output_gain : 1
I_attention : amp
"""
_EACH_TICK = f"""{cells.NOISE}
output_gain = 1 + unit_boost(t, field)
I_attention = unit_input(t, field)"""


def draw(settings: Settings, layout: Layout, seed: int) -> pd.DataFrame:
    """A row for each unit, field after field."""
    each, columns = settings.count("units.count"), settings.count("units.columns")
    fields, inputs = layout.fields.shape
    field = np.repeat(np.arange(1, fields + 1), each)
    column = np.tile(np.arange(each) % columns, fields) * settings["afferents.period"] / columns

    def spread(name: str, label: str = "") -> NDArray[np.float64]:
        return settings[f"diversity.{name}"] * trait(seed, name + label, len(field))

    rank = ndtr(trait(seed, "inhibition", len(field)))
    taper = rank / np.maximum(rank, settings["diversity.uninhibited"])
    first = [layout.places[k - 1] for k in layout.fields[field - 1, 0]]
    units = {
        "unit": [f"u{index + 1:02}" for index in range(len(field))],
        "kind": "excitatory",
        "preferred_direction": column + spread("direction"),
        "concentration": settings["excitation.concentration"] * np.exp(spread("tuning")),
        "bias_pA": settings["units.bias"] + spread("bias"),
        "capacitance_pF": settings["units.capacitance"] * np.exp(spread("capacitance")),
        "inhibition_factor": np.exp(spread("inhibition")) * taper,
        **{
            f"excitation_factor{k}": np.exp(spread("excitation") + spread("location", str(k)))
            for k in range(1, inputs + 1)
        },
        "column": column,
        "field": field,
        "region": [place.region for place in first],
        "position": [place.position for place in first],
    }
    return pd.DataFrame(units)


def population(
    settings: Settings,
    units: pd.DataFrame,
    current: str,
    equations: str,
    constants: Mapping[str, Quantity],
    initial: Mapping[str, str],
    traceable: Sequence[str],
) -> Population:
    """Somata that receive `current`, which further `equations` and `constants` define."""
    return Population(
        name="units",
        size=len(units),
        equations=cells.equations(f"{current} + I_attention", "output_gain")
        + _ATTENTION
        + equations,
        threshold=cells.THRESHOLD,
        reset=cells.RESET,
        refractory=cells.REFRACTORY,
        each_tick=_EACH_TICK,
        initial={**cells.INITIAL, **initial},
        constants={
            **cells.constants(settings, "units"),
            "C": Quantity(units["capacitance_pF"].to_numpy() * 1e-12, "farad"),
            "I_bias": Quantity(units["bias_pA"].to_numpy() * 1e-12, "amp"),
            "field": Quantity(units["field"].to_numpy() - 1),
            **{key: settings.quantity(name) for key, name in _SYNAPTIC.items() if name in settings},
            **constants,
        },
        cells=units,
        traceable=["v", *traceable],
    )
