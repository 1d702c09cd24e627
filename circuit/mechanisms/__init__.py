"""The registry of mechanisms. A new one is a module here and a line in `MECHANISMS`."""

from circuit.mechanisms import (
    balanced_background,
    dendritic_shunting,
    inhibition_stabilized,
    somatic_shunting,
    subtractive,
    synaptic_depression,
)

MECHANISMS = {
    "dendritic-shunting": dendritic_shunting.MECHANISM,
    "somatic-shunting": somatic_shunting.MECHANISM,
    "balanced-background": balanced_background.MECHANISM,
    "synaptic-depression": synaptic_depression.MECHANISM,
    "inhibition-stabilized": inhibition_stabilized.MECHANISM,
    "subtractive": subtractive.MECHANISM,
}
