"""How much synaptic input each receptive field's units receive, which is what BOLD follows."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from circuit.blueprint import Blueprint, Population
from circuit.drive import TICK, Drive, ticks


def synaptic_activity(
    network: Blueprint,
    drive: Drive,
    spikes: Mapping[str, NDArray[np.int64]],
    dt: float,
    starts: NDArray[np.float64],
    bins: int,
    width: float,
) -> dict[str, NDArray[np.float64]]:
    """The summed weight of the spikes that reach a field's mean unit, in siemens per second.

    It is by `starts`, by `bins` of `width` seconds from each, and by field; ``inhibition`` is what
    comes from interneurons, and ``excitation`` the rest. The spikes of Poisson cells are not kept,
    so they count at their expected number. Delays, and any depression of the weights, are left out.
    """
    field = network.recorded["units"]["field"].to_numpy() - 1
    edges = np.rint((starts[:, None] + width * np.arange(bins + 1)) / dt).astype(np.int64)
    excitation, inhibition = np.zeros((2, len(starts), bins, field.max() + 1))
    for source in network.populations:
        weights = np.zeros((source.size, field.max() + 1))
        for p in network.projections:
            if (p.source, p.target, p.weights.unit) == (source.name, "units", "siemens"):
                np.add.at(weights, (p.pre, field[p.post]), np.abs(p.weights.value))
        if weights.any() and source.rates:
            excitation += _expected(network, source, weights, drive, starts, bins, width)
        elif weights.any() and source.cells is not None:
            counts = [np.diff(np.searchsorted(spikes[c], edges)) for c in source.cells["unit"]]
            total = inhibition if source.cells["kind"].eq("interneuron").all() else excitation
            total += np.tensordot(counts, weights, (0, 0)) / width
    units = np.bincount(field)
    return {"excitation": excitation / units, "inhibition": inhibition / units}


def _expected(
    network: Blueprint,
    source: Population,
    weights: NDArray[np.float64],
    drive: Drive,
    starts: NDArray[np.float64],
    bins: int,
    width: float,
) -> NDArray[np.float64]:
    table = next(table for table in network.tables if table.name == source.rates)
    by_channel = np.zeros((table.columns, weights.shape[1]))
    np.add.at(by_channel, source.constants["channel"].value, weights)
    each = round(width / TICK)
    rates = [
        table.fill(drive, first, first + bins * each).reshape(bins, each, -1).mean(axis=1)
        for first in map(ticks, starts)
    ]
    return np.asarray(np.array(rates) @ by_channel)
