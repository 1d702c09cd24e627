"""The paper's analysis, on the spiking sheet and on the rate model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Responses, Session, Window
from analysis.fit.fitter import fit
from analysis.models.hara import MODELS
from experiments.core.result import Result, fit_table
from experiments.core.scorecard import scorecard
from . import conditions, published, rate_model, sheet
from .effects import Curves


@dataclass(frozen=True)
class SheetResult(Result):
    """The result, with the arrays that its figures need. `curves` are by kind of cell."""

    whole: sheet.Sheet
    curves: Mapping[str, Curves]
    profiles: Mapping[str, sheet.Profile]
    repeats: float


def responses(session: Session, window: Window) -> Responses:
    """Each unit's responses, with its own quadrant's contrast and cue."""
    cells, shown, parts = sheet.units(session), session.usable, []
    for k in conditions.QUADRANTS:
        own = shown.assign(
            contrast=conditions.shown_at(shown, k), attend=conditions.attention_at(shown, k)
        )
        names = list(cells.loc[cells["region"] == k, "unit"])
        parts.append(Responses.of(session, window, own, names))
    return Responses.join(parts)


def score(session: Session, means: ConditionMeans) -> SheetResult:
    """Name attention's effect in each unit, and in the means of three kinds of unit."""
    whole, profiles = sheet.Sheet.of(session), sheet.profiles(session)
    curves, maps = whole.curves(), rate_model.maps()
    widths = {f"{name}_width": profile.width for name, profile in profiles.items()}
    values = {
        **measures(curves),
        **widths,
        "width_ratio": widths["field_width"] / widths["drive_width"],
    }
    row = rate_model.BASELINES.index(rate_model.BASELINE)
    modelled = _leads(
        {cell: getattr(maps, cell)[row] for cell in published.CELLS}, rate_model.RATIOS
    )
    tables = {
        "fits": fit_table(session.units, [fit(model, means) for model in MODELS]),
        "scorecard": scorecard(published.TARGETS, values, modelled),
        "effects": _effects(curves),
        "widths": pd.DataFrame(
            [(name, p.height, p.width, *p.interval) for name, p in profiles.items()],
            columns=["profile", "height", "width", "width_low", "width_high"],
        ),
    }
    return SheetResult(session, tables, whole, curves, profiles, means.repeats.min())


def measures(curves: Mapping[str, Curves]) -> dict[str, ArrayLike]:
    """The measures of the contrast series."""
    return _leads(curves, conditions.RATIOS) | {"peak_rate": curves["best"].unattended.max()}


def _leads(curves: Mapping[str, Curves], ratios: tuple[float, ...]) -> dict[str, ArrayLike]:
    narrow, middle, wide = map(
        ratios.index, (conditions.RATIOS[0], published.RATIO, conditions.RATIOS[-1])
    )
    return {
        "narrow_response_gain": curves["best"].lead("response-gain")[narrow],
        "wide_contrast_gain": curves["best"].lead("contrast-gain")[wide],
        **{
            f"{cell}_lead": curves[cell].lead(effect)[middle]
            for cell, effect in published.PATTERN.items()
        },
    }


def _effects(curves: Mapping[str, Curves]) -> pd.DataFrame:
    """Behind the maps: what each kind of effect explains, in the sheet and the model."""
    rows = [
        ("sheet", False, np.nan, cell, ratio, *shares)
        for cell, found in curves.items()
        for ratio, shares in zip(conditions.RATIOS, found.shares, strict=True)
    ]
    rows += [
        ("rate model", feature, baseline, cell, ratio, *shares)
        for feature in (False, True)
        for cell in (*published.CELLS, "hemifield")
        for baseline, row in zip(
            rate_model.BASELINES, getattr(rate_model.maps(feature), cell).shares, strict=True
        )
        for ratio, shares in zip(rate_model.RATIOS, row, strict=True)
    ]
    names = [effect.replace("-", "_") for effect in published.EFFECTS]
    return pd.DataFrame(
        rows, columns=["source", "feature_attention", "baseline", "cells", "ratio", *names]
    )
