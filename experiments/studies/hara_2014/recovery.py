"""The paper's two analyses, on data whose answer is known."""

from functools import cache

import numpy as np
import pandas as pd

from analysis.fit.recovery import poisson_cells
from analysis.models.contrast_response import hyperbolic_ratio
from analysis.stats.descriptive import Floats
from experiments.studies.shared import recovery
from . import scanner
from .conditions import CONTRASTS, CUES, PEDESTALS, POSITIONS, QUADRANTS
from .effects import Curves
from .profiles import BoldProfiles
from .published import DRIVE_WIDTH, EFFECTS, RATIO, WINDOW

MADE = (
    "The scans are of activity that is a sum of two Gaussians, one scaled by contrast and one by "
    "the cue. The cells are Poisson, and attention changes one parameter of their contrast "
    "response by half; the sheet's own curves are means over several units, and so have less "
    "noise."
)
_SCANS = 5
_DRIVE, _FIELD = "width of contrast sensitivity (deg)", "width of cue sensitivity (deg)"


@cache
def table(repeats: int) -> pd.DataFrame:
    """The two widths from BOLD, and how often each effect is named rightly."""
    truth = {_DRIVE: DRIVE_WIDTH, _FIELD: RATIO * DRIVE_WIDTH}
    exact, noisy = (_widths(repeats, *how) for how in ((1, 0.0), (_SCANS, scanner.NOISE)))
    contrasts = np.array(CONTRASTS)
    away = hyperbolic_ratio(contrasts, 45, 0.12, 1.5, 8)
    changed = ((45, 0.08, 1.5, 8), (67.5, 0.12, 1.5, 8), (45, 0.12, 1.5, 12))
    for k, (effect, values) in enumerate(zip(EFFECTS, changed, strict=True)):
        rates = np.r_[hyperbolic_ratio(contrasts, *values), away]
        cells = poisson_cells(
            pd.DataFrame(), np.tile(rates, (recovery.CELLS, 1)), repeats, WINDOW[1] - WINDOW[0]
        )
        shares = Curves(contrasts, *np.split(np.vstack([rates, cells.mean]), 2, axis=1)).shares
        name, right = f"share of cells named {effect.replace('-', ' ')}", shares.argmax(axis=1) == k
        truth[name], exact[name], noisy[name] = 1, right[:1], right[1:].mean(keepdims=True)
    return recovery.rows(truth, exact, noisy, repeats)


def _widths(repeats: int, scans: int, noise: float) -> dict[str, Floats]:
    rng, trials = np.random.default_rng(1), repeats * len(CUES) * len(PEDESTALS)
    balanced = np.resize(range(scanner.CONDITIONS), trials)
    events = np.vstack(
        [np.transpose([rng.permutation(balanced) for _ in QUADRANTS]) for _ in range(scans)]
    )
    drive, field = (
        np.exp(-0.5 * (np.array(POSITIONS) / (ratio * DRIVE_WIDTH)) ** 2) for ratio in (1, RATIO)
    )
    level = (
        0.3 * np.take(PEDESTALS, events // 2)[..., None] * drive
        + 0.1 * (events % 2)[..., None] * field
    )
    evoked = level[None, :, None].repeat(25, axis=2)
    made = scanner.sample(evoked, events, np.repeat(range(scans), trials).astype(float), rng, noise)
    found = [one for scan in made.values() if (one := BoldProfiles.of(scan, 100))]
    return {
        _DRIVE: np.array([one.drive.width for one in found]),
        _FIELD: np.array([one.field.width for one in found]),
    }
