"""Units with one compartment, which every pool shunts.

Spiking clamps the soma's mean voltage, so the shunt passes a nearly constant current, and
subtracts from the rate (Holt & Koch 1997).
"""

from circuit import parts
from circuit.blueprint import Blueprint
from circuit.mechanisms.base import CONDUCTANCES, CURRENT, Mechanism, onto_soma


def build(kit: parts.Parts) -> Blueprint:
    """Wire the network for any layout."""
    units = kit.units(CURRENT, CONDUCTANCES, traceable=("g_exc", "g_inh"))
    return kit.network(units, onto_soma(kit))


MECHANISM = Mechanism("The pools shunt the soma", parts.PARAMETERS, build)
