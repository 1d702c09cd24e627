"""Units with one dendrite for each location, shunted by two classes of interneuron.

Shunting at the soma mostly subtracts from the firing rate (Holt & Koch 1997). On a dendrite it
divides the current that the dendrite passes on.
"""

from circuit.blueprint import Blueprint
from circuit.mechanisms.base import Mechanism
from circuit.parameters import Parameter
from circuit.wiring import local_pools
from circuit.wiring.parts import WITH_POOLS, Parts

PARAMETERS = (
    *WITH_POOLS,
    *local_pools.PARAMETERS,
    Parameter("dendrites.capacitance", "pF", 10, 2000, "Capacitance of one dendrite", default=160),
    Parameter("dendrites.leak", "nS", 1, 200, "Leak conductance of one dendrite", default=16),
    Parameter("dendrites.coupling", "nS", 0, 20, "Its conductance to the soma", default=4),
)

_DENDRITE = """
dv_dend{k}/dt = (g_dend*(E_leak - v_dend{k}) + g_exc{k}*(E_exc - v_dend{k})
                 + g_inh{k}*(E_inh - v_dend{k}) + g_couple*(v - v_dend{k}))/C_dend : volt
dg_exc{k}/dt = -g_exc{k}/tau_exc : siemens
dg_inh{k}/dt = -g_inh{k}/tau_inh : siemens
"""


def build(parts: Parts) -> Blueprint:
    """Wire the network for any layout."""
    units = parts.units(
        " + ".join(f"g_couple*(v_dend{k} - v)" for k in parts.inputs),
        "".join(_DENDRITE.format(k=k) for k in parts.inputs),
        constants={
            "C_dend": parts.settings.quantity("dendrites.capacitance"),
            "g_dend": parts.settings.quantity("dendrites.leak"),
            "g_couple": parts.settings.quantity("dendrites.coupling"),
        },
        initial={f"v_dend{k}": "E_leak" for k in parts.inputs},
        traceable=[f"{x}{k}" for k in parts.inputs for x in ("v_dend", "g_exc", "g_inh")],
    )
    excitation = [parts.excitation(k, f"g_exc{k}") for k in parts.inputs]
    shunts = [
        connect(k, f"g_inh{k}")
        for connect in (parts.inhibition, parts.local_inhibition)
        for k in parts.inputs
    ]
    return parts.network(units, [*excitation, *shunts])


MECHANISM = Mechanism(
    "dendritic-shunting",
    "A local pool shunts its location's dendrite, and a lateral pool the others",
    PARAMETERS,
    build,
    linear=True,
)
