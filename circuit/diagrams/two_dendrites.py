"""Draws the dendritic shunting circuit for two locations."""

from matplotlib.axes import Axes

from circuit.diagrams.shapes import ATTENDED, EXCITES, INHIBITS, box, link, note
from circuit.parameters import Settings


def draw(ax: Axes, settings: Settings) -> None:
    """Fill the axes. A connection whose weight is zero is drawn dotted."""
    shown = settings.formatted()
    afferents = settings.count("afferents.directions") * (
        settings.count("afferents.per_direction") + settings.count("afferents.for_pools")
    )
    cross, own = (
        settings["inhibition.scale"]
        * settings[f"inhibition.{kind}_weight"]
        * bool(settings[f"inhibition.{kind}_inputs"])
        for kind in ("cross", "own")
    )
    mutual = settings["mutual.weight"] * bool(settings["mutual.inputs"])

    box(ax, (0, 9.1), f"Soma of each of {settings.count('units.count')} excitatory units", "#333")
    for k, side in ((1, -1), (2, 1)):
        box(ax, (4.2 * side, 7.0), f"Dendrite {k}", "#333")
        ax.plot([4.2 * side, 1.6 * side], [7.3, 8.8], color="#333", linewidth=5, zorder=0)
        box(ax, (7.4 * side, 3.5), f"Location {k}:\n{afferents} tuned\nafferents", EXCITES)
        box(
            ax,
            (3 * side, 3.5),
            f"Pool {k}:\n{settings.count('pools.size')} untuned\ninterneurons",
            INHIBITS,
        )
        gain = f"Attention to location {k}:\ngain \u00d7 {settings['attention.gain']:g}"
        box(ax, (3 * side, 1.1), gain, ATTENDED[k])
        link(ax, (3 * side, 1.65), (3 * side, 2.7), ATTENDED[k], settings["attention.gain"] - 1)
        link(ax, (7.4 * side, 4.25), (5.15 * side, 6.85), EXCITES, settings["excitation.weight"])
        link(ax, (6.45 * side, 3.5), (4.1 * side, 3.5), EXCITES, settings["pools.weight"])
        link(ax, (2.4 * side, 4.25), (-3.15 * side, 6.75), INHIBITS, cross)
        link(ax, (3.5 * side, 4.25), (4.2 * side, 6.5), INHIBITS, own, width=1)
        y = 3.5 + 0.25 * side
        link(ax, (1.95 * side, y), (-1.75 * side, y), INHIBITS, mutual)
        note(ax, (5.3 * side, 3.05), f"{shown['pools.delay']} delay")
        note(ax, (7.2 * side, 5.7), str(shown["excitation.weight"]))
        note(ax, (4.55 * side, 5.2), f"{own:.3g} nS")
    note(ax, (0, 6.45), f"shunt\n{cross:.3g} nS")
    note(ax, (0, 2.7), f"mutual inhibition\n{mutual:.3g} nS")
