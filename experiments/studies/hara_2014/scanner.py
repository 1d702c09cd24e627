"""What a scanner would record from the sheet.

The circuit forgets a trial within a tenth of a second, so the long pauses between trials are not
simulated. Each trial's change from rest is placed on the scanner's clock, with rest in between.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import Session
from analysis.errors import DataError
from analysis.measures.bold import MOST_ACTIVITY, balloon_windkessel
from analysis.stats.descriptive import Floats
from . import conditions
from .conditions import ACTIVITY, BIN, PEDESTALS, POSITION_COLUMNS, POSITIONS, QUADRANTS, REST
from .published import RATIO

#: What may drive the vessels. The first is the one that is scored.
SOURCES = {
    "synaptic": "excitatory synapses",
    "with_inhibition": "all synapses",
    "spiking": "the units' spikes",
}
#: Seconds between volumes, and the SD in percent of each position's white noise.
INTERVAL, NOISE = 1.2, 0.2
#: A trial's condition is twice its pedestal's index, plus 1 if it was cued.
CONDITIONS = 2 * len(PEDESTALS)

_GAPS = (5, 13)  # Volumes from one cue to the next: a trial, its answer, and a pause of 2 to 12 s.
_EFFICACY = 0.15  # The vessels' input in a mean trial, at the position that changes most.
_FADING = 2  # Bins at the start of the rest, which the trial before still reaches.


@dataclass(frozen=True)
class Scan:
    """`bold` is by quadrant, volume and position, in percent.

    `events` has, by quadrant and volume, the condition of a trial that starts there, or else -1.
    """

    bold: Floats
    events: NDArray[np.int_]

    def table(self) -> pd.DataFrame:
        """A row for each quadrant and volume, and a column for each position."""
        quadrant, volume = np.indices(self.events.shape).reshape(2, -1)
        event = np.where(self.events < 0, np.nan, self.events).ravel()
        rows = {
            "quadrant": np.take(QUADRANTS, quadrant),
            "time": np.round(INTERVAL * volume, 3),
            "pedestal": pd.Series(event // 2).map(dict(enumerate(PEDESTALS))),
            "cued": event % 2,
        }
        signal = self.bold.reshape(-1, len(POSITIONS))
        return pd.DataFrame(rows).join(pd.DataFrame(signal, columns=POSITION_COLUMNS))


def scans(session: Session) -> dict[tuple[str, float], Scan]:
    """By source and by the attention field's ratio. A run of version 0.1 has none."""
    shown = conditions.of_part(session.presentations, "task")
    shown = shown[shown.duplicated("trial", keep=False)]  # BOLD cannot part a trial's intervals.
    if ACTIVITY not in session.signals or RATIO not in set(shown["ratio"]):
        return {}
    trials = shown.drop_duplicates("trial")
    activity = _activity(session, trials)
    first = round(REST / BIN)
    evoked = activity[:, :, first:] - activity[:, :, _FADING:first].mean(axis=(1, 2), keepdims=True)
    usual = np.abs(evoked[:, trials["ratio"] == RATIO].mean(axis=(1, 2, 3))).max(axis=-1)
    evoked *= (_EFFICACY / np.where(usual > 0, usual, np.inf)).reshape(-1, 1, 1, 1, 1)
    events = np.transpose(
        [
            2 * np.searchsorted(PEDESTALS, trials[f"contrast{k}"])
            + (conditions.attention_at(trials, k) == "1")
            for k in QUADRANTS
        ]
    )
    # Each session gets noise of its own, and gets the same again when it is opened.
    rng = np.random.default_rng(sum(len(session.spikes[unit]) for unit in session.units))
    return sample(evoked, events, trials["ratio"].to_numpy(), rng)


def sample(
    evoked: Floats,
    events: NDArray[np.int_],
    ratio: Floats,
    rng: np.random.Generator,
    noise: float = NOISE,
) -> dict[tuple[str, float], Scan]:
    """A scan of each ratio's trials. `evoked` is by source, trial, bin, quadrant and position."""
    ratios, counts = np.unique(ratio, return_counts=True)
    starts = np.cumsum(rng.integers(_GAPS[0], _GAPS[1] + 1, counts.max()))
    volumes, each = starts[-1] + 20, round(INTERVAL / BIN)
    drive = np.zeros((volumes * each, len(evoked), len(ratios), *evoked.shape[3:]))
    started = np.full((len(ratios), len(QUADRANTS), volumes), -1)
    for k, value in enumerate(ratios):
        for start, trial in zip(starts, np.flatnonzero(ratio == value), strict=False):
            drive[start * each :][: evoked.shape[2], :, k] = evoked[:, trial].swapaxes(0, 1)
            started[k, :, start] = events[trial]
    bold = balloon_windkessel(drive.clip(-MOST_ACTIVITY, MOST_ACTIVITY, out=drive), BIN)[::each]
    bold = np.round(bold + noise * rng.standard_normal(bold.shape), 4)
    return {
        (source, float(value)): Scan(bold[:, s, k].swapaxes(0, 1), started[k])
        for s, source in enumerate(list(SOURCES)[: len(evoked)])
        for k, value in enumerate(ratios)
    }


def _activity(session: Session, trials: pd.DataFrame) -> Floats:
    """By source, trial, bin, quadrant and position."""
    table = session.signals[ACTIVITY].set_index(["input", "trial", "time", "quadrant"])
    times = table.index.unique("time").sort_values()
    if not table.index.is_unique:
        raise DataError(f"{ACTIVITY}.csv has two rows for one input, trial, time and quadrant")
    rows = pd.MultiIndex.from_product(
        [["excitation", "inhibition"], trials["trial"], times, QUADRANTS]
    )
    shape = (len(trials), len(times), len(QUADRANTS), len(POSITIONS))
    synaptic = (
        table.reindex(rows)[POSITION_COLUMNS]
        .apply(pd.to_numeric, errors="coerce")
        .to_numpy(dtype=float)
    )
    if not np.isfinite(synaptic).all():
        raise DataError(f"{ACTIVITY}.csv lacks a number for some trial of the task")
    excitation, inhibition = synaptic.reshape(2, *shape)
    edges = session.steps(
        trials["trial_start"].to_numpy()[:, None] + BIN * np.arange(len(times) + 1)
    )
    spikes = np.zeros(shape)
    for cell in session.cells.query("kind == 'excitatory'").to_dict("records"):
        place = int(cell["region"]) - 1, POSITIONS.index(cell["position"])
        spikes[:, :, *place] += session.counts(cell["unit"], edges)
    return np.array([excitation, excitation + inhibition, spikes])
