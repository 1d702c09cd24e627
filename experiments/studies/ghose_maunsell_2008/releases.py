"""What the observer did with the lever."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.data.pairs import ATTEND
from analysis.plots import style
from experiments.core.result import plot
from experiments.core.scorecard import Values
from .published import REWARDED

OUTCOMES = ("hit", "held", "early", "miss")
RIGHT = ("hit", "held")


def outcomes(change: np.ndarray, release: np.ndarray) -> np.ndarray:
    """Each trial's, from the seconds of the cued change and of the release; NaN stands for none."""
    lag, held = np.round(release - change, 6), np.isnan(release)
    hit = (lag >= REWARDED[0]) & (lag <= REWARDED[1])
    return np.select(
        [hit, held & np.isnan(change), ~held & ~(lag > REWARDED[1])], OUTCOMES[:3], "miss"
    )


@dataclass(frozen=True)
class Releases:
    """`trials` has a row for each. Its ``change`` and ``release`` are seconds from the onset."""

    trials: pd.DataFrame

    def values(self) -> Values:
        right, changed = self.trials["outcome"].isin(RIGHT), self.trials["change"].notna()
        return {
            "right_with_change": right[changed].mean(),
            "right_without_change": right[~changed].mean(),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        return {}


@plot(
    "The observer's answers",
    "A release is rewarded in the shaded span. The monkeys were right in over 90% of the trials, "
    "whenever the change came.",
)
def answers(behaviour: Releases) -> Figure:
    """When it released the lever, and how often it was right, by the cue and the time of change."""
    trials = behaviour.trials.dropna(subset="change")
    figure, axes = style.grid(1, 2, (10, 3.6))
    lags, shares = axes[0]
    lags.axvspan(*(1000 * np.array(REWARDED)), color=style.FAINT, linewidth=0)
    lag = 1000 * (trials["release"] - trials["change"]).dropna().clip(lower=0)
    lags.hist(lag, np.arange(-12.5, 500, 25), color=style.DATA)
    lags.set(xlabel="Release after the cued change (ms); earlier ones are at 0", ylabel="Trials")
    shares.axhline(0.9, color=style.PUBLISHED, label="the monkeys' least")
    for cue, colour, label in zip(
        ATTEND, style.ATTENTION_COLOURS, style.ATTENTION_LABELS, strict=True
    ):
        own = trials[trials["attend"].astype(str) == cue]
        half_second = np.ceil(2 * own["change"]) / 2 - 0.25
        shares.plot(
            (own["outcome"] == "hit").groupby(half_second).mean(), "o-", color=colour, label=label
        )
    shares.set(xlabel="Time of the change (s)", ylabel="Share of hits", ylim=(0, 1.03))
    style.legend(shares, loc="lower left")
    return figure
