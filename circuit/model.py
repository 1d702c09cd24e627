"""A circuit: a mechanism, and a value for each of its parameters."""

import json
from collections.abc import Mapping

import pandas as pd

from circuit import attention
from circuit.blueprint import Blueprint
from circuit.drive import TICK
from circuit.errors import CircuitError, unknown_name
from circuit.layout import Layout
from circuit.mechanisms import MECHANISMS
from circuit.parameters import Parameter, Settings
from circuit.parts import Parts

FORMAT_VERSION = 1

_SIMULATION = (
    Parameter("simulation.dt", "ms", 0.01, 0.5, "Integration step; must divide 1 ms"),
    Parameter("simulation.block", "s", 1, 120, "Longest stretch simulated without a restart"),
    Parameter("simulation.settle", "ms", 0, 5000, "Unrecorded lead-in before each block"),
)


class Circuit(Settings):
    """A frozen, validated set of parameters. ``circuit["units.leak"]`` reads one, in its unit."""

    def __init__(self, name: str, mechanism: str, values: Mapping[str, object]) -> None:
        if mechanism not in MECHANISMS:
            raise CircuitError(unknown_name("mechanism", mechanism, MECHANISMS))
        super().__init__(
            [*MECHANISMS[mechanism].parameters, *_SIMULATION], attention.with_site(values)
        )
        self.name = name
        self.mechanism = mechanism
        steps = TICK / self.si("simulation.dt")
        if abs(steps - round(steps)) > 1e-9:
            raise CircuitError(
                "simulation.dt must divide 1 ms, as 0.25, 0.125 and 0.1 ms do; "
                f"got {self['simulation.dt']:g} ms"
            )
        MECHANISMS[mechanism].check(self)

    def __repr__(self) -> str:
        return f"<Circuit {self.name!r}: {self.mechanism}, {len(self)} parameters>"

    @property
    def site(self) -> str:
        """Where attention acts: ``pools``, ``afferents``, ``output``, ``additive`` or ``mixed``."""
        return attention.site_of(self)

    def replace(self, changes: Mapping[str, object]) -> "Circuit":
        """A copy with new values, such as ``{"attention.gain": 1.4, "pools.delay": "10 ms"}``."""
        return Circuit(self.name, self.mechanism, {**self, **changes})

    def blueprint(self, locations: int | Layout, seed: int) -> Blueprint:
        """Draw one network with these parameters."""
        return MECHANISMS[self.mechanism].build(Parts(self, Layout.of(locations), seed))

    def table(self) -> pd.DataFrame:
        """Each parameter's value, unit, range and meaning."""
        return pd.DataFrame(
            [(n, self[n], p.unit, p.low, p.high, p.meaning) for n, p in self.parameters.items()],
            columns=["parameter", "value", "unit", "low", "high", "meaning"],
        )

    def to_toml(self) -> str:
        """The text of a complete, commented circuit file."""
        lines = [f"format_version = {FORMAT_VERSION}", f"mechanism = {json.dumps(self.mechanism)}"]
        sections: dict[str, list[str]] = {}
        for name, value in self.formatted().items():
            section, key = name.split(".")
            parameter = self.parameters[name]
            line = f"{key} = {json.dumps(value)}"
            sections.setdefault(section, []).append(
                f"{line:<26} # {parameter.meaning} ({parameter.range})"
            )
        for section, entries in sections.items():
            lines += ["", f"[{section}]", *entries]
        return "\n".join(lines) + "\n"
