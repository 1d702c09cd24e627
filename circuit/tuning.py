"""The circle of directions, or orientations, that cells prefer."""

import numpy as np
from numpy.typing import NDArray

from circuit.parameters import Settings


def preferred_directions(settings: Settings) -> NDArray[np.float64]:
    """Those of the afferents, in degrees."""
    count = settings.count("afferents.directions")
    return np.linspace(0, settings["afferents.period"], count, endpoint=False)


def von_mises(
    settings: Settings, difference: NDArray[np.float64], concentration: float | NDArray[np.float64]
) -> NDArray[np.float64]:
    """Tuning with a peak of 1, for a difference of direction or orientation in degrees."""
    phase = 2 * np.pi * difference / settings["afferents.period"]
    return np.asarray(np.exp(concentration * (np.cos(phase) - 1)))
