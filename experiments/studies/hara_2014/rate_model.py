"""Figures 4 to 6 from the Reynolds & Heeger model, starting from their figure 3F."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from analysis.models.reynolds_heeger import THETA, AttentionField, Patch, X, contrast_series
from analysis.stats.descriptive import Floats
from .effects import Curves
from .published import RATIO

RATIOS = (0.1, 0.25, 0.6, RATIO, 2.7, 5.0, 10.0)
BASELINES = (0.0, 5e-7, 2e-6, 1e-5)
BASELINE = BASELINES[1]
#: From well below threshold to well into saturation, which the best cell half reaches near 1e-3.
CONTRASTS = np.logspace(-6, 0, 13)
#: Figure 4A's cells: distance from the stimulus in its SDs, and degrees on the feature's circle.
OFFSETS, FEATURES = (0, 1, 2, 3), (0, 60, 120, 180)

_WIDTH, _AT = 7, 100
_FEATURE_WIDTH = 80.0  # The paper gives none.
_STIMULI = (Patch(_AT, _WIDTH), Patch(-_AT, _WIDTH))
_HALF = slice(int(np.searchsorted(X, 0)), None)  # The other half is its mirror image.


@dataclass(frozen=True)
class EffectMaps:
    """`best`, `poor`, `population` and `hemifield` are by `BASELINES` and `RATIOS`.

    The poorly tuned cell is one SD off in both space and feature. The population is every cell
    centred within one SD of the stimulus, and the hemifield every cell on its side.
    `cells` is by `FEATURES` and `OFFSETS`, at the paper's ratio and baseline.
    """

    best: Curves
    poor: Curves
    population: Curves
    hemifield: Curves
    cells: Curves

    def at_published(self, cell: str) -> Curves:
        """One kind of cell, at the paper's ratio and baseline."""
        curves: Curves = getattr(self, cell)
        return curves[BASELINES.index(BASELINE), RATIOS.index(RATIO)]


@cache
def maps(feature_attention: bool = False) -> EffectMaps:
    """Figure 5, or with attention also tuned to the stimulus's feature, figure 6."""
    theta = 0.0 if feature_attention else None
    found: dict[str, list[Floats]] = {}
    for centre in (_AT, -_AT):
        fields = (AttentionField(centre, ratio * _WIDTH, theta, _FEATURE_WIDTH) for ratio in RATIOS)
        pooled = [
            _pooled(contrast_series(_STIMULI, f, CONTRASTS, BASELINES, _HALF)) for f in fields
        ]
        for name in pooled[0]:
            found.setdefault(name, []).append(np.stack([each[name] for each in pooled], axis=1))
    at = BASELINES.index(BASELINE), RATIOS.index(RATIO)
    found["cells"] = [np.moveaxis(rates[at], 0, -1) for rates in found["cells"]]
    return EffectMaps(**{name: Curves(CONTRASTS, *states) for name, states in found.items()})


def _pooled(rates: Floats) -> dict[str, Floats]:
    rows = np.searchsorted(THETA, FEATURES)
    cells = rates[:, :, rows][..., _AT + _WIDTH * np.array(OFFSETS)]
    return {
        "best": cells[..., 0, 0],
        "poor": cells[..., 1, 1],
        "population": rates[..., _AT - _WIDTH : _AT + _WIDTH + 1].mean(axis=(2, 3)),
        "hemifield": rates.mean(axis=(2, 3)),
        "cells": cells,
    }
