"""One pool of spiking interneurons for each location: untuned, and inhibiting one another."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from circuit import afferents, cells
from circuit.blueprint import Population, Projection
from circuit.errors import CircuitError
from circuit.layout import Layout
from circuit.parameters import Parameter, Settings
from circuit.quantities import Quantity
from circuit.seeds import stream
from circuit.wiring import sample_inputs, trait

PARAMETERS = (
    Parameter("pools.size", "", 1, 1000, "Interneurons in each location's pool", True),
    *cells.parameters("pools"),
    Parameter("pools.bias_spread", "pA", 0, 200, "SD of the mean current across interneurons"),
    Parameter("pools.inputs_per_direction", "", 1, 500, "Afferent inputs from a direction", True),
    Parameter("pools.weight", "nS", 0, 1000, "Afferent weights onto an interneuron, summed"),
    Parameter("pools.delay", "ms", 0, 200, "Delay from the afferents to the interneurons"),
    Parameter("mutual.inputs", "", 0, 1000, "Inputs to an interneuron from each other pool", True),
    Parameter("mutual.weight", "nS", 0, 200, "Weights from one other pool, summed"),
    Parameter("mutual.tau", "ms", 1, 500, "Decay time of inhibition between pools"),
    Parameter("light.current", "pA", -5000, 5000, "Steady current into a lit pool", default=0),
    Parameter("light.location", "", 0, 1000, "The pool that is lit; 0 is every one", True, 0),
)

_SYNAPSES = """
dg_exc/dt = -g_exc/tau_exc : siemens
dg_inh/dt = -g_inh/tau_inh : siemens
gain : 1
"""


def check(settings: Settings) -> None:
    """Refuse values that are in range but do not fit together."""
    settings.require_below("pools.reset", "pools.threshold")
    if not settings["afferents.for_pools"]:
        settings.require_below(
            "pools.inputs_per_direction", "afferents.per_direction", or_equal=True
        )
    settings.require_below("mutual.inputs", "pools.size", or_equal=True)


def population(settings: Settings, layout: Layout, seed: int) -> Population:
    """All interneurons, pool after pool. Attention multiplies their afferent conductance."""
    size = settings.count("pools.size")
    location = _locations(settings, layout)
    # Every pool gets the same scores, so that neither location is favoured by chance.
    scores = np.tile(trait(seed, "pool bias", size), len(layout))
    bias = settings.quantity("pools.bias") + settings.quantity("pools.bias_spread") * scores
    lit = settings.count("light.location")
    if lit > len(layout):
        raise CircuitError(f"light.location is {lit}, but there are {len(layout)} pools")
    light = settings.quantity("light.current") * ((location == lit) | (lit == 0))
    names = [f"pool{k}_{index % size + 1:02}" for index, k in enumerate(location)]
    return Population(
        name="pools",
        size=len(location),
        equations=cells.equations("gain*g_exc*(E_exc - v) + g_inh*(E_inh - v)") + _SYNAPSES,
        threshold=cells.THRESHOLD,
        reset=cells.RESET,
        refractory=cells.REFRACTORY,
        each_tick=f"{cells.NOISE}\ngain = 1 + pool_boost(t, place)",
        initial=cells.INITIAL,
        constants=cells.constants(settings, "pools")
        | {
            "I_bias": bias + light,
            "E_exc": settings.quantity("excitation.reversal"),
            "E_inh": settings.quantity("inhibition.reversal"),
            "tau_exc": settings.quantity("excitation.tau"),
            "tau_inh": settings.quantity("mutual.tau"),
            "place": Quantity(location - 1),
        },
        cells=pd.DataFrame(
            {
                "unit": names,
                "kind": "interneuron",
                "location": location,
                "bias_pA": bias.value * 1e12,
            }
        ),
        traceable=("v", "g_exc", "g_inh"),
    )


def projections(settings: Settings, layout: Layout, seed: int) -> list[Projection]:
    """The synapses onto interneurons: from their own location's afferents, and other pools."""
    location = _locations(settings, layout)
    rng = stream(seed, "wiring", "pools")
    per_direction = settings.count("pools.inputs_per_direction")
    pre, post, _ = afferents.connect(settings, layout, rng, location, per_direction)
    weight = settings.quantity("pools.weight") * (len(location) / len(pre))
    delay = settings.si("pools.delay")
    drive = Projection("pool_drive", "afferents", "pools", "g_exc", pre, post, weight, delay)

    inputs = settings.count("mutual.inputs")
    neighbours = np.isfinite(layout.distance) & ~np.eye(len(layout), dtype=bool)
    target, other = np.nonzero(neighbours[location - 1])
    nearness = layout.falloff(settings["inhibition.width"])[location[target] - 1, other]
    pre, slot = sample_inputs(rng, other, settings.count("pools.size"), inputs)
    weight = settings.quantity("mutual.weight") * (nearness[slot] / max(inputs, 1))
    delay = settings.si("inhibition.delay")
    mutual = Projection("mutual", "pools", "pools", "g_inh", pre, target[slot], weight, delay)
    return [drive, mutual]


def _locations(settings: Settings, layout: Layout) -> NDArray[np.int_]:
    return np.repeat(np.arange(1, len(layout) + 1), settings.count("pools.size"))
