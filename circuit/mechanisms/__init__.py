"""The registry of mechanisms. A new one is a module here and an entry in `_MODULES`."""

from circuit.mechanisms import (
    balanced_background,
    dendritic_shunting,
    feedback_shunting,
    inhibition_stabilized,
    shared_dendrite,
    somatic_shunting,
    subtractive,
    supralinear_ring,
    synaptic_depression,
)
from circuit.mechanisms.base import Mechanism

_MODULES = (
    *(dendritic_shunting, shared_dendrite, feedback_shunting, somatic_shunting),
    *(balanced_background, synaptic_depression, supralinear_ring, inhibition_stabilized),
    subtractive,
)
MECHANISMS: dict[str, Mechanism] = {m.MECHANISM.name: m.MECHANISM for m in _MODULES}
