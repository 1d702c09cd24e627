"""A finished sweep: its table, its answer and its figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from analysis.plots import sweeps
from experiments.core.result import Answer, Panel, Reported, ReportTable
from experiments.core.scorecard import Target
from normcircuit.jobs.sweep.points import Varied
from normcircuit.jobs.sweep.worker import FAILED

_MOST_FIGURES = 6
_MOST_ROWS = 50


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Reported):
    """`table` has a row for each point and seed. `shown` are the measures that the report draws."""

    experiment: str
    circuit: str
    varied: Sequence[Varied]
    shown: Sequence[Target]
    table: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Sweep of {self.experiment}: {len(self.table)} runs>"

    @property
    def answer(self) -> Answer:
        table, ok = self.table, self.table[self.table["status"] == "ok"]
        others = table.loc[table["status"] != "ok", "status"].value_counts()
        headline = (
            f"{len(ok)} of {len(table)} runs were analysed"
            + "".join(
                f", {count} {'ran away' if state == 'runaway' else state}"
                for state, count in others.items()
            )
            + "."
        )
        paragraphs = []
        for target in self.shown:
            if len(values := ok.reindex(columns=[target.measure])[target.measure].dropna()):
                low, high = (
                    self._where(ok.loc[[row]]) for row in (values.idxmin(), values.idxmax())
                )
                paragraphs.append(
                    f"{target.label} runs from {values.min():.3g} ({low}) to {values.max():.3g} "
                    f"({high})."
                )
        return Answer(headline, paragraphs)

    def _where(self, row: pd.DataFrame) -> str:
        return ", ".join(
            f"{name} = {row[name].iloc[0]}" for name in (*(v.name for v in self.varied), "seed")
        )

    @property
    def report_tables(self) -> list[ReportTable]:
        """The runs that failed, if any did."""
        failed = self.table[self.table["status"] == FAILED].head(_MOST_ROWS)
        rows = [(self._where(failed.loc[[k]]), failed["detail"][k]) for k in failed.index]
        caption = "The rest went on. sweep.csv lists them all."
        return [
            ReportTable("Runs that failed", caption, pd.DataFrame(rows, columns=["Run", "Reason"]))
        ] * bool(rows)

    def panels(self) -> Iterator[Panel]:
        """Curves along each parameter, and heat maps of each pair."""
        table = self.table.reindex(
            columns=[*self.table.columns, *{t.measure for t in self.shown} - set(self.table)]
        )
        found = [t for t in self.shown if table[t.measure].notna().any()] or self.shown
        measures = [sweeps.Measure(t.measure, t.label, t.low, t.high) for t in found]
        axes = [sweeps.SweepAxis(v.name, v.label, v.log, not len(v)) for v in self.varied] or [
            sweeps.SweepAxis("seed", "Seed")
        ]
        for k, axis in enumerate(axes[:_MOST_FIGURES], start=1):
            caption = (
                "A point for each run, and a line through the means over seeds and any other "
                "parameters. The band is the measure's range in the scorecard."
            )
            yield Panel(
                f"curves_{k}", f"Along {axis.name}", caption, sweeps.curves(table, axis, measures)
            )
        pairs = [(a, b) for k, a in enumerate(axes) for b in axes[k + 1 :]]
        for k, (x, y) in enumerate(pairs[:_MOST_FIGURES], start=1):
            caption = "Means over seeds and any other parameters. Grey has no value."
            yield Panel(
                f"map_{k}",
                f"{x.name} against {y.name}",
                caption,
                sweeps.maps(table, x, y, measures),
            )
