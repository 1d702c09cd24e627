"""The spiking sheet's contrast responses, under each attention field."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import ConditionMeans, Responses, Session
from analysis.data.means import stack
from analysis.stats.descriptive import Floats, ratio, wrap
from . import conditions
from .conditions import CONTRASTS, RATIOS
from .effects import Curves
from .published import CELLS, RATIO, WINDOW

#: Figure 4A's cells: degrees from the grating's centre.
OFFSETS = (0.0, 2.5, 5.0, 7.5)
_FIELDS = (2, 2, len(RATIOS))


def units(session: Session) -> pd.DataFrame:
    """The excitatory units, with `detuning`: degrees from their column's orientation to 0."""
    cells = session.cells
    cells = cells[cells["kind"] == "excitatory"]
    return cells.assign(detuning=np.abs(wrap(cells["column"].to_numpy(), 180)).round(6))


def series(session: Session) -> ConditionMeans:
    """Each unit's mean at each contrast under the paper's field, with its quadrant cued or not."""
    shown, parts = session.usable.query("part == 'series'"), []
    for quadrant, names in units(session).groupby("region")["unit"]:
        k = int(str(quadrant).split(".")[0])
        own = shown.assign(attend=conditions.attention_at(shown, k), contrast=shown[f"contrast{k}"])
        parts.append(Responses.of(session, WINDOW, own, list(names)).means(["attend", "contrast"]))
    return stack(parts)


@dataclass(frozen=True)
class Sheet:
    """Mean rates, with units on the first axis and contrast on the last.

    `attended` is also by attention to the feature (off, on), the baseline (off, on) and `RATIOS`.
    Quadrants share nothing, so all of a unit's uncued trials are alike, and are averaged.
    """

    units: pd.DataFrame
    attended: Floats
    unattended: Floats

    @classmethod
    def of(cls, session: Session) -> "Sheet":
        cells, shown = units(session), conditions.of_part(session.presentations, "series")
        levels = shown["feature"], shown["baseline"], np.searchsorted(RATIOS, shown["ratio"])
        field, count = np.ravel_multi_index(np.array(levels, dtype=int), _FIELDS), np.prod(_FIELDS)
        means = np.full((len(cells), (count + 1) * len(CONTRASTS)), np.nan)
        for k in conditions.QUADRANTS:
            state = np.where(conditions.attention_at(shown, k) == "1", field, count)
            slot = state * len(CONTRASTS) + np.searchsorted(CONTRASTS, shown[f"contrast{k}"])
            member, own = (
                slot[:, None] == np.arange(means.shape[1]),
                np.asarray(cells["region"] == k),
            )
            rates = session.rates(list(cells["unit"][own]), shown["onset"], *WINDOW)
            means[own] = ratio(rates @ member, member.sum(axis=0))
        attended, unattended = np.split(means, [-len(CONTRASTS)], axis=1)
        return cls(cells, attended.reshape(len(cells), *_FIELDS, -1), unattended)

    @property
    def usual(self) -> tuple[int, int, int]:
        """The paper's own field among those of `mean`: with the baseline, if the run had one."""
        at = RATIOS.index(RATIO)
        return 0, int(not np.isnan(self.attended[:, 0, 1, at]).all()), at

    def chosen(self, cell: str) -> NDArray[np.bool_]:
        """The units of one kind, by the rules of the rate model: position and tuning, not rate."""
        away, detuning = self.units["position"].abs(), self.units["detuning"]
        kinds = {
            "best": (away == 0) & (detuning == 0),
            "poor": (away == OFFSETS[1]) & (detuning == np.unique(detuning)[:2].max()),
            "population": np.isfinite(away),
        }
        return np.asarray(kinds[cell])

    def mean(self, chosen: NDArray[np.bool_]) -> Curves:
        """Some units' mean curves, by feature, baseline and ratio."""
        attended = self.attended[chosen].mean(axis=0)
        unattended = np.broadcast_to(self.unattended[chosen].mean(axis=0), attended.shape)
        return Curves(np.array(CONTRASTS), attended, unattended)

    def curves(self) -> dict[str, Curves]:
        """The mean curves of each kind of cell."""
        return {cell: self.mean(self.chosen(cell)) for cell in CELLS}
