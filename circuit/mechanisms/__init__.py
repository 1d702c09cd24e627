"""The registry of mechanisms. A new one is a module here and an entry in `_MODULES`."""

from circuit.mechanisms import (
    balanced_background,
    dendritic_shunting,
    inhibition_stabilized,
    somatic_shunting,
    subtractive,
    synaptic_depression,
)
from circuit.mechanisms.base import Mechanism

_MODULES = (
    *(dendritic_shunting, somatic_shunting, balanced_background),
    *(synaptic_depression, inhibition_stabilized, subtractive),
)
MECHANISMS: dict[str, Mechanism] = {m.MECHANISM.name: m.MECHANISM for m in _MODULES}
