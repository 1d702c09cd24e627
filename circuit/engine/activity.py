"""What a simulation gives back, gathered from its blocks."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from circuit.blueprint import Blueprint
from circuit.drive import TICK, ticks
from circuit.engine.backends import Arrays
from circuit.engine.blocks import Block
from circuit.errors import CircuitError, unknown_name

#: A population whose mean over a block passes this many spikes/s has run away.
RUNAWAY_RATE = 200.0


@dataclass(frozen=True)
class Activity:
    """Each recorded cell's spikes, as whole steps of `dt` seconds on the drive's clock.

    `traces` holds, for each chosen cell, a column ``time`` and its variables in SI units.
    If `runaway` is set it says why the simulation stopped at `duration`.
    """

    cells: pd.DataFrame
    spikes: Mapping[str, NDArray[np.int64]]
    dt: float
    duration: float
    traces: Mapping[str, pd.DataFrame]
    backend: str
    runaway: str | None
    engine: str


class Recorder:
    """Sorts the output of successive blocks by cell, and drops each block's lead-in."""

    def __init__(
        self, blueprint: Blueprint, dt: float, lead: int, trace: Sequence[str], trace_seconds: float
    ) -> None:
        self._cells = blueprint.recorded
        self._variables = {p.name: p.traceable for p in blueprint.populations}
        self._dt, self._lead, self._trace_end = dt, lead, ticks(trace_seconds)
        self._names = {name: list(cells["unit"]) for name, cells in self._cells.items()}
        # These grow in place, so that the spikes are never held twice.
        self._spikes = {cell: array("q") for names in self._names.values() for cell in names}
        for cell in trace:
            if cell not in self._spikes:
                raise CircuitError(unknown_name("cell", cell, self._spikes))
        self._traces: dict[str, list[pd.DataFrame]] = {cell: [] for cell in trace}
        #: The indices of the cells to trace, by population.
        self.traced = {
            name: chosen
            for name, names in self._names.items()
            if (chosen := [index for index, cell in enumerate(names) if cell in trace])
        }
        self.runaway: str | None = None
        self._end = 0

    def add(self, block: Block, output: Arrays) -> None:
        """Take the next block's output."""
        self._end = block.stop
        for population in self._names:
            self._add_spikes(population, block, output)
        if block.start < self._trace_end:
            for population in self.traced:
                self._add_traces(population, block, output)

    def finish(self, backend: str, engine: str) -> Activity:
        """Join the blocks."""
        cells = pd.concat(self._cells.values(), ignore_index=True)
        # A circuit with no interneurons gets their columns too.
        cells = cells.assign(location=cells.get("location", np.nan), pool=cells.get("pool", ""))
        cells = cells.fillna({"pool": ""})
        spikes = {cell: np.frombuffer(self._spikes[cell], np.int64) for cell in cells["unit"]}
        traces = {
            cell: pd.concat(parts, ignore_index=True)
            for cell, parts in self._traces.items()
            if parts
        }
        duration = round(self._end * TICK, 6)
        return Activity(cells, spikes, self._dt, duration, traces, backend, self.runaway, engine)

    def _add_spikes(self, population: str, block: Block, output: Arrays) -> None:
        names = self._names[population]
        start = block.start * round(TICK / self._dt)
        steps = np.add(output[f"{population}:steps"], start, dtype=np.int64)
        ends = (steps.itemsize * np.cumsum(output[f"{population}:counts"])).tolist()
        raw = steps.view(np.uint8).data
        for name, (begin, end) in zip(names, pairwise([0, *ends]), strict=True):
            self._spikes[name].frombytes(raw[begin:end])
        rate = len(steps) / len(names) / ((block.stop - block.start) * TICK)
        if rate > RUNAWAY_RATE and not self.runaway:
            self.runaway = (
                f"the {population} averaged {rate:.0f} spikes/s from {block.start * TICK:g} to "
                f"{block.stop * TICK:g} s, past the limit of {RUNAWAY_RATE:g}"
            )

    def _add_traces(self, population: str, block: Block, output: Arrays) -> None:
        chosen = self.traced[population]
        kept = np.arange(block.start, min(block.stop, self._trace_end))
        rows = kept - block.start + self._lead
        for column, index in enumerate(chosen):
            trace = {"time": np.round(kept * TICK, 6)} | {
                variable: output[f"{population}.{variable}"].reshape(-1, len(chosen))[rows, column]
                for variable in self._variables[population]
            }
            self._traces[self._names[population][index]].append(pd.DataFrame(trace))
