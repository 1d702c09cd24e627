"""Tells a circuit that can be analysed from one that cannot, and says why not."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.data import ConditionMeans
from analysis.measures.screening import SILENT_RATE, screen
from experiments.core.result import Answer, Result
from experiments.core.scorecard import ROLES, ranged

_FAILURES = {
    "runaway": (
        "The circuit ran away, so the run was stopped and nothing was fitted.",
        "It was stopped because {runaway}. Lower the excitatory weights or the bias currents, or "
        "add inhibition.",
    ),
    "silent": (
        "The circuit is silent, so nothing was fitted.",
        f"Most units stay below {SILENT_RATE:g} spike/s in every condition. Raise the excitatory "
        "weights or the bias currents, or lower the inhibition.",
    ),
    "incomplete": (
        "Not enough data: some conditions are missing, so nothing was fitted.",
        "They have no usable presentation. Check the exclusions in the table of presentations.",
    ),
    "unresponsive": (
        "The circuit does not respond to the stimuli, so nothing was fitted.",
        "Most units' rates do not differ reliably between the conditions. Check that the "
        "afferents reach the units, or run more repeats.",
    ),
}


def of(summary: ConditionMeans, responsive: float = 0.5) -> str:
    """``ok`` if at least that share of the units responds, or else the commoner reason."""
    status = screen(summary)
    if (status == "missing_conditions").any():
        return "incomplete"
    if np.mean(status == "ok") >= responsive and not (status == "silent").all():
        return "ok"
    return (
        "silent"
        if np.sum(status == "silent") >= np.sum(status == "unresponsive")
        else "unresponsive"
    )


def failure(result: Result) -> Answer:
    """The answer of a run whose state is not ``ok``."""
    headline, advice = _FAILURES[result.state]
    return Answer(headline, [advice.format(runaway=result.session.runaway)])


def headline(
    card: pd.DataFrame,
    key: Sequence[str] | bool,
    repeats: float,
    fewest: int,
    finding: str,
    sure: bool = True,
) -> str:
    """A verdict, the `finding`, and a count of the rows in range for each role.

    It is yes only if every row that has a range is in it, and the study is `sure` of that. It is no
    if none of the `key` measures is, or if `key` is False.
    """
    rows = ranged(card)
    within = rows["within"].fillna(False)
    partly = key if isinstance(key, bool) else within[list(key)].any()
    verdict = "No:" if not partly else "Yes:" if within.all() and sure else "Partly:"
    if repeats < fewest:
        verdict = f"Too few repeats to tell ({repeats:g}, where {fewest} are needed). So far"
    counts = [
        f"{own.sum()} of {len(own)} {role.replace('_', ' ')}"
        for role in ROLES
        if len(own := within[rows["role"] == role])
    ]
    empty = f" ({n} without data)" if (n := rows["within"].isna().sum()) else ""
    return f"{verdict} {finding} Rows in range: {', '.join(counts)}{empty}."


def misses(card: pd.DataFrame) -> list[str]:
    """A paragraph that names the measures out of range, if there are any."""
    missed = list(card.loc[~card["within"].fillna(True), "label"])
    return [f"Out of range: {'; '.join(missed)}."] if missed else []
