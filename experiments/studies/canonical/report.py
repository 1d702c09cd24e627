"""Says in plain words which signs a circuit shows. All of it follows from the result's numbers."""

from math import isnan

import pandas as pd

from experiments.core.result import Answer, ReportTable
from experiments.core.scorecard import any_within, headline, misses
from . import published
from .results import VERDICTS, SignsResult


def conclude(result: SignsResult) -> Answer:
    """The headline and the evidence for it."""
    card, signs, table = result.card, result.signs, result.tables["signs"].set_index("measure")
    present = sum(verdict == "present" for verdict in signs.values())
    summary = headline(
        card,
        any_within(card, published.KEY),
        table["repeats"].min(),
        published.FEWEST_REPEATS,
        f"this circuit clearly shows {present} of the {len(signs)} signs.",
        sure=present == len(signs),
    )
    lists = [
        f"{verdict.capitalize()}: {'; '.join(names)}."
        for verdict in reversed(VERDICTS)
        if (names := [sign for sign, found in signs.items() if found == verdict])
    ]
    away, attended = card["simulated"][["correlation_driven", "correlation_attended"]]
    change = table.to_dict("index")["correlation_change"]
    if isnan(change["effect"]):
        correlation = "The units share too little noise to tell whether attention lowers it."
    else:
        finding = "lowers" if change["effect_high"] < 0 else "does not clearly lower"
        correlation = (
            f"Attention {finding} the noise correlation: it is {away:z.3f} with attention away "
            f"and {attended:z.3f} with attention on the stimulus. In V4 it falls (Mitchell, "
            "Sundberg & Reynolds 2009)."
        )
    return Answer(summary, [" ".join(lists), correlation, *misses(card)], lead=1)


def tabulate(result: SignsResult) -> list[ReportTable]:
    """Each sign's effect sizes, intervals and verdicts."""
    labels = result.card["label"]
    rows = [
        (
            row["sign"].capitalize(),
            labels[row["measure"]],
            "" if isnan(row["effect"]) else f"{row['effect']:z.3g}",
            ""
            if isnan(row["effect_low"])
            else f"{row['effect_low']:z.3g} to {row['effect_high']:z.3g}",
            row["verdict"],
        )
        for row in result.tables["signs"].to_dict("records")
    ]
    caption = (
        "Medians over units, with 95% intervals from resampling both presentations and units. A "
        "sign is present if the whole interval lies in the scorecard's range, absent if the "
        "effect itself does not, and otherwise unclear; more repeats settle that."
    )
    columns = ["Sign", "Measure", "Effect", "95% interval", "Verdict"]
    return [ReportTable("The signs", caption, pd.DataFrame(rows, columns=columns))]
