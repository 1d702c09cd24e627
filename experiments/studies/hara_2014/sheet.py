"""The spiking sheet's contrast responses, and the widths that its pooled activity gives back."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import ConditionMeans, Responses, Session
from analysis.data.means import stack
from analysis.stats.descriptive import Floats, slope, wrap
from . import conditions
from .effects import Curves
from .published import CELLS, DRIVE_WIDTH, WINDOW

#: Figure 4A's cells: degrees from the grating's centre.
OFFSETS = (0.0, 2.5, 5.0, 7.5)
_RESAMPLES = 1000


def units(session: Session) -> pd.DataFrame:
    """The excitatory units, with `detuning`: degrees from their column's orientation to 0."""
    cells = session.cells
    cells = cells[cells["kind"] == "excitatory"]
    return cells.assign(detuning=np.abs(wrap(cells["column"].to_numpy(), 180)).round(6))


def series(session: Session, ratio: float) -> ConditionMeans:
    """Each unit's mean at each contrast, with its own quadrant cued or not."""
    shown = session.presentations.query("part == 'series'")
    shown = shown[shown["excluded"].isin(["", conditions.OTHER_RATIO]) & (shown["ratio"] == ratio)]
    parts = []
    for quadrant, names in units(session).groupby("region")["unit"]:
        k = int(str(quadrant).split(".")[0])
        own = shown.assign(attend=conditions.attention_at(shown, k), contrast=shown[f"contrast{k}"])
        parts.append(Responses.of(session, WINDOW, own, list(names)).means(["attend", "contrast"]))
    return stack(parts)


@dataclass(frozen=True)
class Sheet:
    """`rates` is by unit, `conditions.RATIOS`, (attended, unattended) and contrast."""

    units: pd.DataFrame
    rates: Floats

    @classmethod
    def of(cls, session: Session) -> "Sheet":
        summaries = [series(session, ratio) for ratio in conditions.RATIOS]
        rates = [
            s.mean[:, s.index(attend=["1", "away"], contrast=conditions.CONTRASTS)]
            for s in summaries
        ]
        return cls(units(session), np.stack(rates, axis=1))

    def chosen(self, cell: str) -> NDArray[np.bool_]:
        """The units of one kind, by the rules of the rate model: position and tuning, not rate."""
        away, detuning = self.units["position"].abs(), self.units["detuning"]
        kinds = {
            "best": (away == 0) & (detuning == 0),
            "poor": (away == OFFSETS[1]) & (detuning == np.unique(detuning)[:2].max()),
            "population": away <= DRIVE_WIDTH,
        }
        return np.asarray(kinds[cell])

    def mean(self, chosen: NDArray[np.bool_]) -> Curves:
        """Some units' mean curves, by ratio. Quadrants share nothing, so uncued ones are alike."""
        attended, unattended = self.rates[chosen].mean(axis=0).swapaxes(0, 1)
        unattended = np.broadcast_to(unattended.mean(axis=0), attended.shape)
        return Curves(np.array(conditions.CONTRASTS), attended, unattended)

    def curves(self) -> dict[str, Curves]:
        """The mean curves of each kind of cell."""
        return {cell: self.mean(self.chosen(cell)) for cell in CELLS}


@dataclass(frozen=True)
class Profile:
    """A sensitivity at each position, its Gaussian, and the 95% interval of its SD."""

    values: Floats
    height: float
    width: float
    interval: tuple[float, float]


def profiles(session: Session) -> dict[str, Profile]:
    """Figure 3, from the task's trials: the slope on pedestal, and cued less uncued."""
    shown, cells = session.usable.query("part == 'task'"), units(session)
    pooled, pedestal, cued = [], [], []
    for k in conditions.QUADRANTS:
        own = cells[cells["region"] == k]
        rates = session.rates(list(own["unit"]), shown["onset"], *WINDOW)
        pooled.append(pd.DataFrame(rates).groupby(own["position"].to_numpy()).mean().to_numpy())
        pedestal.append(shown[f"contrast{k}"].to_numpy())
        cued.append(conditions.attention_at(shown, k) == "1")
    rates, contrast, attended = np.hstack(pooled), np.hstack(pedestal), np.hstack(cued)

    def sensitivities(at: NDArray[np.int_]) -> Floats:
        """Pedestals and cues are not exactly balanced, so each is fitted with the other held."""
        levels = contrast[at, None] == np.array(conditions.PEDESTALS)
        fitted = np.linalg.lstsq(
            np.column_stack([levels, attended[at]]), rates[:, at].T, rcond=None
        )[0]
        return np.array([slope(100 * np.array(conditions.PEDESTALS), fitted[:-1].T), fitted[-1]])

    rng, count = np.random.default_rng(1), len(contrast)
    draws = np.array([sensitivities(rng.integers(count, size=count)) for _ in range(_RESAMPLES)])
    found = {}
    for k, (name, values) in enumerate(
        zip(("drive", "field"), sensitivities(np.arange(count)), strict=True)
    ):
        height, width = _gaussians(values[None])[:, 0]
        low, high = np.quantile(_gaussians(draws[:, k])[1], [0.025, 0.975])
        found[name] = Profile(values, height, width, (low, high))
    return found


def _gaussians(values: Floats) -> Floats:
    """The height and SD of the best Gaussian about 0, with no offset, for each row."""
    widths = np.geomspace(0.5, 50, 2000)
    shapes = np.exp(-0.5 * (np.array(conditions.POSITIONS) / widths[:, None]) ** 2)
    overlap, norm = values @ shapes.T, np.sum(shapes**2, axis=1)
    best = (overlap**2 / norm).argmax(axis=1)
    return np.array([overlap[np.arange(len(values)), best] / norm[best], widths[best]])
