"""A ring: unrecorded excitatory units of every preferred direction, which feed back.

The recorded units receive what a ring's cell of their direction would, and send nothing, since so
many of one direction would unbalance it. A surround has a ring too, which drives its own pool.
"""

from dataclasses import replace
from itertools import count

import numpy as np
from numpy.typing import NDArray

from circuit.blueprint import Projection
from circuit.cells import interneurons
from circuit.layout import Layout
from circuit.parameters import Parameter, Settings
from circuit.quantities import Quantity
from circuit.seeds import stream
from circuit.tuning import von_mises
from circuit.wiring import lateral_pools
from circuit.wiring.parts import Parts, check_shared

PARAMETERS = (
    Parameter("ring.count", "", 8, 2000, "Unrecorded units around a field's ring", True, 48),
    Parameter("ring.inputs", "", 1, 2000, "Inputs to a cell from the ring", True, 16),
    Parameter("ring.concentration", "", 0, 20, "Von Mises tuning of those weights", default=1),
    Parameter("ring.pool_weight", "nS", 0, 500, "Their sum, onto an interneuron", default=30),
)


def check(settings: Settings) -> None:
    """Refuse more inputs than a ring has cells."""
    check_shared(settings)
    settings.require_below("ring.inputs", "ring.count", or_equal=True)


def with_rings(parts: Parts) -> Parts:
    """The same parts, with an unrecorded receptive field for each surround."""
    spare = count(len(parts.layout.fields) + 1)
    places = [
        place if place.field else replace(place, field=next(spare), recorded=False)
        for place in parts.layout.places
    ]
    return replace(parts, layout=Layout(tuple(places), parts.layout.features))


def onto_units(parts: Parts, variable: str, weight: Quantity) -> Projection:
    """From a field's ring to all of that field's units."""
    field, preferred = (parts.cells[name].to_numpy() for name in ("field", "preferred_direction"))
    return _from_ring(parts, "units", variable, field, preferred, weight)


def onto_pools(parts: Parts) -> Projection:
    """From a field's ring to the lateral pools of its locations, tuned if those are."""
    settings, layout = parts.settings, parts.layout
    field = np.array([place.field for place in layout.places])
    field = field[interneurons.locations(settings, layout, "pools") - 1]
    preferred = (
        lateral_pools.directions(settings, layout) if settings["pools.concentration"] else None
    )
    weight = settings.quantity("ring.pool_weight")
    return _from_ring(parts, "pools", "g_exc", field, preferred, weight)


def _from_ring(
    parts: Parts,
    target: str,
    variable: str,
    field: NDArray[np.int_],
    preferred: NDArray[np.float64] | None,
    weight: Quantity,
) -> Projection:
    """A cell has one input from each of so many equal arcs, so that none is favoured by chance."""
    settings = parts.settings
    size, inputs = settings.count("ring.count"), settings.count("ring.inputs")
    arcs = np.arange(inputs + 1) * size // inputs
    chosen = stream(parts.seed, "wiring", "ring", target).integers(
        arcs[:-1], arcs[1:], (len(field), inputs)
    )
    pre = np.flatnonzero(parts.cells["kind"] == "ring").reshape(-1, size)[
        field[:, None] - 1, chosen
    ]
    share = np.ones(pre.shape)
    if preferred is not None:
        apart = parts.cells["preferred_direction"].to_numpy()[pre] - preferred[:, None]
        share = von_mises(settings, apart, settings["ring.concentration"])
    weights = weight * (share / share.sum(axis=1, keepdims=True)).ravel()
    post, delay = np.arange(len(field)).repeat(inputs), settings.si("excitation.delay")
    return Projection(
        f"ring_{target}", "units", target, variable, pre.ravel(), post, weights, delay
    )
