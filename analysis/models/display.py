"""The stimuli design as arrays of conditions by locations."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.designs import locations
from analysis.stats.descriptive import Floats


@dataclass(frozen=True)
class Display:
    """What each location shows in each condition, and whether it is attended."""

    stimulus: NDArray[np.str_]
    contrast: Floats
    attended: NDArray[np.bool_]

    @classmethod
    def of(cls, conditions: pd.DataFrame) -> "Display":
        places = locations(conditions.columns)
        return cls(
            conditions[[f"stim{k}" for k in places]].to_numpy(dtype=str),
            conditions[[f"contrast{k}" for k in places]].to_numpy(dtype=float),
            conditions[["attend"]].to_numpy(dtype=str) == np.array(places, dtype=str),
        )

    @property
    def shown(self) -> NDArray[np.int_]:
        """The number of stimuli in each condition."""
        return np.asarray(np.sum(self.contrast > 0, axis=1))

    def take(self, conditions: NDArray[np.int_]) -> "Display":
        return Display(
            self.stimulus[conditions], self.contrast[conditions], self.attended[conditions]
        )

    def parts(self, keep_attention: bool = False) -> tuple[pd.DataFrame, NDArray[np.int_]]:
        """The distinct conditions in which one location's stimulus is shown alone.

        Also gives which of them belongs to each condition and location. They are unattended,
        unless `keep_attention` leaves attention on a stimulus that has it.
        """
        places = range(self.stimulus.shape[1])
        frames = []
        for alone in places:
            attended = self.attended[:, alone] & keep_attention
            frame = pd.DataFrame({"attend": np.where(attended, str(alone + 1), "away")})
            for k in places:
                frame[f"stim{k + 1}"] = self.stimulus[:, k] if k == alone else "blank"
                frame[f"contrast{k + 1}"] = self.contrast[:, k] if k == alone else 0.0
            frames.append(frame)
        every = pd.concat(frames, ignore_index=True)
        code = every.groupby(list(every.columns), sort=False).ngroup().to_numpy()
        return every.drop_duplicates(ignore_index=True), code.astype(np.int_).reshape(
            len(places), -1
        ).T

    def blank(self) -> pd.DataFrame:
        """The condition that gives the spontaneous rate."""
        places = range(1, self.stimulus.shape[1] + 1)
        empty = {f"stim{k}": "blank" for k in places} | {f"contrast{k}": 0.0 for k in places}
        return pd.DataFrame([{"attend": "away", **empty}])
