"""Counts a network's parts from its parameters, without the time and memory of wiring it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from circuit.layout import Layout


@dataclass(frozen=True)
class Size:
    """Of the package's own parts. Populations that a user's function adds are not counted.

    `recorded` cells are those whose spikes are kept, and `channels` the columns of the table of
    rates. `candidates` is the most inputs that one projection chooses among.
    """

    cells: int
    recorded: int
    synapses: int
    channels: int
    candidates: int

    @classmethod
    def of(cls, values: Mapping[str, float], layout: Layout) -> "Size":
        def n(name: str) -> int:
            return int(values.get(name, 0))

        places, directions = len(layout), n("afferents.directions")
        in_pools = max(n("afferents.for_pools"), n("pools.inputs_per_direction"))
        in_pools *= bool(n("afferents.for_pools"))
        pools, local = places * n("pools.size"), places * n("local.size")
        others = np.isfinite(layout.distance).sum(axis=1) - 1
        heard = np.array([layout.places[k - 1].recorded for k in layout.fields[:, 0]])
        present = layout.fields > 0
        units = heard * n("units.count")
        units += n("neighbours.count") * present.sum(axis=1) * (not heard.all())
        units += n("ring.count")
        # Each surround has a ring too, with as many synapses as a field of one location.
        outer = n("ring.count") * sum(place.field is None for place in layout.places)
        onto_input = (
            directions * n("excitation.inputs_per_direction")
            + others[layout.fields - 1] * n("inhibition.cross_inputs")
            + n("inhibition.own_inputs")
            + n("inhibition.local_inputs") * bool(local)
        )
        synapses = (
            np.sum(units[:, None] * present * onto_input)
            + outer * onto_input.max()
            + pools * (directions * n("pools.inputs_per_direction") + n("ring.inputs"))
            + others.sum() * n("pools.size") * n("mutual.inputs")
            + others.sum() * n("pools.size") * directions * n("pools.other_inputs")
            + local * (directions * n("local.inputs_per_direction") + n("local.lateral_inputs"))
            + (units.sum() + pools) * n("recurrent.inputs")
        )
        if "ring.count" in values and "recurrent.weight" in values:
            synapses += (units.sum() + outer) * n("ring.inputs") + pools * n("mutual.inputs")
        twins = "background.balance" in values  # They copy the pools and all their synapses.
        if twins:
            afferent = units @ present.sum(axis=1) * n("excitation.inputs_per_direction")
            synapses = 2 * synapses - afferent * directions
        recorded = int(units.sum()) + outer + pools + local
        candidates = max(
            units.sum() * directions * n("afferents.per_direction"),
            max(pools, local) * directions * (in_pools or n("afferents.per_direction")),
            others.sum() * n("pools.size") ** 2,
        )
        return cls(
            cells=recorded
            + twins * pools
            + places * directions * (n("afferents.per_direction") + in_pools),
            recorded=recorded,
            synapses=int(synapses),
            channels=places * directions * (n("afferents.speed_bands") + bool(in_pools)),
            candidates=int(candidates),
        )
