"""Top-down attention: a constant gain at the attended location, acting at a named site."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from circuit.blueprint import TimedInput
from circuit.drive import TICK, Drive, ticks
from circuit.errors import CircuitError, unknown_name
from circuit.layout import Layout
from circuit.parameters import Parameter, Settings

#: Each site, and what the gain scales there.
SITES = {
    "pools": "the interneurons' excitation",
    "afferents": "the afferents' rates",
    "output": "the units' somatic currents",
    "additive": "an input that bypasses the pools",
}
#: No parameter, but a short way to give one site the whole gain and the others none.
SITE = "attention.site"

PARAMETERS = (
    Parameter("attention.gain", "", 0, 10, "Gain at the attended location; 1 is no attention"),
    *(
        Parameter(
            f"attention.{site}", "", 0, 1, f"Share of it on {what}", default=int(site == "pools")
        )
        for site, what in SITES.items()
    ),
    Parameter("attention.current", "pA", 0, 2000, "That input, at a gain of 2", default=30),
)


def with_site(values: Mapping[str, object]) -> Mapping[str, object]:
    """Replace ``attention.site`` by the four shares that it stands for."""
    if SITE not in values:
        return values
    chosen = str(values[SITE])
    if chosen not in SITES:
        raise CircuitError(unknown_name("attention site", chosen, SITES))
    shares = {f"attention.{site}": float(site == chosen) for site in SITES}
    return {name: value for name, value in values.items() if name != SITE} | shares


def site_of(settings: Settings) -> str:
    """The site that has the whole gain, or else ``mixed``."""
    shares = {site: settings[f"attention.{site}"] for site in SITES}
    whole = max(shares, key=shares.__getitem__)
    return whole if shares[whole] == sum(shares.values()) == 1 else "mixed"


def pool_table(settings: Settings, layout: Layout) -> TimedInput:
    """What attention adds to each pool's gain."""
    return TimedInput("pool_boost", "1", len(layout), partial(boost, settings, layout, "pools"))


def unit_tables(settings: Settings, layout: Layout) -> list[TimedInput]:
    """What attention adds to the gain, and to the current, of each receptive field's units."""

    def by_field(
        site: str, scale: float, drive: Drive, start: int, stop: int
    ) -> NDArray[np.float64]:
        """A field is as much attended as the most attended of its locations."""
        held = _strengths(settings, layout, site, drive, start, stop)
        if not held.any():
            return np.zeros((len(held), len(layout.fields)))
        most = np.maximum.reduce([held[:, k - 1] * (k > 0) for k in layout.fields.T])
        return np.asarray(scale * (settings["attention.gain"] - 1) * most)

    fields, current = len(layout.fields), settings.si("attention.current")
    return [
        TimedInput("unit_boost", "1", fields, partial(by_field, "output", 1.0)),
        TimedInput("unit_input", "amp", fields, partial(by_field, "additive", current)),
    ]


def boost(
    settings: Settings, layout: Layout, site: str, drive: Drive, start: int, stop: int
) -> NDArray[np.float64]:
    """The gain less 1 at one site, as ticks by locations."""
    held = _strengths(settings, layout, site, drive, start, stop)
    return (settings["attention.gain"] - 1) * held


def _strengths(
    settings: Settings, layout: Layout, site: str, drive: Drive, start: int, stop: int
) -> NDArray[np.float64]:
    """Where two spotlights meet, the stronger counts."""
    strengths = np.zeros((stop - start, len(layout)))
    own = settings[f"attention.{site}"]
    for held in drive.attention_between((start - 1) * TICK, (stop + 1) * TICK):
        share = own if held.site is None else float(held.site == site)
        if share and (first := ticks(held.onset)) < stop and (last := ticks(held.offset)) > start:
            rows = strengths[max(first - start, 0) : last - start]
            reached, height = layout.around(held.location, held.width)
            rows[:, reached] = np.maximum(rows[:, reached], share * held.strength * height)
    return strengths
