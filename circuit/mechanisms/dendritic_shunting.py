"""Units with one dendrite for each location, shunted by two classes of interneuron.

Shunting at the soma mostly subtracts from the firing rate (Holt & Koch 1997). On a dendrite it
divides the current that the dendrite passes on.
"""

from circuit import local_pools, parts
from circuit.blueprint import Blueprint
from circuit.mechanisms.base import Mechanism
from circuit.parameters import Parameter

PARAMETERS = (
    *parts.PARAMETERS,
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


def build(kit: parts.Parts) -> Blueprint:
    """Wire the network for any layout."""
    units = kit.units(
        " + ".join(f"g_couple*(v_dend{k} - v)" for k in kit.inputs),
        "".join(_DENDRITE.format(k=k) for k in kit.inputs),
        constants={
            "C_dend": kit.settings.quantity("dendrites.capacitance"),
            "g_dend": kit.settings.quantity("dendrites.leak"),
            "g_couple": kit.settings.quantity("dendrites.coupling"),
        },
        initial={f"v_dend{k}": "E_leak" for k in kit.inputs},
        traceable=[f"{x}{k}" for k in kit.inputs for x in ("v_dend", "g_exc", "g_inh")],
    )
    excitation = [kit.excitation(k, f"g_exc{k}") for k in kit.inputs]
    shunts = [
        connect(k, f"g_inh{k}")
        for connect in (kit.inhibition, kit.local_inhibition)
        for k in kit.inputs
    ]
    return kit.network(units, [*excitation, *shunts])


MECHANISM = Mechanism(
    "A local pool shunts its location's dendrite, and a lateral pool the others", PARAMETERS, build
)
