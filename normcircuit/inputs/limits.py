"""Estimates what a request would cost, and refuses at once one that is past a limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from experiments.core.study import Study
from normcircuit.errors import UsageError

MOST_REPEATS = 500
MOST_CELLS = 100_000
MOST_SECONDS = 200_000
MOST_GIGABYTES = 32
MOST_POINTS = 10_000

# Measured on the default run; see docs/speed.md.
_SECONDS_PER_STEP = 2.2e-9  # For one cell.
_BYTES_PER_SECOND = 400  # For one recorded cell, whose spikes are held twice while they are joined.


@dataclass(frozen=True)
class Cost:
    """Of one run. `recorded` counts the cells whose spikes are kept, which afferents' are not."""

    cells: int
    recorded: int
    seconds: float
    step: float

    @classmethod
    def of(cls, study: Study[Any], values: Mapping[str, float], repeats: int) -> "Cost":
        """From the parameters' values alone, with the task's usual timing."""
        locations, fields = len(study.layout), len(study.layout.fields)
        afferents = values["afferents.per_direction"] + values.get("afferents.for_pools", 0)
        recorded = fields * values["units.count"] + locations * (
            values.get("pools.size", 0) + values.get("local.size", 0) + values["neighbours.count"]
        )
        cells = recorded + locations * values["afferents.directions"] * afferents
        return cls(
            int(cells), int(recorded), study.seconds * repeats, values["simulation.dt"] / 1000
        )

    @property
    def core_seconds(self) -> float:
        return self.cells * self.seconds / self.step * _SECONDS_PER_STEP

    @property
    def gigabytes(self) -> float:
        return self.recorded * self.seconds * _BYTES_PER_SECOND / 1e9

    def __str__(self) -> str:
        return (
            f"{self.cells:,} cells for {self.seconds:,.0f} simulated seconds would take roughly "
            f"{_duration(self.core_seconds)} of one core and {self.gigabytes:,.1f} GB"
        )


def check_run(study: Study[Any], values: Mapping[str, float], repeats: int) -> Cost:
    """Refuse a run that is too large, and say what it would cost."""
    cost = Cost.of(study, values, repeats)
    past = {
        f"repeats must be a whole number from 1 to {MOST_REPEATS}": repeats > MOST_REPEATS,
        f"the limit is {MOST_CELLS:,} cells": cost.cells > MOST_CELLS,
        f"the limit is {MOST_SECONDS:,} simulated seconds": cost.seconds > MOST_SECONDS,
        f"the limit is {MOST_GIGABYTES} GB of spikes": cost.gigabytes > MOST_GIGABYTES,
    }
    for limit in (text for text, passed in past.items() if passed):
        raise UsageError(f"{limit}: {cost}. Use fewer cells or repeats, or sweep over seeds.")
    return cost


def check_points(runs: int, cost: Cost) -> None:
    """Refuse a sweep of too many runs."""
    if runs > MOST_POINTS:
        raise UsageError(
            f"the limit is {MOST_POINTS:,} runs in a sweep: {runs:,} would take roughly "
            f"{_duration(runs * cost.core_seconds)} of one core. Use fewer values or seeds, or "
            "--random."
        )


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
