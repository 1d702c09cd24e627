"""Measures that the paper does not report, by which the circuit is held to be like cortex."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import Responses, Session
from analysis.data.pairs import condition_of
from analysis.measures.psth import psth
from analysis.measures.signatures import transient_ratio
from analysis.measures.variability import correlation_change, shared_noise
from analysis.stats.descriptive import Floats, mean_of_known, ratio
from .published import SMOOTHING, SUSTAINED, WINDOWS


def measures(session: Session) -> dict[str, ArrayLike]:
    """Noise correlation, the onset transient, and attention's effect on the interneurons."""
    usable = session.usable
    if not session.has_spikes:
        return {}
    alone = {
        k: usable[(usable[f"stim{k}"] == "preferred") & (usable[f"stim{3 - k}"] == "blank")]
        for k in (1, 2)
    }
    away = pd.concat(alone.values()).query("attend == 'away'")
    span, one = (0, SUSTAINED[1]), np.zeros(len(away), dtype=int)
    held = session.held_around(session.units, away, span)
    course = psth(session, session.units, away["onset"], one, span, SMOOTHING, held)
    stimuli = (usable[["stim1", "stim2"]] != "blank").sum(axis="columns")
    unattended = usable["attend"] == "away"
    on_pairs, off_pairs = (
        _correlation(session, usable[(stimuli == 2) & cued]) for cued in (~unattended, unattended)
    )
    partners = np.sum(np.isfinite(off_pairs))
    samples = partners * (partners - 1) / 2 * np.sum((stimuli == 2) & unattended)
    return {
        "noise_correlation": _correlation(session, usable[unattended & (stimuli > 0)]),
        "pair_correlation_change": correlation_change(on_pairs, off_pairs, samples),
        "onset_transient": transient_ratio(
            course.times, mean_of_known(course.rate[:, 0].T), SUSTAINED
        ),
        **{f"{pool}_attention": _attention(session, alone, pool) for pool in ("lateral", "local")},
    }


def _correlation(session: Session, shown: pd.DataFrame) -> Floats:
    """Each unit's noise correlation, pooled over the conditions that were `shown`."""
    if shown.empty:
        return np.full(len(session.units), np.nan)
    responses = Responses.of(session, session.window or WINDOWS[""], shown)
    return shared_noise(responses, condition_of(shown))


def _attention(session: Session, alone: dict[int, pd.DataFrame], pool: str) -> float:
    """The change, in percent, in one class's response to a lone stimulus at its location."""
    attended, away = 0.0, 0.0
    for k, shown in alone.items():
        if not (cells := session.interneurons(pool).get(k)) or not {"away", str(k)} <= set(
            shown["attend"]
        ):
            return np.nan
        rates = session.rates(cells, shown["onset"], *WINDOWS[""]).mean(axis=0)
        attended += rates[shown["attend"] == str(k)].mean()
        away += rates[shown["attend"] == "away"].mean()
    return float(100 * (ratio(attended, away) - 1))
