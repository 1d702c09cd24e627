"""A comparison in words and tables. Every conclusion is computed from its numbers."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from analysis.models import sanayei_choice
from experiments.bench import lesions, recovery
from experiments.bench.protocol import over_seeds
from experiments.bench.result import Findings
from experiments.bench.scorecards import GOALS
from experiments.core.result import Answer, ReportTable
from experiments.studies.lee_maunsell_2010.published import FEWEST_REPEATS, TARGETS

_MOST_MEASUREMENTS = 10


def answer(found: Findings) -> Answer:
    """The headline, and a paragraph for each part of the bench."""
    table = found.comparison.set_index("circuit")
    kinds = "; ".join(
        f"{kind}, {_listed(rows.index)}" for kind, rows in table.groupby("arithmetic", sort=False)
    )
    differing = table[table["arithmetic"] != table["arithmetic_without_noise"]]
    quiet = "".join(
        f" Without the units' own noise, {name} is {kind}."
        for name, kind in differing["arithmetic_without_noise"].items()
    )
    failed = [f"{name} ({state})" for name, state in table["state"].items() if state != "ok"]
    paragraphs = [
        f"Inhibition's effect on the input-output curve: {kinds}.{quiet}",
        *([f"Not analysed on some seed: {_listed(failed)}."] if failed else []),
        *_recovery(found),
        _separation(found),
        f"Intervals are 95% t intervals over seeds {_listed(map(str, found.seeds))}.",
    ]
    return Answer(_headline(found), paragraphs)


def _headline(found: Findings) -> str:
    if found.by_fit.empty:
        return "No circuit could be scored: each was silent, ran away or did not respond."
    best, *others = found.equals
    met = _interval(
        found.by_fit[["goals_met", "goals_met_low", "goals_met_high"]]
        .to_numpy()[0]
        .clip(0, len(GOALS)),
        ".1f",
    )
    few = f"Too few repeats to be sure ({found.repeats}). So far " * (
        found.repeats < FEWEST_REPEATS
    )
    alone = "; no other comes within two" * (len(found.circuits) > 1)
    rest = f", and {_listed(others)} about as well" if others else alone
    return f"{few}{best} fits the 2010 data best, meeting {met} of {len(GOALS)} goals{rest}."


def _recovery(found: Findings) -> list[str]:
    outside = found.verdicts(recovery.SANAYEI, "unnormalized")
    accepted = found.verdicts(recovery.LEE, recovery.ACCEPTED)
    paragraphs, wrong = [], []
    circuits = found.raw["recovery"].groupby("analysis")["circuit"].first()
    for shares, through, analysis, claim in (
        (
            outside,
            True,
            recovery.SANAYEI,
            "the V1 paper's analysis puts attention outside normalization",
        ),
        (
            accepted,
            False,
            recovery.LEE,
            "the MT papers' equation explains at least 90% of the variance",
        ),
    ):
        if shares.empty:
            continue
        listed = "; ".join(f"{site}, {_percent(*row)}" for site, row in shares.iterrows())
        paragraphs.append(
            f"On {circuits[analysis]}, {claim} in these shares of units, by true site: {listed}."
        )
        if analysis == recovery.SANAYEI:
            paragraphs.append(sanayei_choice.caution(max(found.repeats, 2)))
        wrong.append(
            [
                str(site)
                for site in shares.index[shares["low"] > 0.5]
                if recovery.THROUGH_POOLS[site] == through
            ]
        )
    if len(wrong) < 2:
        return paragraphs
    both = [
        str(site)
        for site in outside.index[outside["low"] > 0.5]
        if accepted["low"].get(site, 0) > 0.5
    ]
    if both:
        conclusion = (
            f"So the papers' disagreement could come from their methods: with attention at one and "
            f"the same site ({_listed(both)}), each reaches its published conclusion in most units."
        )
    elif min(outside["low"].count(), accepted["low"].count()) < len(recovery.THROUGH_POOLS):
        conclusion = (
            "Some sites were measured on too few seeds to say whether the methods explain the "
            "papers' disagreement."
        )
    else:
        conclusion = (
            "No single site leads both analyses to their published conclusions in a clear majority "
            "of units, so this run does not explain the papers' disagreement by their methods."
        )
    if wrong[0]:
        conclusion += f" The V1 analysis misses attention through the pools ({_listed(wrong[0])})."
    if wrong[1]:
        conclusion += (
            f" The MT equation also fits attention that bypasses the pools ({_listed(wrong[1])})."
        )
    return [*paragraphs, conclusion]


def _separation(found: Findings) -> str:
    if found.separation.empty:
        return (
            "No measurement is ranked: that needs two circuits that can be lesioned, and two seeds."
        )
    lesion, measure, distance, _, among = found.separation.iloc[0]
    measured = str(among).split(", ")
    who = "" if len(found.equals) > 1 else ", the best and the runner-up,"
    return (
        f"The measurement that best tells {_listed(measured)}{who} apart is "
        f"\u201c{measure}\u201d ({lesion}), with d' = {distance:.1f}"
        + " between the closest two" * (len(measured) > 2)
        + "."
    )


def tables(found: Findings) -> list[ReportTable]:
    """The comparison, the scorecards, and the best measurements."""
    table = found.comparison

    def text(name: str, form: str, scale: float = 1) -> list[str]:
        rows = table[[name, f"{name}_low", f"{name}_high"]].to_numpy(dtype=float)
        return [_interval(list(scale * row), form) for row in rows]

    overview = {
        "Circuit": table["circuit"],
        "Divisive (%)": text("divisive_share", ".0f", 100),
        "Without noise (%)": text("divisive_share_without_noise", ".0f", 100),
        f"Goals met of {len(GOALS)}": text("goals_met", ".1f"),
        "Switch (%)": text("switch_modulation", ".0f"),
        "Two preferred over one": text("two_preferred_over_one", ".2f"),
    }
    return [
        ReportTable(
            "The circuits",
            "Means over seeds, with 95% intervals. Divisive is the share of inhibition's effect "
            "that divides the input; the rest subtracts from it. In the monkeys the switch is 59%, "
            "and two preferred stimuli give about the response to one.",
            pd.DataFrame(overview),
        ),
        _scorecards(found),
        ReportTable(sanayei_choice.TITLE, *sanayei_choice.described(max(found.repeats, 2))),
        _measurements(found),
    ]


def _scorecards(found: Findings) -> ReportTable:
    means = _lookup(over_seeds(found.raw["scorecards"], ["measure", "circuit"], "simulated"))
    rows = []
    for target in TARGETS:
        cells = [means[target.measure, name] for name in found.circuits]
        marked = [_interval(cell) + " NO" * (target.within(cell[0]) is False) for cell in cells]
        tuned = any(goal.measure == target.measure for goal in GOALS)
        role = "calibrated" if tuned else "informed"
        rows.append([target.label, role, f"{target.published:g}".replace("nan", ""), *marked])
    caption = (
        "NO marks a mean out of range. The role is that of the shipped presets, each of which had "
        "the same calibration budget; for a circuit of your own, it is whatever you tuned."
    )
    return ReportTable(
        "The 2010 scorecard",
        caption,
        pd.DataFrame(rows, columns=["Measure", "Role", "Monkeys", *found.circuits]),
    )


def _measurements(found: Findings) -> ReportTable:
    changes = _lookup(over_seeds(found.raw["lesions"], ["lesion", "measure", "circuit"], "change"))
    rows = [
        [
            f"{measure} ({lesions.MEASURES[measure]})",
            lesion,
            f"{distance:.1f}",
            *(
                _interval(changes.get((lesion, measure, name), [np.nan] * 3))
                for name in found.rivals
            ),
        ]
        for lesion, measure, distance, *_ in found.separation.head(_MOST_MEASUREMENTS).to_numpy()
    ]
    caption = (
        "All are predicted. After a lesion the value is the change from the intact circuit. d' is "
        "between the two closest circuits, in SDs over seeds; with few seeds its order is rough."
    )
    columns = ["Measurement", "Lesion", "d'", *found.rivals]
    return ReportTable(
        "The measurements that best tell the rivals apart",
        caption,
        pd.DataFrame(rows, columns=columns),
    )


def _lookup(table: pd.DataFrame) -> dict[object, list[float]]:
    return dict(zip(table.index, table.to_numpy().tolist(), strict=True))


def _interval(found: Sequence[float], form: str | None = None) -> str:
    mean, low, high = found
    form = form or (".0f" if abs(mean) >= 10 else ".1f" if abs(mean) >= 3 else ".2f")
    if np.isnan(mean):
        return "no data"
    return f"{mean:z{form}}" + ("" if np.isnan(low) else f" ({low:z{form}} to {high:z{form}})")


def _percent(mean: float, low: float, high: float) -> str:
    ends = np.clip([low, high], 0, 1)
    return f"{mean:.0%}" + (
        "" if np.isnan(low) else f" ({100 * ends[0]:.0f} to {100 * ends[1]:.0f})"
    )


def _listed(names: Iterable[object]) -> str:
    *others, last = map(str, names)
    return f"{', '.join(others)} and {last}" if others else last
