"""Draws a circuit, labelled with its own values."""

from matplotlib.figure import Figure

from circuit.diagrams import populations, two_dendrites
from circuit.diagrams.shapes import note
from circuit.layout import Layout, Place
from circuit.model import Circuit

_DRAWN = ((Place(), Place()), (Place(), Place(field=None)))


def diagram(circuit: Circuit, layout: Layout) -> Figure:
    """The default circuit has a drawing of its own; any other is drawn from its wiring."""
    figure = Figure(figsize=(10, 5.4))
    ax = figure.add_axes((0, 0, 1, 1))
    ax.set(xlim=(-10, 10), ylim=(0, 10))
    ax.set_axis_off()
    recorded = tuple(place for place in layout.places if place.recorded)
    if (circuit.mechanism, circuit.site) != (
        "dendritic-shunting",
        "pools",
    ) or recorded not in _DRAWN:
        populations.draw(ax, circuit, layout)
        return figure
    two_dendrites.draw(ax, circuit, surround=recorded[1].field is None)
    if len(recorded) < len(layout):
        neighbours = circuit.count("neighbours.count") * len(layout)
        note(
            ax,
            (7.5, 0.7),
            f"Not drawn: a far location with its own\nafferents and pools, and {neighbours} "
            "further\nunits for the monkey's read-out",
        )
    return figure
