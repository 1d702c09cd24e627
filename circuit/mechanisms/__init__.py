"""The registry of mechanisms. A new one is a module here and a line in `MECHANISMS`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from circuit.blueprint import Blueprint
from circuit.mechanisms import dendritic_shunting
from circuit.parameters import Parameter, Settings
from circuit.parts import Parts, check


@dataclass(frozen=True)
class Mechanism:
    """A way to wire a network: ``build(parts)`` gives its blueprint."""

    parameters: Sequence[Parameter]
    check: Callable[[Settings], None]
    build: Callable[[Parts], Blueprint]


MECHANISMS = {
    "dendritic-shunting": Mechanism(
        dendritic_shunting.PARAMETERS,
        check,
        dendritic_shunting.build,
    ),
}
