"""Direction tuning and the summation surface: from the units, and from the equation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Responses, Session
from analysis.errors import DataError
from analysis.fit.fitter import Fit, fit
from analysis.models.contrast_response import hyperbolic_ratio
from analysis.models.lee_maunsell import exponential, lee_maunsell
from analysis.models.registry import MODELS
from analysis.stats.descriptive import Floats, mean_of_known, modulation_index, ratio
from .published import DIRECTIONS, SURFACE_CONTRASTS, WINDOW

#: Figure 3's cell: u, alpha, beta and s, and its preferred, null and spontaneous rates.
_U, _ALPHA, _BETA, _S = 1.0, 0.1, 5.0, 0.05
_PREFERRED, _NULL, _SPONTANEOUS, _HALF_WIDTH = 90.0, 15.0, 10.0, 60.0
_CELLS = 100


@dataclass(frozen=True)
class MappedResponses:
    """`tuning` is units by (away, attended) by `DIRECTIONS`, in spikes/s.

    `surface` is the mean over units, each scaled to its own peak, by the two `SURFACE_CONTRASTS`.
    """

    tuning: Floats
    surface: Floats

    @cached_property
    def _curves(self) -> list[Fit]:
        directions = pd.DataFrame({"direction": np.array(DIRECTIONS, dtype=float)})
        return [
            fit(MODELS["von-mises"], ConditionMeans(directions, m, m * np.nan, m * np.nan))
            for m in self.tuning.transpose(1, 0, 2)
        ]

    @property
    def directionality(self) -> Floats:
        """Equation 9, of each unit's fitted tuning at its peak and trough."""
        height, kappa, baseline = map(self._curves[0].column, ("height", "kappa", "baseline"))
        return modulation_index(baseline + height, baseline + height * np.exp(-2 * kappa))

    def measures(self) -> dict[str, ArrayLike]:
        """Attention's effect on tuning width, and the curvature of two contours.

        A straight contour gives two stimuli the response of one at twice their contrast.
        """
        away, attended = (one.column("hwhh") for one in self._curves)
        driven, at = self.surface - self.surface[0, 0], SURFACE_CONTRASTS.index
        return {
            "tuning_width_change": 100 * (attended / away - 1),
            **{
                f"summation_{name}": ratio(
                    driven[at(c), at(c)], (driven[at(2 * c), 0] + driven[0, at(2 * c)]) / 2
                )
                for name, c in (("low", 0.0625), ("high", 0.5))
            },
        }


def of_session(session: Session) -> MappedResponses | None:
    """From the session's mapping runs, if it has both at the levels that are simulated."""

    def means(part: str, **levels: ArrayLike) -> Floats:
        shown = session.presentations[session.presentations["part"] == part]
        found = Responses.of(session, session.window or WINDOW, shown).means(list(levels))
        return found.mean[:, found.index(**levels)]

    if not {"tuning", "summation"} <= set(session.presentations["part"]):
        return None
    try:
        tuning = means("tuning", attend=["away", "1"], stim1=[str(angle) for angle in DIRECTIONS])
        surfaces = means("summation", contrast1=SURFACE_CONTRASTS, contrast2=SURFACE_CONTRASTS)
    except DataError:
        return None
    return MappedResponses(tuning, _scaled_mean(surfaces))


def of_equation() -> MappedResponses:
    """Figures 2B and 3A, by the paper's methods and with its parameters."""
    bump = 0.5 ** ((np.array(DIRECTIONS) / _HALF_WIDTH) ** 2)
    alone = _NULL + (_PREFERRED - _NULL) * bump
    tuning = [_attending((alone, _SPONTANEOUS), (1, 0), attended) for attended in (None, 0)]
    return MappedResponses(np.array([tuning]), _summation_surface())


def bars_of_equation() -> Floats:
    """Figure 3B: preferred away and attended, null likewise, then the pair under three cues."""
    preferred, null, both = (_PREFERRED, _SPONTANEOUS), (_SPONTANEOUS, _NULL), (_PREFERRED, _NULL)
    return np.array(
        [
            *(_attending(preferred, (1, 0), attended) for attended in (None, 0)),
            *(_attending(null, (0, 1), attended) for attended in (None, 1)),
            *(_attending(both, (1, 1), attended) for attended in (None, 0, 1)),
        ]
    )


def _attending(
    alone: tuple[ArrayLike, ArrayLike], contrasts: tuple[float, float], attended: int | None
) -> Floats:
    plain = [exponential(c, _ALPHA, 1, _S) for c in contrasts]
    weights = [
        exponential(c, _ALPHA, _BETA if k == attended else 1, _S) for k, c in enumerate(contrasts)
    ]
    return lee_maunsell(alone, weights, plain, _SPONTANEOUS, _U, _S)


def _summation_surface() -> Floats:
    rng = np.random.default_rng(2009)
    n, c50, u, s, alpha = (
        rng.gamma(2, mean / 2, (_CELLS, 1, 1)) for mean in (3.6, 0.21, 3.4, 0.05, 0.2)
    )
    peaks = [rng.normal(mean, mean / 5, (_CELLS, 1, 1)) for mean in (100, 30)]  # Centre and flank.
    contrasts = np.array(SURFACE_CONTRASTS)[:, None], np.array(SURFACE_CONTRASTS)
    weights = [exponential(c, alpha, 1, s) for c in contrasts]
    surfaces = []
    for pair in ((a, b) for a in peaks for b in peaks):
        alone = [
            hyperbolic_ratio(c, peak, c50, n, 0) for c, peak in zip(contrasts, pair, strict=True)
        ]
        surfaces.append(lee_maunsell(alone, weights, weights, 0, u, s))
    return _scaled_mean(np.concatenate(surfaces))


def _scaled_mean(surfaces: Floats) -> Floats:
    scaled = ratio(surfaces, surfaces.max(axis=(1, 2), keepdims=True))
    return mean_of_known(np.moveaxis(scaled, 0, -1))
