"""Takes a lab's plaids, and finds which grating is each unit's test."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.data import Responses, Session, designs
from analysis.data.scales import degrees
from analysis.data.table import Table
from analysis.errors import DataError
from analysis.io.notes import Notes
from analysis.stats.descriptive import wrap
from experiments.core.adoption import with_columns
from .published import WINDOW


def adopt(session: Session, notes: Notes) -> Session:
    """Without the gratings' orientations, the first is taken to be every unit's test."""
    if "attend" in session.table:
        attended = np.zeros(len(session.table), dtype=bool)
        attended[session.table.usable()] = (
            session.table.rows(session.table.usable()).attend() != "away"
        )
        notes.leave_out(int(attended.sum()), "presentation", "attention was not away")
        session = session.with_table(session.table.excluding(attended, "attended"))
    session = with_columns(session, _columns)
    shown = session.usable
    both = shown[(shown["contrast1"] > 0) & (shown["contrast2"] > 0)]
    if both.empty:
        raise DataError("no usable presentation has both gratings, with attention away")
    if "orientation2" not in shown:
        notes.append(
            "Grating 1 was taken for each unit's test, and grating 2 for its mask. With columns "
            "orientation1 and orientation2, each unit's test is the one that drives it best."
        )
    elif "preferred_direction" not in session.cells:
        notes.append("Each unit's test is the grating that drives it best alone.")
        session = replace(session, cells=session.cells.assign(preferred_direction=_best(session)))
    return session


def all_conditions(responses: Responses) -> pd.DataFrame:
    """Each contrast of the test with each of the mask, and with none."""
    shown = responses.conditions.frame.iloc[np.unique(responses.row)]
    levels = {name: np.union1d(shown[name], [0]) for name in ("contrast1", "contrast2")}
    grid = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
    return grid.to_frame(index=False).assign(stim1="preferred", stim2="null", attend="away")


def _columns(table: Table) -> pd.DataFrame:
    shown = designs.PLAID.conditions(table)
    if "orientation1" not in table and "orientation2" not in table:
        return shown
    first, second = (degrees(table, f"orientation{k}", 180) for k in (1, 2))
    apart = np.unique(np.abs(wrap(second - first, 360)).round(6))
    if list(apart[~np.isnan(apart)]) == [180]:  # Opposite directions, as on a circuit for MT.
        return shown.assign(orientation1=first, orientation2=second)
    slanted = np.abs(wrap(second - first, 180)) < 89
    table.refuse(
        "orientation2",
        slanted & (shown.min(axis="columns") > 0).to_numpy(),
        "90 degrees from orientation1",
    )
    # The orientation of a grating that was not shown says nothing.
    first = (
        np.where(
            np.isnan(first) | ((shown["contrast1"] == 0) & ~np.isnan(second)), second - 90, first
        )
        % 180
    )
    return shown.assign(orientation1=first, orientation2=first + 90)


def _best(session: Session) -> np.ndarray:
    """For each cell, the orientation with the highest mean alone, at a high contrast."""
    data = Responses.of(session, session.window or WINDOW)
    shown = data.table(["orientation1", "contrast1", "orientation2", "contrast2"])
    shown = shown[(shown["contrast1"] > 0) != (shown["contrast2"] > 0)]
    contrast = shown["contrast1"] + shown["contrast2"]
    angle = shown["orientation1"].where(shown["contrast1"] > 0, shown["orientation2"])
    # Where one grating goes higher than the other, they are compared as high as both go.
    shared = (
        contrast.groupby([shown["unit"], angle])
        .transform("max")
        .groupby(shown["unit"])
        .transform("min")
    )
    apart = np.log(contrast / shared).abs()
    top = apart == apart.groupby([shown["unit"], angle]).transform("min")
    means = shown[top].assign(angle=angle).groupby(["unit", "angle"])["rate"].mean().reset_index()
    best = means.sort_values("rate", kind="stable").groupby("unit")["angle"].last()
    return np.asarray(best.reindex(session.cells["unit"]).fillna(0))
