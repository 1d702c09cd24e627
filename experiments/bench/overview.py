"""The picture that opens a comparison: circuits by tests."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.plots import style
from experiments.bench.result import Findings
from experiments.bench.scorecards import CANONICAL, CONTRAST, FITTED, GOALS, HELD_OUT

CAPTION = (
    "A square is darker the more seeds pass that test, and white if none does. The circuits are in "
    "the order of their held-out score. Bold marks those that are near the best: within "
    "two goals, or within a 95% interval of its held-out score."
)
_TITLES = {CONTRAST: "the 2009 study", FITTED: "the fitted equation", CANONICAL: "the signs"}


def draw(found: Findings) -> Figure:
    """The goals with their count, and then the held-out tests with their score."""
    names = list(dict.fromkeys([*found.ranking, *found.circuits]))
    widths = [len(GOALS), 3.5, *map(len, HELD_OUT.values()), 3.5]
    figure, axes = style.grid(
        1, len(widths), (12, 2.7 + 0.27 * len(names)), width_ratios=widths, sharey=True
    )
    goals, count, *groups, score = axes[0]
    values = found.raw["scorecards"].set_index(["measure", "circuit", "seed"])["simulated"]
    ok = found.raw["losses"].set_index(["circuit", "seed"])["state"] == "ok"
    met = {g.measure: (values[g.measure].astype(float).between(g.low, g.high) & ok) for g in GOALS}
    _squares(goals, pd.DataFrame(met).groupby("circuit").mean().loc[names], "Blues")
    style.title(goals, "Goals:\nthe 2010 study")
    shares = found.tests.groupby(["group", "circuit", "test"], sort=False).mean().reset_index()
    for ax, (group, tests) in zip(groups, HELD_OUT.items(), strict=True):
        own = shares[shares["group"] == group].pivot_table("within", "circuit", "test")
        _squares(ax, own.loc[names, list(tests)], "Greens")
        style.title(ax, f"Held out:\n{_TITLES[group]}")
    table = found.comparison.set_index("circuit")
    _numbers(count, "Goals\nmet", table["goals_met"][names].map("{:.1f}".format), found.equals)
    _numbers(score, "Held-out\nscore", table["held_out"][names].map("{:.0%}".format), found.leaders)
    goals.set_yticks(np.arange(len(names)) + 0.5, names, parse_math=False)
    goals.set_ylim(len(names), 0)
    return figure


def _squares(ax: Axes, shares: pd.DataFrame, colours: str) -> None:
    passed = shares.where(shares > 0).to_numpy(float)
    ax.pcolormesh(passed, vmin=0, vmax=1.25, cmap=colours)
    ax.hlines(range(len(shares) + 1), 0, shares.shape[1], style.FAINT, linewidth=0.8)
    ax.vlines(range(shares.shape[1] + 1), 0, len(shares), style.FAINT, linewidth=0.8)
    labels = [name.replace("_", " ").replace("modulation", "mod.") for name in shares.columns]
    labels = [label.replace("averaging that turns", "averaging") for label in labels]
    ax.set_xticks(np.arange(len(labels)) + 0.5, labels, rotation=90, fontsize=8)
    ax.set_xlim(0, len(labels))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def _numbers(ax: Axes, title: str, texts: pd.Series, best: list[str]) -> None:
    for row, (name, text) in enumerate(texts.items()):
        weight = "bold" if name in best else "normal"
        ax.text(0.5, row + 0.5, text, ha="center", va="center", weight=weight)
    ax.set_axis_off()
    style.title(ax, title)
