"""Takes a lab's bars and surrounds, at whatever orientations it showed them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from analysis.data import ConditionMeans, Responses, Session, designs
from analysis.data.table import Table
from analysis.errors import DataError
from analysis.io.notes import Notes
from experiments.core.adoption import with_columns
from experiments.studies.shared.spontaneous import quiet_before
from .published import OTHER_SITE, WINDOW

#: What stands for the site of attention, where that is not known.
RECORDED = "recorded"
_FEWEST_ORIENTATIONS = 5
#: Marks the rows that stand for the time before an onset, and are no presentations.
_BEFORE = "before_onset"


def adopt(session: Session, notes: Notes) -> Session:
    """With no blank trials, the spontaneous rate is that before the stimulus, as in the paper."""
    simulated = (
        "excluded" in session.table and OTHER_SITE in session.table.text("excluded").categories
    )
    session = with_columns(session, lambda table: _columns(table, simulated), [OTHER_SITE])
    shown = session.usable
    if shown["orientation"][shown["orientation"] != "blank"].nunique() < _FEWEST_ORIENTATIONS:
        raise DataError(f"a tuning curve needs {_FEWEST_ORIENTATIONS} or more orientations")
    if not session.has_spikes or ((shown["orientation"] == "blank") & ~shown["surround"]).any():
        return session
    start, stop = session.window or WINDOW
    if (quiet := quiet_before(session, stop - start, stop)).empty:
        return session
    notes.append(f"The spontaneous rate is that of the {stop - start:g} s before each onset.")
    before = quiet.assign(
        onset=quiet["onset"] - stop, orientation="blank", surround=False, excluded=_BEFORE
    )
    shown = session.presentations.assign(excluded=session.presentations.get("excluded", ""))
    return replace(session, presentations=pd.concat([shown, before], ignore_index=True))


def means(session: Session) -> ConditionMeans:
    """With a place for each orientation that any unit saw, in each of the four states."""
    shown = session.presentations[session.presentations["excluded"].isin(["", _BEFORE])]
    bars = [name for name in shown["orientation"].unique() if name != "blank"]
    every = pd.DataFrame(
        product(bars, (False, True), ("away", "1")), columns=["orientation", "surround", "attend"]
    )
    return Responses.of(session, session.window or WINDOW, shown).means(designs.SURROUND, every)


def _columns(table: Table, has_sites: bool) -> pd.DataFrame:
    shown = designs.SURROUND.conditions(table)
    angles = [
        "blank" if np.isnan(angle) else f"{angle % 180:.9g}" for angle in shown["orientation"]
    ]
    site = np.asarray(table.text("site")) if has_sites else RECORDED
    return shown.assign(orientation=angles, site=site)
