"""Draws a circuit, labelled with its own values."""

from matplotlib.figure import Figure

from circuit.diagrams import populations, two_dendrites
from circuit.layout import Layout
from circuit.model import Circuit


def diagram(circuit: Circuit, layout: Layout) -> Figure:
    """The default circuit has a drawing of its own; any other is drawn from its wiring."""
    figure = Figure(figsize=(10, 5))
    ax = figure.add_axes((0, 0, 1, 1))
    ax.set(xlim=(-10, 10), ylim=(0, 10))
    ax.set_axis_off()
    if (circuit.mechanism, circuit.site, layout) == ("dendritic-shunting", "pools", Layout.of(2)):
        two_dendrites.draw(ax, circuit)
    else:
        populations.draw(ax, circuit, layout)
    return figure
