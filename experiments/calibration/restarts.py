"""Runs independent searches, chooses among their ends, and checks that against the start."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from circuit.engine.processes import in_order
from circuit.simulation import Progress
from experiments.calibration.freedom import freedom
from experiments.calibration.result import Calibration, Checks, End, standing
from experiments.calibration.search import Evaluation, Search
from experiments.core.kept import Kept

#: The check has the seeds just below a search's first. The one below those is for trying each
#: parameter, and the next ones for choosing among the searches.
CHECKS = 3
MOST_SEARCHES = 10
_SEEDS_APART = 9000


@dataclass(frozen=True)
class Restarts:
    """So many `searches`, which share the budget of `search` equally."""

    search: Search
    searches: int
    kept: Kept
    workers: int | None
    show: Progress

    def run(self, plan: Mapping[str, object]) -> Calibration:
        """The result is the start itself, if the best end does worse on the check's seeds."""
        first, goals = self.search, self.search.probe.goals
        ends, tried = zip(*map(self._one, range(self.searches)), strict=True)
        fresh = range(first.first_seed - CHECKS, first.first_seed)
        for_choice = range(fresh[0] - 1 - CHECKS, fresh[0] - 1) if len(ends) > 1 else fresh
        named = {f"search {k}": values for k, values in enumerate(ends)}
        judged = self._judge(named, for_choice, "Choosing among the searches")
        best = max(range(len(ends)), key=lambda k: standing(goals, judged[k]))
        before, after = self._judge(
            {"start": {}, f"search {best}": ends[best]}, fresh, "Checking on fresh seeds"
        )
        better = standing(goals, after) >= standing(goals, before) and any(after.values())
        return Calibration(
            first.probe.experiment.name,
            first.start,
            first.start.replace(ends[best] if better else {}),
            goals,
            [evaluation for own in tried for evaluation in own],
            before,
            after if better else before,
            plan,
            ends=[End(ends[k], judged[k], better and k == best) for k in range(len(ends))],
            ranges={axis.name: (axis.low, axis.high) for axis in first.axes},
            freedom=freedom(first.axes, goals, tried[best], ends[best] if better else first.start),
        )

    def _one(self, k: int) -> tuple[dict[str, float], list[Evaluation]]:
        search = replace(
            self.search,
            budget=self.search.budget // self.searches,
            first_seed=self.search.first_seed + k * _SEEDS_APART,
            restart=k,
        )
        each, tried = search.generations * search.population, []
        for found in search.run(lambda number: self.kept.get(k * each + number), self.workers):
            tried.append(replace(found, number=k * each + found.number, search=k))
            self.kept.add(tried[-1].number, found.measures)
            self.show("Searching", tried[-1].number + 1, each * self.searches)
        return search.best, tried

    def _judge(
        self, circuits: Mapping[str, Mapping[str, float]], seeds: Sequence[int], stage: str
    ) -> list[Checks]:
        """Sessions of full length, for the start with each set of changes."""

        def one(run: tuple[int, str]) -> Any:
            seed, name = run
            if (known := self.kept.get(f"{name} {seed}")) is not None:
                return known
            return self.search.measure(circuits[name], seed, self.search.full_repeats)

        runs = list(product(seeds, circuits))
        found: dict[str, dict[int, Mapping[str, float]]] = {name: {} for name in circuits}
        with closing(in_order(one, runs, self.workers)) as results:
            for done, ((seed, name), measures) in enumerate(zip(runs, results, strict=True), 1):
                self.kept.add(f"{name} {seed}", measures)
                found[name][seed] = measures
                self.show(stage, done, len(runs))
        return list(found.values())
