"""Finds the presentations before which a unit's spontaneous rate can be counted."""

from typing import Any

import numpy as np
import pandas as pd

from analysis.data import Responses, Session
from analysis.data.intervals import touching
from analysis.data.table import Table

#: Seconds that a response outlasts its stimulus.
_LINGERS = 0.1
#: With this many spikes in a window, a first fifth that has none was not saved.
_MANY_SPIKES = 30


def quiet_before(session: Session, seconds: float, response_ends: float) -> pd.DataFrame:
    """The usable presentations that follow so many seconds with no stimulus.

    There are none if the spikes of that time were not kept. A stimulus with no offset is taken to
    last until `response_ends`.
    """
    if not session.has_spikes:
        return session.usable[:0]
    table, seen = session.table, session.unfiltered or session.table
    onset, start = table.loose_numbers("onset"), seen.loose_numbers("onset")
    stop = seen.loose_numbers("offset") + _LINGERS if "offset" in seen else start + response_ends
    stimuli, others = np.column_stack([start, stop]), _rows_by_owner(seen)
    quiet = table.usable().copy()
    for owner, own in _rows_by_owner(table).items():
        quiet[own] &= ~touching(stimuli[others[owner]], onset[own] - seconds, onset[own])
    shown = session.presentations[quiet]
    if shown.empty:
        return shown
    whole, first = (
        Responses.of(session, (-seconds, stop), shown).rate for stop in (0, -0.8 * seconds)
    )
    spikes = whole.sum() * seconds
    return shown if first.any() or 0 < spikes < _MANY_SPIKES or not session.window else shown[:0]


def _rows_by_owner(table: Table) -> dict[Any, Any]:
    owner = np.asarray(table.text("unit")) if "unit" in table else np.zeros(len(table))
    return pd.Series(owner).groupby(owner).indices
