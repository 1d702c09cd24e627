"""Takes a lab's bars and surrounds, at whatever orientations it showed them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from analysis.data import Responses, Session, designs
from analysis.data.table import Table
from analysis.errors import DataError
from analysis.io.notes import Notes
from experiments.core.adoption import with_columns
from .published import OTHER_SITE, WINDOW

#: What stands for the site of attention, where that is not known.
RECORDED = "recorded"
_FEWEST_ORIENTATIONS = 5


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
    window = session.window or WINDOW
    before = shown.assign(onset=shown["onset"] - window[1], orientation="blank", surround=False)
    if not Responses.of(session, window, before).rate.any():  # Those spikes were not kept.
        return session
    notes.append(
        f"The spontaneous rate is that of the {window[1] - window[0]:g} s before each onset."
    )
    return replace(
        session, presentations=pd.concat([session.presentations, before], ignore_index=True)
    )


def all_conditions(responses: Responses) -> pd.DataFrame:
    """Each orientation that any unit saw, in each of the four states."""
    bars = [name for name in responses.conditions.frame["orientation"].unique() if name != "blank"]
    return pd.DataFrame(
        product(bars, (False, True), ("away", "1")), columns=["orientation", "surround", "attend"]
    )


def _columns(table: Table, has_sites: bool) -> pd.DataFrame:
    shown = designs.SURROUND.conditions(table)
    angles = [
        "blank" if np.isnan(angle) else f"{angle % 180:.9g}" for angle in shown["orientation"]
    ]
    site = np.asarray(table.text("site")) if has_sites else RECORDED
    return shown.assign(orientation=angles, site=site)
