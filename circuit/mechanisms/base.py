"""What a mechanism provides, and the single-compartment cell that several of them use."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from circuit.blueprint import Blueprint, Projection
from circuit.parameters import Parameter, Settings
from circuit.wiring.parts import Parts, check_shared

#: What a calibration tunes, unless told otherwise, in every mechanism that has pools.
TUNED = (
    *("attention.gain", "attention.pools", "attention.afferents", "afferents.transient"),
    *("units.bias", "units.noise", "excitation.weight", "inhibition.cross_weight"),
    *("pools.bias", "pools.weight", "pools.delay", "mutual.weight"),
)

#: A cell with no dendrites: the synaptic current, and the equations of its two conductances.
CURRENT = "g_exc*(E_exc - v) + g_inh*(E_inh - v)"
CONDUCTANCES = """
dg_exc/dt = -g_exc/tau_exc : siemens
dg_inh/dt = -g_inh/tau_inh : siemens
"""


@dataclass(frozen=True)
class Mechanism:
    """A way to wire a network: ``build(parts)`` gives its blueprint.

    `linear` vouches that each equation is linear in its own variable, never regenerative, and
    safe in single precision. The fast engine then takes a cheaper step.
    """

    name: str
    summary: str
    parameters: Sequence[Parameter]
    build: Callable[[Parts], Blueprint]
    tuned: Sequence[str] = TUNED
    check: Callable[[Settings], None] = check_shared
    linear: bool = False


def onto_soma(parts: Parts) -> list[Projection]:
    """Every location's excitation and inhibition, onto the one pair of `CONDUCTANCES`."""
    excitation = [parts.excitation(k, "g_exc") for k in parts.inputs]
    return [*excitation, *(parts.inhibition(k, "g_inh") for k in parts.inputs)]
