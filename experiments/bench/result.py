"""A finished comparison, summarised over seeds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from circuit.model import Circuit
from experiments.bench import lesions, recovery
from experiments.bench.input_output import NOISES
from experiments.bench.protocol import over_seeds

#: A circuit fits as well as the best if it meets at most this many goals fewer.
_NEAR = 2.0
_HEADLINE = (
    "single_modulation",
    "switch_modulation",
    "pair_modulation",
    "two_preferred_over_one",
    "variance_explained",
)


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """`raw` has a table for each part of the bench, with a row for every circuit and seed."""

    circuits: Mapping[str, Circuit]
    repeats: int
    seeds: Sequence[int]
    raw: Mapping[str, pd.DataFrame]

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """A row for each circuit: means over seeds, each with its 95% interval."""
        table = pd.DataFrame(
            [(name, c.mechanism, c.site) for name, c in self.circuits.items()],
            columns=["circuit", "mechanism", "attention_site"],
        ).set_index("circuit")
        states = self.raw["losses"].groupby("circuit")["state"]
        table["state"] = states.agg(lambda found: " ".join(dict.fromkeys(found)))

        def add(name: str, rows: pd.DataFrame, column: str) -> None:
            found = over_seeds(rows, ["circuit"], column)
            table[[name, f"{name}_low", f"{name}_high"]] = found.reindex(table.index)

        arithmetic, cards = self.raw["arithmetic"], self.raw["scorecards"]
        for suffix, noise in zip(("", "_without_noise"), NOISES, strict=True):
            name = f"divisive_share{suffix}"
            add(name, arithmetic[arithmetic["noise"] == noise], "divisive_share")
            ends = table[[name, f"{name}_low", f"{name}_high"]]
            table[f"arithmetic{suffix}"] = [_kind(*row) for row in ends.itertuples(index=False)]
        for column in ("goals_met", "loss"):
            add(column, self.raw["losses"], column)
        for measure in _HEADLINE:
            add(measure, cards[cards["measure"] == measure], "simulated")
        return table.reset_index()

    @cached_property
    def by_fit(self) -> pd.DataFrame:
        """The comparison by circuit, with the best fit first and without any that never fired."""
        table = self.comparison.set_index("circuit")
        table = table[table["state"].str.contains("ok")]
        return table.sort_values(["goals_met", "loss"], ascending=[False, True])

    @cached_property
    def equals(self) -> list[str]:
        """The circuits that fit the 2010 data about as well as the best."""
        met = self.by_fit["goals_met"]
        return list(met.index[met >= met.max() - _NEAR])

    @cached_property
    def rivals(self) -> list[str]:
        """Those to tell apart: the `equals`, or if the best has none, it and the runner-up."""
        return self.equals if len(self.equals) > 1 else list(self.by_fit.index[:2])

    @cached_property
    def separation(self) -> pd.DataFrame:
        """The measurements that tell the `rivals` apart, the best first."""
        return lesions.separation(self.raw["lesions"], self.rivals)

    @cached_property
    def recovery(self) -> pd.DataFrame:
        """The share of units that each model wins, by analysis, true site and repeats."""
        return over_seeds(self.raw["recovery"], ["analysis", "site", "repeats", "winner"], "share")

    def verdicts(self, analysis: str, word: str) -> pd.DataFrame:
        """By true site, the share of units won, with all repeats, by names that hold `word`."""
        table = self.raw["recovery"]
        table = table[(table["analysis"] == analysis) & (table["repeats"] == self.repeats)]
        chosen = table[table["winner"].astype(str).str.contains(word)]
        totals = chosen.groupby(["site", "seed"], sort=False, as_index=False)[["share"]].sum(
            min_count=1
        )
        return (
            over_seeds(totals, ["site"], "share")
            .reindex(list(recovery.THROUGH_POOLS))
            .dropna(how="all")
        )


def _kind(mean: float, low: float, high: float) -> str:
    if pd.isna(mean):
        return "not measured"
    if low > 0.5 or high < 0.5:
        return "mostly divisive" if mean > 0.5 else "mostly subtractive"
    return "undecided"
