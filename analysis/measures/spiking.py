"""What can be said of any unit's spiking, whatever the design."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import Responses, Session
from analysis.data.responses import spans
from analysis.measures.psth import psth
from analysis.measures.signatures import latency
from analysis.measures.variability import shared_noise
from analysis.stats.descriptive import Floats, ratio

#: Seconds from onset. No response reaches visual cortex this early, so it holds the baseline.
_BASELINE = (-0.03, 0.02)
_LATEST = 0.4
#: A PSTH is smoothed until its kernel holds about so many spikes, within these SDs in seconds.
_SPIKES_IN_KERNEL, _SMOOTHING = 60, (0.003, 0.02)
#: A peak must stand this many SDs of Poisson noise above the baseline.
_CLEAR = 4.5


def spiking(responses: Responses, condition: NDArray[np.int_]) -> pd.DataFrame:
    """A row for each unit. `condition` numbers the rows of the responses' table.

    The Fano factor needs counts. The noise correlation and the latency need spike times.
    """
    units, number = (
        len(responses.units),
        np.bincount(responses.unit, minlength=len(responses.units)),
    )
    table = pd.DataFrame({"responses": number})
    table["mean_rate"] = ratio(np.bincount(responses.unit, responses.rate, units), number)
    if responses.seconds is not None and responses.sem is None:
        table["fano_factor"] = _fano_factor(responses, condition, responses.seconds)
    if session := responses.session:
        table["noise_correlation"] = shared_noise(responses, condition)
        onset, stop = (
            responses.conditions.numbers("onset"),
            spans(responses.conditions, responses.window)[1],
        )
        end = np.clip(np.median(stop - onset), 0.15, _LATEST)
        best = (
            responses.row[own][_best(responses.rate[own], condition[responses.row[own]])]
            for own in responses.by_unit()
        )
        table["latency"] = [
            _latency(session, name, onset[rows], end)
            for name, rows in zip(responses.units, best, strict=True)
        ]
    return table


def _fano_factor(responses: Responses, condition: NDArray[np.int_], seconds: Floats) -> Floats:
    """The summed variances over the summed means. It holds for counts of unequal lengths too."""
    length = seconds[responses.row]
    counts = responses.rate * length
    slots = responses.unit * (condition.max() + 1) + condition[responses.row]
    _, first, slot = np.unique(slots, return_index=True, return_inverse=True)
    rate = np.bincount(slot, counts) / (time := np.bincount(slot, length))
    squares = np.bincount(slot, (counts - rate[slot] * length) ** 2)
    poisson = rate * (time - np.bincount(slot, length**2) / time)
    freedom = np.bincount(slot) - 1
    weight = np.where(freedom > 0, 1 / np.maximum(freedom, 1), 0)
    owner, units = responses.unit[first], len(responses.units)
    return ratio(*(np.bincount(owner, weight * part, units) for part in (squares, poisson)))


def _best(rate: Floats, condition: NDArray[np.int_]) -> NDArray[np.bool_]:
    """The responses in conditions whose mean is in the upper half of the unit's range."""
    mean = pd.Series(rate).groupby(condition).transform("mean").to_numpy()
    return mean >= (mean.min() + mean.max()) / 2 if len(mean) else np.zeros(0, dtype=bool)


def _latency(session: Session, unit: str, onsets: Floats, end: float) -> float:
    if not len(onsets) or not (driven := session.rates([unit], onsets, 0, end).mean()):
        return np.nan
    reach = 2 * np.sqrt(np.pi) * len(onsets)  # A kernel's seconds of data, for each of its SD.
    smoothing = float(np.clip(_SPIKES_IN_KERNEL / (driven * reach), *_SMOOTHING))
    course = psth(session, [unit], onsets, np.zeros(len(onsets), dtype=int), (0, end), smoothing)
    rate, baseline = course.rate[0, 0], session.rates([unit], onsets, *_BASELINE).mean()
    # The root of a Poisson rate has a variance of a quarter over the seconds behind it.
    noise = np.sqrt(1 / (reach * smoothing) + 1 / (len(onsets) * np.ptp(_BASELINE))) / 2
    if np.sqrt(rate.max()) - np.sqrt(baseline) < _CLEAR * noise:
        return np.nan
    return float(latency(course.times, rate, baseline))
