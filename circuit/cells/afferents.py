"""Tuned Poisson afferents, each driven by the stimuli at its own location alone."""

from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from circuit import attention
from circuit.blueprint import Population, TimedInput
from circuit.cells.draws import sample_inputs
from circuit.drive import TICK, Drive, ticks
from circuit.errors import CircuitError
from circuit.layout import Layout
from circuit.parameters import Parameter, Settings
from circuit.quantities import Quantity

PARAMETERS = (
    Parameter("afferents.directions", "", 4, 36, "Evenly spaced preferred directions", True),
    Parameter(
        "afferents.period", "deg", 180, 360, "360 for direction, 180 for orientation", default=360
    ),
    Parameter("afferents.per_direction", "", 1, 500, "Afferents per direction and location", True),
    Parameter("afferents.spontaneous", "Hz", 0, 100, "Rate with no stimulus"),
    Parameter("afferents.driven", "Hz", 0, 400, "Sustained rate added by the best stimulus"),
    Parameter("afferents.concentration", "", 0, 20, "Von Mises concentration of direction tuning"),
    Parameter("afferents.latency", "ms", 0, 200, "Delay from the screen to the afferents"),
    Parameter("afferents.rise", "ms", 0.5, 100, "Time constant of the rise and fall in rate"),
    Parameter("afferents.transient", "", 0, 5, "Onset transient, relative to the sustained rate"),
    Parameter("afferents.transient_tau", "ms", 1, 1000, "Decay time of the onset transient"),
    Parameter("afferents.contrast_scale", "", 0.01, 10, "Scale of the Weibull contrast response"),
    Parameter("afferents.contrast_shape", "", 0.5, 5, "Shape of the Weibull contrast response"),
    Parameter("afferents.speed_bands", "", 1, 8, "Preferred speeds; 1 is no speed tuning", True, 1),
    Parameter("afferents.speed_spacing", "", 0, 6, "Octaves between them", default=3),
    Parameter("afferents.speed_width", "", 0.3, 10, "SD of speed tuning, in octaves", default=1.4),
)
#: The pools can have afferents of their own, less sensitive to contrast than the units'.
FOR_POOLS = (
    Parameter("afferents.for_pools", "", 0, 500, "Further ones, for the pools alone", True, 0),
    Parameter("afferents.pool_scale", "", 0.01, 10, "Their contrast scale", default=0.2),
    Parameter("afferents.pool_shape", "", 0.5, 5, "Their contrast shape", default=1.5),
)

# Time rescaling: an exponential amount of integrated rate separates the spikes of a Poisson
# process, so one random draw per spike replaces one per step.
_EXPONENTIAL = "-log(1 - rand())"
_TAIL = 8  # Rise times after which the response to a vanished stimulus is taken as over.


def check(settings: Settings) -> None:
    """Refuse a period that is neither direction's nor orientation's."""
    if (period := settings["afferents.period"]) not in (180, 360):
        raise CircuitError(f"afferents.period must be 180 or 360 deg; got {period:g} deg")


def population(settings: Settings, layout: Layout) -> Population:
    """The afferents of all locations, ordered by class, location and preferred direction."""
    channels = len(layout) * settings.count("afferents.directions")
    bands, for_pools = settings.count("afferents.speed_bands"), sum(_sizes(settings)[1:])
    channel = np.r_[
        (np.arange(channels)[:, None] + channels * _bands(settings)).ravel(),
        (np.arange(channels) + channels * bands).repeat(for_pools),
    ]
    return Population(
        name="afferents",
        size=len(channel),
        equations="dwait/dt = -rate : 1\nrate : hertz",
        threshold="wait < 0",
        reset=f"wait += {_EXPONENTIAL}",
        constants={"channel": Quantity(channel)},
        each_tick="rate = afferent_rate(t, channel)",
        initial={"wait": _EXPONENTIAL},
    )


def rate_table(settings: Settings, layout: Layout) -> TimedInput:
    """The rate of each channel, a channel being one kind and direction at one location."""
    channels = len(_kinds(settings)) * len(layout) * settings.count("afferents.directions")
    return TimedInput("afferent_rate", "hertz", channels, partial(_rates, settings, layout))


def connect(
    settings: Settings,
    layout: Layout,
    rng: np.random.Generator,
    location: NDArray[np.int_],
    per_direction: int,
    band: NDArray[np.int_] | None = None,
) -> tuple[NDArray[np.int_], NDArray[np.int_], NDArray[np.float64]]:
    """Give each target the same number of inputs from every direction at its `location`.

    A unit takes them from its speed `band`, as far as that has enough, or from all if it
    is 0. Interneurons have no `band`.
    Returns each synapse's afferent, its target, and the afferent's preferred direction.
    """
    directions, sizes = _preferred_directions(settings), _sizes(settings)
    channel = (location[:, None] - 1) * len(directions) + np.arange(len(directions))
    chosen, barred = len(sizes) - 1, np.zeros((1, 1), dtype=bool)
    if band is not None:
        wanted = band.repeat(len(directions))[:, None]
        chosen, barred = 0, (wanted > 0) & (wanted != _bands(settings) + 1)
    pre, slot = sample_inputs(rng, channel.ravel(), sizes[chosen], per_direction, barred)
    pre += sum(sizes[:chosen]) * len(layout) * len(directions)
    return pre, slot // len(directions), directions[slot % len(directions)]


def for_interneurons(settings: Settings) -> int:
    """How many afferents of each direction and location the interneurons can choose from."""
    return _sizes(settings)[-1]


def spread_over(settings: Settings, size: str) -> NDArray[np.float64]:
    """The preferred directions, dealt out in turn to as many cells as the parameter `size`."""
    return np.resize(_preferred_directions(settings), settings.count(size))


def preferred_speeds(settings: Settings) -> NDArray[np.float64]:
    """Each band's, in octaves from the speed that the recorded units prefer."""
    bands = settings.count("afferents.speed_bands")
    return np.asarray((np.arange(bands) - (bands - 1) / 2) * settings["afferents.speed_spacing"])


def _bands(settings: Settings) -> NDArray[np.int_]:
    """The speed band, from 0, of each of a direction's afferents."""
    size = settings.count("afferents.per_direction")
    return np.arange(size) * settings.count("afferents.speed_bands") // size


def _kinds(settings: Settings) -> list[str]:
    """The contrast response of each speed band, and then of any afferents for the pools."""
    return ["contrast"] * settings.count("afferents.speed_bands") + ["pool"] * (
        len(_sizes(settings)) - 1
    )


def _sizes(settings: Settings) -> list[int]:
    """Afferents per direction and location in each class: the units', then any for the pools."""
    own = settings.get("afferents.for_pools", 0)
    extra = [int(max(own, settings["pools.inputs_per_direction"]))] if own else []
    return [settings.count("afferents.per_direction"), *extra]


def von_mises(
    settings: Settings, difference: NDArray[np.float64], concentration: float | NDArray[np.float64]
) -> NDArray[np.float64]:
    """Tuning with a peak of 1, for a difference of direction or orientation in degrees."""
    phase = 2 * np.pi * difference / settings["afferents.period"]
    return np.asarray(np.exp(concentration * (np.cos(phase) - 1)))


def _preferred_directions(settings: Settings) -> NDArray[np.float64]:
    count = settings.count("afferents.directions")
    return np.linspace(0, settings["afferents.period"], count, endpoint=False)


def _rates(
    settings: Settings, layout: Layout, drive: Drive, start: int, stop: int
) -> NDArray[np.float64]:
    curves = _kinds(settings)
    shape = (stop - start, len(curves), len(layout), settings.count("afferents.directions"))
    rates = np.full(shape, settings.si("afferents.spontaneous"))
    latency = settings.si("afferents.latency")
    tail = _TAIL * settings.si("afferents.rise")
    begin, end = start * TICK - latency - tail, stop * TICK - latency
    # A session shows a few stimuli many times.
    peaks, speeds = (cache(partial(tuning, settings)) for tuning in (_peaks, _speed_tuning))

    @cache
    def steady(location: int, width: float, contrast: float) -> list[NDArray[np.float64]]:
        overlap = layout.around(location, width)[1]
        return [contrast_response(settings, curve, contrast * overlap) for curve in curves]

    for stimulus in drive.stimuli:
        if stimulus.offset < begin or stimulus.onset > end:
            continue
        onset, length = stimulus.onset + latency, stimulus.offset - stimulus.onset
        first, last = max(ticks(onset), start), min(ticks(onset + length + tail), stop)
        if first >= last:
            continue
        t = np.maximum((np.arange(first, last)[:, None] + 0.5) * TICK - onset, 0)
        reached, overlap = layout.around(stimulus.location, stimulus.width)
        if stimulus.flicker:
            now = stimulus.contrast * overlap * np.abs(np.sin(2 * np.pi * stimulus.flicker * t))
            levels = [contrast_response(settings, curve, now) for curve in curves]
        else:
            levels = steady(stimulus.location, stimulus.width, stimulus.contrast)
        course, peak = _time_course(settings, t, length), peaks(stimulus.direction)
        for k, (speed, level) in enumerate(
            zip([*speeds(stimulus.speed), 1.0], levels, strict=False)
        ):
            response = speed * course * level
            rates[first - start : last - start, k, reached] += response[..., None] * peak
    if (boost := attention.boost(settings, layout, "afferents", drive, start, stop)).any():
        rates *= 1 + boost[:, None, :, None]
    return rates.reshape(stop - start, -1)


def _peaks(settings: Settings, direction: float | None) -> NDArray[np.float64]:
    """The sustained rate that a stimulus of full contrast adds to each direction's afferents."""
    apart = _preferred_directions(settings) - (direction or 0)
    tuning = von_mises(settings, apart, settings["afferents.concentration"])
    if direction is None:
        tuning[:] = tuning.mean()
    return settings.si("afferents.driven") * tuning


def _speed_tuning(settings: Settings, speed: float) -> NDArray[np.float64]:
    """Gaussian in log speed. At a speed of 1 the bands average 1, as with no tuning."""
    preferred, width = preferred_speeds(settings), settings["afferents.speed_width"]
    if len(preferred) == 1:
        return np.ones(1)
    now, usual = (
        np.exp(-0.5 * ((octaves - preferred) / width) ** 2) for octaves in (np.log2(speed), 0)
    )
    return np.asarray(now / usual.mean())


def _time_course(settings: Settings, t: NDArray[np.float64], length: float) -> NDArray[np.float64]:
    rise = settings.si("afferents.rise")
    envelope = -np.expm1(-np.minimum(t, length) / rise) * np.exp(-np.maximum(t - length, 0) / rise)
    transient = np.exp(-t / settings.si("afferents.transient_tau"))
    return np.asarray(envelope * (1 + settings["afferents.transient"] * transient))


def contrast_response(
    settings: Settings, curve: str, contrast: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The afferents' response, from 0 to 1. `curve` is ``contrast``, or ``pool`` for the pools'."""
    scale, shape = settings[f"afferents.{curve}_scale"], settings[f"afferents.{curve}_shape"]
    return np.asarray(np.expm1(-((contrast / scale) ** shape)) / np.expm1(-((1 / scale) ** shape)))
