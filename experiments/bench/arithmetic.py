"""Fits the change in an input-output curve by division and subtraction, of input and output."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from analysis.stats.descriptive import Floats, ratio

#: Shares of the afferents' highest rate.
INPUTS = np.linspace(0, 1, 11)
SIDES = ("input", "output")
OPERATIONS = tuple(f"{side}_{what}" for side in SIDES for what in ("division", "subtraction"))

_FACTORS, _SHIFTS = np.geomspace(1, 30, 160), np.linspace(0, 1, 121)
_MIMICKED = 0.98
_SHARES = ("divisive_share", "explained", "divisive_alone", "subtractive_alone", *OPERATIONS)


@dataclass(frozen=True)
class Family:
    """Mean rates by level of inhibition and by `INPUTS`. The first level is the reference, R."""

    scales: Floats
    rates: Floats

    @property
    def is_telling(self) -> bool:
        """False if R is nearly an exponential, on which a shift is the same as a division."""
        if len(self.rates) < 2:
            return False
        halved = Family(self.scales[:2], self.rates[0] / np.array([[1], [2]]))
        return halved._fitted()["subtractive_alone"] < _MIMICKED

    def shares(self) -> dict[str, float]:
        """The share of the squared change that each operation explains, and the divisive share.

        The four operations are R(x/a), R(x - b), R(x)/a and R(x) - b, with no rate below 0. The
        divisive share comes from the best of the four ways to combine a division and a subtraction.
        It is a's part of the fall in the curve's area, averaged over the two orders of the two.
        It has no value unless the family `is_telling`.
        """
        if len(self.rates) < 2:
            return dict.fromkeys(_SHARES, np.nan)
        return self._fitted() | ({} if self.is_telling else {"divisive_share": np.nan})

    def _fitted(self) -> dict[str, float]:
        reference, curves = self.rates[0], self.rates[1:]
        change = np.sum((reference - curves) ** 2)
        found, combined = {}, []
        for divided, subtracted in product(SIDES, repeat=2):
            model = _transformed(reference, divided, subtracted)
            errors = ((model - curves[:, None, None]) ** 2).sum(axis=-1)
            fall = (reference - model).sum(axis=-1)
            i, j = np.unravel_index(errors.reshape(len(curves), -1).argmin(axis=1), fall.shape)
            due = (fall[i, 0] + fall[i, j] - fall[0, j]) / 2
            combined.append((errors.min(axis=(1, 2)).sum(), ratio(due.sum(), fall[i, j].sum())))
            found[f"{divided}_division"] = errors[:, :, 0].min(axis=1).sum()
            found[f"{subtracted}_subtraction"] = errors[:, 0].min(axis=1).sum()
        found["explained"], share = min(combined, key=lambda fit: fit[0])
        found["divisive_alone"] = min(found[f"{side}_division"] for side in SIDES)
        found["subtractive_alone"] = min(found[f"{side}_subtraction"] for side in SIDES)
        explained = {name: float(1 - ratio(found[name], change)) for name in _SHARES[1:]}
        return {"divisive_share": float(share), **explained}


def _transformed(reference: Floats, divided: str, subtracted: str) -> Floats:
    """Factors by shifts by `INPUTS`."""
    a, b = np.meshgrid(_FACTORS, _SHIFTS, indexing="ij")
    a, b = a[..., None], b[..., None]
    x = (INPUTS - b * (subtracted == "input")) / a ** (divided == "input")
    # Below an input of 0 the reference goes on straight down to silence.
    slope = max((reference[1] - reference[0]) / INPUTS[1], 1e-9)
    rate = np.where(x < 0, reference[0] + slope * x, np.interp(x, INPUTS, reference))
    rate = rate - b * reference.max() * (subtracted == "output")
    return np.asarray(np.maximum(rate, 0) / a ** (divided == "output"))
