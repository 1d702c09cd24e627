"""What the monkey's answers show: its psychometric curve, its d', and its units' part in them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from analysis.data import Session
from analysis.stats.descriptive import Floats, ratio
from analysis.stats.signal_detection import Psychometric, d_prime, fit_psychometric, roc_area
from experiments.core.scorecard import Target
from experiments.observers.monkey.evidence import ANSWERS, milliseconds, peaks
from experiments.tasks.speed_change.conditions import IN_FIELD, could_change

OUTCOMES = ("hit", "miss", "false_alarm", "distractor", "correct_rejection")
#: Seconds after a target's onset over which spikes are set against the answer.
DETECT_WINDOW = (0.05, 0.2)
FEWEST_TRIALS = 20

_FEWEST_EACH = 10

TARGETS = (
    Target(
        "hit_rate",
        "Hits over hits and misses, usual change",
        0.94,
        0.76,
        0.99,
        "calibrated",
        "monkeys' range",
    ),
    Target.plausible(
        "error_rate", "Trials ended by a false alarm or a distractor", "calibrated", high=0.25
    ),
    Target("threshold", "Change in speed that is detected half the time"),
    Target("d_prime", "d' of the usual change"),
    Target(
        "d_prime_no_change",
        "d' of no change",
        low=-0.5,
        high=0.5,
        role="by_construction",
        basis="chance",
    ),
    Target(
        "d_prime_location", "d' of the cued against the other place in the field", role="informed"
    ),
    Target("reaction_time", "Reaction time (s)"),
    Target("detect_probability", "Detect probability of the units that prefer fast"),
)


@dataclass(frozen=True)
class MonkeyBehaviour:
    """The analysis of a session's ``trials`` and ``evidence``."""

    session: Session

    @property
    def trials(self) -> pd.DataFrame:
        return self.session.behaviour["trials"]

    @cached_property
    def usual(self) -> float:
        """The size of change that the monkey practised on."""
        return float(self.session.behaviour["practice"]["speed_change"].iloc[0])

    @property
    def deaf(self) -> list[str]:
        """The cues under which practice showed no speed signal, so that it never answered."""
        practice = self.session.behaviour["practice"]
        return list(practice.loc[~practice["signal"], "attend"])

    @cached_property
    def slots(self) -> pd.DataFrame:
        """The scored presentations up to each target, with their ``kind`` and ``peak`` evidence.

        One that the saccade cut short belongs to the answer before it, and is left out.
        """
        shown = self.session.presentations
        shown = shown[shown["trial"].isin(self.trials["trial"])]
        seen = self.session.behaviour["evidence"]
        times, onsets = milliseconds(seen["time"]), milliseconds(shown["onset"])
        decided = shown["trial"].map(seen[seen["evidence"] >= 1].groupby("trial")["time"].min())
        waiting = (shown["excluded"] != "after_target") & ~(
            decided <= shown["onset"] + ANSWERS[0] / 1000
        )
        lures = shown["distractor"].str.split()
        inside = shown["attend"].isin(IN_FIELD) & lures.map(
            lambda at: bool(set(at) & set(IN_FIELD))
        )
        kind = np.select(
            [shown["target"], inside, shown["distractor"] != "", could_change(shown)],
            ["target", "near", "far", "none"],
            "other",
        )
        peak = peaks(times, seen["evidence"].to_numpy(), onsets)
        return shown.assign(kind=kind, peak=peak)[waiting]

    def peaks(self, kind: str, change: float | None = None, in_field: bool = False) -> Floats:
        """Of targets, of distractors ``near`` (in the same field) or ``far``, or of ``none``."""
        slots = self.slots
        chosen = (slots["kind"] == kind) & (slots["attend"].isin(IN_FIELD) | (not in_field))
        chosen &= (slots["speed_change"] == change) | (change is None)
        return np.asarray(slots.loc[chosen, "peak"].dropna())

    @cached_property
    def psychometric(self) -> pd.DataFrame:
        """A row for each size of change."""
        rows: list[dict[str, object]] = []
        none = self.peaks("none")
        for change, own in self.trials.groupby("speed_change"):
            hits, misses = (int(np.sum(own["outcome"] == outcome)) for outcome in ("hit", "miss"))
            found = {
                kind: self.peaks(kind, float(str(change))) for kind in ("target", "near", "far")
            }
            # A rate of 0 or 1 gives no d'. The usual half answer would invent one, since
            # targets are far rarer than other presentations.
            z = ndtri([ratio(np.sum(x >= 1), len(x)) for x in (found["target"], none)])
            rows.append(
                {
                    **{"speed_change": change, "hits": hits, "misses": misses},
                    "hit_rate": float(ratio(hits, hits + misses)),
                    "d_prime": d_prime(found["target"], none),
                    "d_prime_of_answers": z[0] - z[1] if np.isfinite(z).all() else np.nan,
                    "reaction_time": own.loc[own["outcome"] == "hit", "reaction_time"].median(),
                    **{f"{k}_distractors": len(found[k]) for k in ("near", "far")},
                    **{
                        f"{k}_distractor_rate": float(ratio(np.sum(found[k] >= 1), len(found[k])))
                        for k in ("near", "far")
                    },
                }
            )
        return pd.DataFrame(rows)

    @cached_property
    def curve(self) -> Psychometric | None:
        """None if there are too few trials for one."""
        x, hits, misses = (
            self.psychometric[["speed_change", "hits", "misses"]].to_numpy(dtype=float).T
        )
        return fit_psychometric(x, hits, hits + misses)

    @cached_property
    def detect_probability(self) -> pd.DataFrame:
        """For each unit of the field, the ROC area of its responses to hit against missed targets.

        A response is first taken relative to the same stimuli unchanged, and to its size of change.
        """
        session, usable = self.session, self.session.usable
        cells = session.cells.query("kind != 'interneuron' and field == 1")
        slots = self.slots.query("kind == 'target' and attend != 'away'")
        slots = slots.merge(self.trials[["trial", "outcome"]])
        slots = slots[slots["trial_end"] >= slots["onset"] + DETECT_WINDOW[1]]
        slots = slots[slots.groupby("speed_change")["outcome"].transform("nunique") > 1]
        hit, found = (slots["outcome"] == "hit").to_numpy(), np.full(len(cells), np.nan)
        if min(hit.sum(), np.sum(~hit)) >= _FEWEST_EACH:
            keys = [c for c in ("attend", "stim1", "stim2", "contrast1", "contrast2") if c in slots]
            plain, changed = (
                pd.DataFrame(
                    session.rates(list(cells["unit"]), rows["onset"], *DETECT_WINDOW).T,
                    pd.MultiIndex.from_frame(rows[keys]),
                )
                for rows in (usable, slots)
            )
            roots = plain**0.5
            own = (changed**0.5).to_numpy() - roots.groupby(level=keys).mean().reindex(
                changed.index
            ).to_numpy()
            levels = slots["speed_change"].to_numpy()
            sizes = [(levels == size) for size in np.unique(levels)]
            pairs = [np.sum(at & hit) * np.sum(at & ~hit) for at in sizes]
            areas = [[roc_area(x[at & hit], x[at & ~hit]) for at in sizes] for x in own.T]
            found = np.average(np.nan_to_num(areas, nan=0.5), axis=1, weights=pairs)
        columns = cells[["unit", "kind", "speed_band"]].reset_index(drop=True)
        return columns.assign(detect_probability=found)

    def values(self) -> dict[str, ArrayLike]:
        """The values of `TARGETS`."""
        usual = self.trials[self.trials["speed_change"] == self.usual]
        outcomes = usual["outcome"].value_counts().reindex(OUTCOMES, fill_value=0)
        units, none = self.detect_probability, self.peaks("none")
        fastest = (units["speed_band"] == units["speed_band"].max()) & (units["speed_band"] > 1)
        found: dict[str, ArrayLike] = {
            "hit_rate": ratio(outcomes["hit"], outcomes["hit"] + outcomes["miss"]),
            "error_rate": ratio(outcomes["false_alarm"] + outcomes["distractor"], len(usual)),
            "threshold": self.curve.threshold if self.curve else np.nan,
            "reaction_time": usual.loc[usual["outcome"] == "hit", "reaction_time"],
            "detect_probability": units.loc[fastest, "detect_probability"],
        }
        contrasts = {
            "d_prime": (self.peaks("target", self.usual), none),
            "d_prime_no_change": (self.peaks("target", 0), none),
            "d_prime_location": (
                self.peaks("target", self.usual, True),
                self.peaks("near", self.usual),
            ),
        }
        enough = {
            name: pair for name, pair in contrasts.items() if min(map(len, pair)) >= _FEWEST_EACH
        }
        return found | (
            {} if self.deaf else {name: d_prime(*pair) for name, pair in enough.items()}
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of the analysis, by the names of their files."""
        return {
            "trials": self.trials,
            "psychometric": self.psychometric,
            "detect_probability": self.detect_probability,
        }
