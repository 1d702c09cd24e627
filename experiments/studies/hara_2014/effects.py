"""Contrast responses with and without attention, and which kind of effect describes each pair."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.models.hara import classify_attention
from analysis.stats.descriptive import Floats
from .published import EFFECTS


@dataclass(frozen=True)
class Curves:
    """`attended` and `unattended` have contrast on their last axis, and any others before it."""

    contrasts: Floats
    attended: Floats
    unattended: Floats

    def __getitem__(self, index: int | tuple[int, ...]) -> "Curves":
        part = Curves(self.contrasts, self.attended[index], self.unattended[index])
        vars(part)["shares"] = self.shares[index]  # Fitting many pairs at once is far quicker.
        return part

    @cached_property
    def shares(self) -> Floats:
        """The share of attention's effect that each of `EFFECTS` explains, on the last axis.

        A pair of curves that lacks a contrast has NaN.
        """
        whole = ~np.isnan(self.attended - self.unattended).any(axis=-1)
        shares = np.full((*whole.shape, len(EFFECTS)), np.nan)
        if whole.any():
            table = classify_attention(self.contrasts, self.attended[whole], self.unattended[whole])
            shares[whole] = table[list(EFFECTS)].fillna(0).to_numpy(dtype=float)
        return shares

    def lead(self, effect: str) -> Floats:
        """How much more one effect explains than the better of the other two."""
        k = EFFECTS.index(effect)
        return np.asarray(self.shares[..., k] - np.delete(self.shares, k, axis=-1).max(axis=-1))


def name_of(shares: Floats) -> str:
    """The best of three shares, in words."""
    if np.isnan(shares).any():
        return "no data"
    return EFFECTS[int(shares.argmax())].replace("-", " ") if shares.max() > 0 else "no effect"
