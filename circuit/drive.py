"""What the outside world does to a circuit: stimuli and attention on one clock."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from circuit.errors import CircuitError
from circuit.layout import Layout

#: Seconds between updates of afferent rates, attention and background noise, and between
#: the samples of a trace. It does not change with the integration step.
TICK = 0.001


def ticks(seconds: float) -> int:
    """The nearest whole number of ticks."""
    return round(seconds / TICK)


@dataclass(frozen=True)
class Stimulus:
    """A patch. Times are in seconds, direction (or orientation) in degrees, contrast 0 to 1.

    A direction of None is an even mixture of them all. With `flicker` the patch counterphases at
    that many Hz. With `width` it reaches nearby locations too, as a Gaussian of that SD in degrees.
    `speed` is relative to the one that the recorded units prefer.
    """

    onset: float
    offset: float
    location: int
    direction: float | None
    contrast: float = 1.0
    flicker: float = 0.0
    width: float = 0.0
    speed: float = 1.0


@dataclass(frozen=True)
class Attention:
    """Attention held on one location. A strength of 1 applies the whole ``attention.gain``.

    `width` spreads it as it does a stimulus. `site` names where it acts, in place of the circuit's
    own choice. With a `feature`, a direction in degrees, a cell gets less of the gain the less it
    prefers that. A `location` of None is everywhere, as for attention to a feature alone.
    Without `baseline`, it leaves out the rate that ``attention.baseline`` adds to the afferents.
    """

    onset: float
    offset: float
    location: int | None
    strength: float = 1.0
    width: float = 0.0
    site: str | None = None
    feature: float | None = None
    baseline: bool = True

    def __post_init__(self) -> None:
        angle = isinstance(self.feature, numbers.Real) and math.isfinite(self.feature)
        if self.feature is not None and (self.site or not angle):
            raise CircuitError(
                f"attention to a feature needs a direction in degrees, and no site; got {self}"
            )


@dataclass(frozen=True)
class Drive:
    """Everything shown to a circuit, at locations numbered from 1: a count, or a layout.

    `breaks` lists the times, such as the starts of trials, at which the circuit may be restarted
    from rest. They let a long session run as independent blocks. A drive with a `start` goes on
    from an earlier one, on the same clock, and is simulated from then to `duration`. A drive
    on a `clock` of another name, such as a practice session's, gets noise of its own.
    """

    duration: float
    locations: int | Layout
    stimuli: Sequence[Stimulus] = ()
    attention: Sequence[Attention] = ()
    breaks: Sequence[float] = ()
    start: float = 0.0
    clock: str = ""

    def __post_init__(self) -> None:
        if not 0 <= ticks(self.start) < self.duration / TICK - 0.5 < math.inf:
            raise CircuitError("a drive needs a duration of at least 1 ms")
        count = len(Layout.of(self.locations))
        events: list[Stimulus | Attention] = [*self.stimuli, *self.attention]
        for event in events:
            everywhere = isinstance(event, Attention) and event.location is None
            if not (everywhere or 1 <= (event.location or 0) <= count):
                raise CircuitError(f"location must be from 1 to {count}; got {event}")
            if not 0 <= event.onset < event.offset <= self.duration:
                raise CircuitError(f"need 0 <= onset < offset <= {self.duration} s; got {event}")
        for stimulus in self.stimuli:
            if not 0 <= stimulus.contrast <= 1 or not math.isfinite(stimulus.direction or 0):
                raise CircuitError(f"need a direction and a contrast from 0 to 1; got {stimulus}")

    @cached_property
    def layout(self) -> Layout:
        """The locations, ready for any attention to a feature."""
        given = Layout.of(self.locations)
        selects = any(held.feature is not None for held in self.attention)
        return replace(given, features=True) if selects else given

    def stimuli_between(self, start: float, stop: float) -> list[Stimulus]:
        """Those that are shown at some time from `start` to `stop` seconds."""
        return [self.stimuli[k] for k in _overlapping(self._spans[0], start, stop)]

    def attention_between(self, start: float, stop: float) -> list[Attention]:
        """Likewise."""
        return [self.attention[k] for k in _overlapping(self._spans[1], start, stop)]

    @cached_property
    def _spans(self) -> list[NDArray[np.float64]]:
        return [
            np.array([[e.onset for e in events], [e.offset for e in events]], dtype=float)
            for events in (self.stimuli, self.attention)
        ]


def _overlapping(spans: NDArray[np.float64], start: float, stop: float) -> NDArray[np.intp]:
    return np.flatnonzero((spans[0] <= stop) & (spans[1] >= start))
