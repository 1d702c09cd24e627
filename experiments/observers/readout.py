"""Read-outs: classifiers that turn the excitatory units' spike counts into evidence.

A read-out is given rows of counts and, in practice, which of them held a change: nothing of the
schedule or the afferents.
"""

import numpy as np
from numpy.typing import NDArray

from analysis.data import Session
from analysis.errors import DataError
from analysis.stats.descriptive import Floats
from experiments.core.observer import Counts, Maker, Readout

_FOLDS = 4


class RidgeReadout:
    """A weighted sum of the units' counts, fitted by ridge regression with the classes balanced.

    Square roots make the counts' noise about the same at every rate, so that one penalty suits all.
    """

    def __init__(self, penalty: float = 0.5) -> None:
        self.penalty = penalty

    def fit(self, counts: Counts, changed: NDArray[np.bool_], /) -> "RidgeReadout":
        x, y = _rooted(counts).astype(float), changed - 0.5
        weight = np.where(changed, 1 / changed.sum(), 1 / np.sum(~changed)) / 2
        centre = weight @ x
        x -= centre
        moments = (x.T * weight) @ x + self.penalty * np.eye(x.shape[1])
        self.weights = np.linalg.solve(moments, (x.T * weight) @ y)
        self.offset = -centre @ self.weights
        return self

    def decision_function(self, counts: Counts, /) -> Floats:
        return np.asarray(_rooted(counts) @ self.weights.astype(np.float32) + self.offset)


def _rooted(counts: Counts) -> Counts:
    return np.asarray(np.sign(counts) * np.sqrt(np.abs(counts)))


def audible(session: Session) -> list[str]:
    """The cells whose spikes a read-out is given: every excitatory unit, recorded or not."""
    cells = session.cells
    return list(cells.loc[cells["kind"].isin(["excitatory", "neighbour"]), "unit"])


def evidence(readout: Readout, counts: Counts) -> Floats:
    """The read-out's value for each row, which must depend on that row alone.

    The rows go in shuffled, and some again on their own, so no read-out can use the future unseen.
    """
    order = np.random.default_rng(0).permutation(len(counts))
    found, again = (
        np.asarray(readout.decision_function(counts[rows]), dtype=float)
        for rows in (order, order[: len(order) // 50 + 1][::-1])
    )
    if found.shape != order.shape or not np.isfinite(found).all():
        raise DataError("a read-out's decision_function must give one finite number for each row")
    if not np.allclose(again[::-1], found[: len(again)], atol=1e-3 * found.std() + 1e-6):
        raise DataError(
            "a read-out's value for one row depends on the other rows, so it is not causal"
        )
    return found[np.argsort(order)]


def trained(make: Maker, counts: Counts, changed: NDArray[np.bool_]) -> Readout:
    """A new read-out, fitted."""
    readout = make()
    if not all(callable(getattr(readout, name, None)) for name in ("fit", "decision_function")):
        raise DataError("a read-out needs the methods fit and decision_function")
    readout.fit(counts, changed)
    return readout


def held_out(
    make: Maker,
    counts: Counts,
    changed: NDArray[np.bool_],
    taught: NDArray[np.bool_],
    trial: NDArray[np.int_],
) -> Floats:
    """Each row's evidence, from a read-out that learnt from the `taught` rows of other trials."""
    found = np.empty(len(counts))
    for fold in range(_FOLDS):
        own = trial % _FOLDS == fold
        others = taught & ~own
        found[own] = evidence(trained(make, counts[others], changed[others]), counts[own])
    return found
