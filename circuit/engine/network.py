"""Turns a blueprint's structure into Brian2 objects, on whichever device is active."""

from collections.abc import Mapping
from typing import Any

import brian2 as b2
from numpy.typing import NDArray

from circuit.engine.integrator import semi_implicit


class Assembly:
    """The Brian2 objects of one network. Keys are those of `Blueprint.values`."""

    def __init__(self, structure: Mapping[str, Any], values: Mapping[str, NDArray[Any]]) -> None:
        """Create and connect everything. `values` gives the tables and the wiring."""
        b2.defaultclock.dt = structure["dt"] * b2.second
        self.structure = structure
        self.tick = b2.Clock(structure["tick"] * b2.second, name="tick")
        self.network = b2.Network(name="network")
        self.tables = {
            table["name"]: b2.TimedArray(
                values[table["name"]] * (1 if table["unit"] == "1" else getattr(b2, table["unit"])),
                dt=self.tick.dt,
                name=table["name"],
            )
            for table in structure["tables"]
        }
        #: What is set from `values` afterwards, and what is read when the run ends.
        self.inputs: dict[str, Any] = {}
        self.outputs: dict[str, Any] = {}
        for population in structure["populations"]:
            self._add_population(population)
        for projection in structure["projections"]:
            self._add_projection(projection, values)

    def run(self, seconds: float) -> None:
        """Draw the initial state, which needs the inputs and the seed in place, and run."""
        for population in self.structure["populations"]:
            for name, expression in population["initial"]:
                group = self.network[population["name"]]
                group.state(name).set_item(slice(None), expression, namespace={})
        self.network.run(seconds * b2.second, namespace=self.tables)

    def _add_population(self, spec: Mapping[str, Any]) -> None:
        name = spec["name"]
        group = b2.NeuronGroup(
            spec["size"],
            spec["equations"],
            method=semi_implicit,
            threshold=spec["threshold"],
            reset=spec["reset"],
            refractory=spec["refractory"] or False,
            name=name,
        )
        if spec["each_tick"]:
            group.run_regularly(spec["each_tick"], clock=self.tick, name=f"{name}_tick")
        self.network.add(group)
        self.inputs |= {f"{name}.{key}": group.variables[key] for key in spec["constants"]}
        if spec["recorded"]:
            spikes = b2.SpikeMonitor(group, name=f"{name}_spikes")
            self.network.add(spikes)
            self.outputs |= {f"{name}.spike_{key}": spikes.variables[key] for key in "itN"}
        if name in self.structure["traced"]:
            traces = b2.StateMonitor(
                group,
                spec["traceable"],
                record=self.structure["traced"][name],
                clock=self.tick,
                name=f"{name}_traces",
            )
            self.network.add(traces)
            self.outputs |= {f"{name}.{key}": traces.variables[key] for key in spec["traceable"]}

    def _add_projection(self, spec: Mapping[str, Any], values: Mapping[str, NDArray[Any]]) -> None:
        name = spec["name"]
        synapses = b2.Synapses(
            self.network[spec["source"]],
            self.network[spec["target"]],
            model=f"w : {spec['unit']} (constant)",
            on_pre=f"{spec['variable']}_post += {spec['effect']}",
            delay=0 * b2.second,
            name=name,
        )
        synapses.connect(i=values[f"{name}.i"], j=values[f"{name}.j"])
        self.network.add(synapses)
        self.inputs[f"{name}.w"] = synapses.variables["w"]
        self.inputs[f"{name}.delay"] = synapses.pre.variables["delay"]
