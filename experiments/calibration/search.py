"""CMA-ES over a circuit's parameters (Hansen 2016), on one compiled binary."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.statistics import quartiles
from circuit.engine.processes import in_order
from circuit.errors import CircuitError
from circuit.model import Circuit
from circuit.parameters import Settings
from circuit.simulation import Options
from experiments.base import Experiment
from experiments.calibration.goals import Goal, loss
from experiments.calibration.space import Axis, values_at
from experiments.rig import Rig

_FIRST_STEP = 0.35

#: Gives the stored measures of an evaluation, by its number, or None.
Recall = Callable[[int], Mapping[str, float] | None]


@dataclass(frozen=True)
class Evaluation:
    """One simulated circuit. `measures` is empty if it was silent, ran away or was impossible."""

    number: int
    generation: int
    values: Mapping[str, float]
    measures: Mapping[str, float]
    loss: float


@dataclass(frozen=True)
class Probe:
    """Runs an experiment on any circuit, and gives the goals' measures: medians over units."""

    experiment: Experiment[Any]
    task: Settings
    goals: Sequence[Goal]

    def __call__(
        self, circuit: Circuit, repeats: int, seed: int, workers: int | None = 1
    ) -> dict[str, float]:
        session = self.experiment.conduct(Rig(circuit, seed, Options(workers)), self.task, repeats)
        found = self.experiment.measure(session)
        if found and any(goal.measure not in found for goal in self.goals):  # It needs the fits.
            card = self.experiment.analyse(session).card
            found = card["simulated"].to_dict()
        return {goal.measure: quartiles(found[goal.measure])[1] for goal in self.goals if found}


@dataclass
class Search:
    """Generation ``g`` simulates all its circuits with seed ``first_seed + g``.

    They then differ by their parameters alone, and no seed is fitted. The search is a function of
    the measures that it is told, so replaying stored ones resumes it exactly.
    """

    probe: Probe
    start: Circuit
    axes: Sequence[Axis]
    repeats: int
    budget: int
    first_seed: int

    def __post_init__(self) -> None:
        with warnings.catch_warnings(action="ignore"):
            import cma

        # The library needs two dimensions, so a lone parameter gets an idle partner.
        bounds = [axis.bounds for axis in self.axes] + [(-1.0, 1.0)] * (len(self.axes) == 1)
        rng = np.random.default_rng(self.first_seed)
        options = {
            "bounds": np.transpose(bounds).tolist(),
            "CMA_stds": [min(1, (high - low) / (3 * _FIRST_STEP)) for low, high in bounds],
            "popsize": self.population,
            "randn": lambda *shape: rng.standard_normal(shape),
            "seed": np.nan,  # Leaves NumPy's global generator alone.
            "CMA_mirrors": 0,
            "verbose": -9,
        }
        self._strategy = cma.CMAEvolutionStrategy([0.0] * len(bounds), _FIRST_STEP, options)

    @property
    def population(self) -> int:
        return 12 if len(self.axes) > 4 else 8

    @property
    def generations(self) -> int:
        return max(self.budget // self.population, 1)

    @property
    def best(self) -> dict[str, float]:
        """The centre of the search. The best single evaluation would owe too much to luck."""
        return values_at(self.axes, self._strategy.result.xfavorite)

    def run(self, recall: Recall, workers: int | None) -> Iterator[Evaluation]:
        """Yield every evaluation in order, simulating those that `recall` does not know."""
        for generation in range(self.generations):
            points = self._strategy.ask()
            first = generation * self.population

            def evaluate(
                job: tuple[int, Sequence[float]], generation: int = generation
            ) -> Evaluation:
                number, values = job[0], values_at(self.axes, job[1])
                if (measures := recall(number)) is None:
                    measures = self._measure(values, self.first_seed + generation)
                return Evaluation(
                    number, generation, values, measures, loss(self.probe.goals, measures)
                )

            costs = []
            with closing(in_order(evaluate, enumerate(points, first), workers)) as evaluations:
                for evaluation, point in zip(evaluations, points, strict=True):
                    # Among circuits that all fail, the nearest to the firing start ranks first.
                    costs.append(
                        evaluation.loss + (not evaluation.measures) * np.linalg.norm(point)
                    )
                    yield evaluation
            self._strategy.tell(points, costs)

    def _measure(self, values: Mapping[str, float], seed: int) -> Mapping[str, float]:
        try:
            circuit = self.start.replace(values)
        except CircuitError:  # Such as a reset above the threshold.
            return {}
        return self.probe(circuit, self.repeats, seed)
