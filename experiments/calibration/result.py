"""A finished calibration: its tables, its answer and its figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.plots import style
from analysis.stats.inference import mean_interval
from circuit.model import Circuit
from experiments.calibration.goals import Goal, loss
from experiments.calibration.search import Evaluation
from experiments.core.result import Answer, Panel, Reported, ReportTable

#: The goals' measures on each fresh seed.
Checks = Mapping[int, Mapping[str, float]]
_CHECK = (
    *("measure", "goal", "goal_low", "goal_high", "start", "tuned", "tuned_low", "tuned_high"),
    *("role", "within", "seeds_within"),
)


@dataclass(frozen=True, repr=False, eq=False)
class Calibration(Reported):
    """`circuit` is the tuned circuit. `before` and `after` come from fresh seeds."""

    experiment: str
    start: Circuit
    circuit: Circuit
    goals: Sequence[Goal]
    evaluations: Sequence[Evaluation]
    before: Checks
    after: Checks
    plan: Mapping[str, object]
    #: The parameters that the goals could not constrain, and that kept their values.
    held: Sequence[str] = ()

    def __repr__(self) -> str:
        return f"<Calibration of {self.start.name!r} to {self.experiment}>"

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row for each circuit that the search tried."""
        return pd.DataFrame(
            {
                "evaluation": e.number + 1,
                "generation": e.generation + 1,
                "loss": e.loss,
                **e.values,
                **{name: self.start[name] for name in self.held},
                **e.measures,
            }
            for e in self.evaluations
        )

    @cached_property
    def check(self) -> pd.DataFrame:
        """A row for each goal: means over the fresh seeds, and the tuned one's interval."""
        rows = []
        for goal in self.goals:
            before, after = (
                [found.get(goal.measure, np.nan) for found in checks.values()]
                for checks in (self.before, self.after)
            )
            aim, tuned = (goal.measure, goal.value, goal.low, goal.high), mean_interval(after)
            verdict = ("calibrated", goal.met(tuned[0]), sum(map(goal.met, after)))
            rows.append((*aim, mean_interval(before)[0], *tuned, *verdict))
        return pd.DataFrame(rows, columns=_CHECK)

    @property
    def answer(self) -> Answer:
        check = self.check
        before, after = (
            np.mean([loss(self.goals, found) for found in checks.values()])
            for checks in (self.before, self.after)
        )
        met = sum(goal.met(value) for goal, value in zip(self.goals, check["start"], strict=True))
        failed = sum(not evaluation.measures for evaluation in self.evaluations)
        paragraphs = [
            f"The search tried {len(self.evaluations)} circuits, of which {failed} were silent, "
            f"ran away or did not respond. On seeds {', '.join(map(str, self.after))}, which it "
            f"never saw, the loss went from {before:.2f} to {after:.2f}; a measure at the edge of "
            "its range costs 1.61."
        ]
        if self.held:
            paragraphs.append(
                f"The goals cannot constrain {', '.join(self.held)}, so the search left "
                f"{'them as they were' if len(self.held) > 1 else 'it as it was'}."
            )
        if after >= before:
            paragraphs.append(
                "That is no better than the start, so keep the start, or search with more repeats."
            )
        if missed := list(check.loc[~check["within"], "measure"]):
            paragraphs.append(f"Out of range: {', '.join(missed)}.")
        headline = (
            f"The tuned circuit meets {check['within'].sum()} of {len(check)} goals on fresh "
            f"seeds; the start met {met}."
        )
        return Answer(headline, paragraphs)

    @property
    def report_tables(self) -> list[ReportTable]:
        """The check, and the parameters that moved."""
        goals = [
            (
                row["measure"],
                f"{row['goal']:.3g}",
                f"{row['goal_low']:.3g} to {row['goal_high']:.3g}",
                f"{row['start']:.3g}",
                f"{row['tuned']:.3g}",
                f"{row['tuned_low']:.3g} to {row['tuned_high']:.3g}",
                "yes" if row["within"] else "NO",
            )
            for row in self.check.to_dict("records")
        ]
        moved = [
            (name, *(c.parameters[name].format(c[name]) for c in (self.start, self.circuit)))
            for name in self.evaluations[0].values
        ]
        columns = ["Measure", "Goal", "Range", "Start", "Tuned", "95% interval", "Within"]
        return [
            ReportTable(
                "The check",
                "Means over fresh seeds. Every row is calibrated.",
                pd.DataFrame(goals, columns=columns),
            ),
            ReportTable(
                "The parameters",
                "The tuned circuit is in circuit.toml.",
                pd.DataFrame(moved, columns=["Parameter", "Start", "Tuned"]),
            ),
        ]

    def panel(self) -> Panel:
        """The course of the search."""
        caption = "A point for each circuit, and a line through each generation's median."
        return Panel("search", "The search", caption, self._figure())

    def _figure(self) -> Figure:
        figure, axes = style.grid(1, 1, (10, 3.6))
        history = self.history
        medians = history.groupby("generation")[["evaluation", "loss"]].median()
        axes[0, 0].plot(
            history["evaluation"], history["loss"], "o", color=style.DATA, ms=3, alpha=0.5
        )
        axes[0, 0].plot(medians["evaluation"], medians["loss"], color="black")
        axes[0, 0].set(xlabel="Circuits tried", ylabel="Loss", ylim=(0, None))
        return figure
