"""Designs: which columns make a condition, for each family of models."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count, takewhile

import numpy as np
import pandas as pd

from analysis.data.table import ATTEND_IN, Table, label
from analysis.errors import DataError
from analysis.stats.descriptive import wrap

NOTHING = ("blank", "none")
#: Every name that a design reads, by which a file's header row is recognised.
CONDITION_COLUMNS = (
    *("stim1", "stim2", "contrast1", "contrast2", "attend", "time", "direction", "orientation"),
    *("surround", "contrast", "curve", "shown", "excluded"),
)
#: The columns that hold or place a response, as opposed to a condition.
RESPONSE_COLUMNS = (
    *("unit", "rate", "mean", "sem", "sd", "n", "count", "duration"),
    *("onset", "offset"),
)
KNOWN_COLUMNS = frozenset({*RESPONSE_COLUMNS, *CONDITION_COLUMNS})
_NUMBERED = re.compile(r"(stim|contrast)\d+")


@dataclass(frozen=True)
class Design:
    """`conditions` gives each row's checked condition columns. Curves are drawn along `axis`.

    A design whose axis is ``time`` takes it from the table, or else from binned spikes.
    """

    name: str
    conditions: Callable[[Table], pd.DataFrame]
    axis: str | None = None


def is_known_column(name: str) -> bool:
    """Whether the readers or a built-in design can use a column of this name."""
    return name in KNOWN_COLUMNS or bool(_NUMBERED.fullmatch(name))


def locations(columns: Sequence[str] | pd.Index) -> list[int]:
    """The locations 1, 2, ... for which there is a ``stim`` column."""
    return list(takewhile(lambda k: f"stim{k}" in columns, count(1)))


def _stimuli(table: Table) -> pd.DataFrame:
    table.require("stim1", "stim2", "attend")
    places = locations(table.frame.columns)
    attend = table.attend()
    allowed = ["away", *map(str, places)]
    # With several locations, "in" does not say which.
    vague = table.text("attend", label).isin(list(ATTEND_IN))
    table.refuse("attend", ~attend.isin(allowed) | vague, f"one of {', '.join(allowed)}")
    frame = pd.DataFrame({"attend": attend})
    for k in places:
        stimulus = table.labels(f"stim{k}")
        given = f"contrast{k}" in table
        contrast = table.contrasts(f"contrast{k}") if given else np.ones(len(table))
        # A stimulus of no contrast and a blank are the same thing on the screen.
        empty = stimulus.isin(NOTHING) | (contrast == 0)
        stimulus = stimulus.set_categories(stimulus.categories.union(["blank"])).copy()
        stimulus[empty] = "blank"
        frame[f"stim{k}"], frame[f"contrast{k}"] = stimulus, np.where(empty, 0.0, contrast)
    return frame


def _stimuli_in_time(table: Table) -> pd.DataFrame:
    frame = _stimuli(table)
    if "offset" in table and "onset" in table:
        shown = np.median(table.numbers("offset") - table.numbers("onset"))
        frame["shown"] = round(float(shown), 3)
    else:
        frame["shown"] = table.numbers("shown", low=0.001)
    return frame


def _angle(column: str, period: float) -> Callable[[Table], pd.DataFrame]:
    def conditions(table: Table) -> pd.DataFrame:
        angle = table.numbers(column, words=NOTHING)
        levels = np.unique(angle[~np.isnan(angle)])
        if len(levels) > 3 and np.abs(levels).max() < 6.3:
            raise DataError(
                f"{column} must be in degrees, but spans only {levels[0]:g} to {levels[-1]:g}"
            )
        return pd.DataFrame({column: np.round(wrap(angle, period), 9)})

    return conditions


def _attention(table: Table) -> pd.DataFrame:
    return pd.DataFrame({"attend": table.attend()})


def _in_or_away(table: Table) -> pd.DataFrame:
    frame = _attention(table)
    table.refuse("attend", ~frame["attend"].isin(["away", "1"]).to_numpy(), "away (or 0), or 1")
    return frame


def _surround(table: Table) -> pd.DataFrame:
    table.require("orientation", "surround", "attend")
    orientation = _angle("orientation", 180)(table)["orientation"]
    return _in_or_away(table).assign(surround=table.flags("surround"), orientation=orientation)


def _contrast(table: Table) -> pd.DataFrame:
    table.require("contrast", "attend")
    return _in_or_away(table).assign(contrast=table.contrasts("contrast"))


def _curves(table: Table) -> pd.DataFrame:
    contrast = table.contrasts("contrast")
    if "curve" in table:
        return pd.DataFrame({"curve": table.labels("curve"), "contrast": contrast})
    if "attend" in table:
        return pd.DataFrame({"attend": table.attend(), "contrast": contrast})
    return pd.DataFrame({"contrast": contrast})


STIMULI = Design("stimuli", _stimuli)
PSTHS = Design("psths", _stimuli_in_time, "time")
DIRECTION = Design("direction", _angle("direction", 360), "direction")
ORIENTATION = Design("orientation", _angle("orientation", 180), "orientation")
SURROUND = Design("surround", _surround, "orientation")
CONTRAST = Design("contrast", _contrast, "contrast")
CURVES = Design("curves", _curves, "contrast")
ATTENTION = Design("attention", _attention)
BY_NAME = {
    design.name: design
    for design in (STIMULI, PSTHS, DIRECTION, ORIENTATION, SURROUND, CONTRAST, CURVES, ATTENTION)
}
