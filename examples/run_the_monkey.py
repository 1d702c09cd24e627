"""Runs the virtual monkey with a read-out of your own: here, the difference of two means.

python examples/run_the_monkey.py [REPEATS]
"""

import sys

import numpy as np

import normcircuit as nc


class DifferenceOfMeans:
    """Rows are moments, and columns the units' recent spike counts."""

    def fit(self, counts: np.ndarray, changed: np.ndarray) -> None:
        self.weights = counts[changed].mean(axis=0) - counts[~changed].mean(axis=0)
        self.weights -= self.weights.mean()  # Any stimulus raises all the counts.

    def decision_function(self, counts: np.ndarray) -> np.ndarray:
        return counts @ self.weights


repeats = int(sys.argv[1]) if sys.argv[1:] else 33
run = nc.run("lee-maunsell-2010", repeats=repeats, readout=DifferenceOfMeans)
print(run.trials.groupby("attend")["outcome"].value_counts().unstack(fill_value=0))
print(run.answer.paragraphs[-1])
