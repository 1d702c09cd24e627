"""Divisive or subtractive? Input-output curves at several levels of inhibition.

One location gets a steady input. The pools are cut off from it and held firing by a current, so
that inhibition is the same at every input, and ``inhibition.scale`` sets its level.
"""

from dataclasses import dataclass

import numpy as np

from analysis.stats.descriptive import Floats, ratio
from circuit.attention import SITES
from circuit.drive import Drive, Stimulus
from circuit.model import Circuit
from circuit.wiring import local_pools
from circuit.wiring.parts import has_pools
from experiments.bench import protocol
from experiments.bench.protocol import Rows

#: Shares of the afferents' highest rate.
INPUTS = np.linspace(0, 1, 11)
NOISES = ("with noise", "without noise")

_SCALES = [0.0, *(2 ** (k / 8) for k in range(-48, 33))]
_SHOWN, _SETTLED = 0.9, 0.3
_FASTEST = 180.0  # Spikes/s; nearer the refractory limit, everything looks subtractive.
_POOL_CURRENT = 260
_DROPS = (0.2, 0.35, 0.5)


@dataclass(frozen=True)
class Family:
    """Mean rates by level of inhibition and by `INPUTS`. The first level is the reference."""

    scales: Floats
    rates: Floats

    def shares(self) -> dict[str, float]:
        """The divisive share of the change, and what division and subtraction explain of it.

        Each curve is fitted as the reference with its input shifted and divided: R0((x - b)/a).
        The fall in the curve's area is split between a and b, averaged over the two orders in which
        they could be applied.
        """
        if len(self.rates) < 2:
            return dict.fromkeys(
                ("divisive_share", "explained", "divisive_alone", "subtractive_alone"), np.nan
            )
        reference, curves = self.rates[0], self.rates[1:]
        a, b = np.meshgrid(np.geomspace(1, 30, 120), np.linspace(0, 1, 121), indexing="ij")
        model = _extended(reference, (INPUTS - b[..., None]) / a[..., None])
        errors = ((model - curves[:, None, None]) ** 2).sum(axis=-1)
        fall = (reference - model).sum(axis=-1)
        i, j = np.unravel_index(errors.reshape(len(curves), -1).argmin(axis=1), a.shape)
        divided = (fall[i, 0] + fall[i, j] - fall[0, j]) / 2
        change = np.sum((reference - curves) ** 2)
        least = {
            "explained": errors.min(axis=(1, 2)),
            "divisive_alone": errors[:, :, 0].min(axis=1),
            "subtractive_alone": errors[:, 0].min(axis=1),
        }
        return {
            "divisive_share": float(ratio(divided.sum(), fall[i, j].sum())),
            **{name: float(1 - ratio(error.sum(), change)) for name, error in least.items()},
        }


def _extended(reference: Floats, x: Floats) -> Floats:
    """The reference curve, continued straight down to silence below an input of 0."""
    slope = max((reference[1] - reference[0]) / INPUTS[1], 1e-9)
    return np.where(x < 0, np.maximum(reference[0] + slope * x, 0), np.interp(x, INPUTS, reference))


def held(circuit: Circuit, noise: bool) -> Circuit:
    """Identical units, a linear input with no transient, and pools that ignore it."""
    changes: dict[str, object] = {name: 0 for name in circuit if name.startswith("diversity.")}
    changes |= {f"attention.{site}": 0 for site in SITES}
    changes |= {
        "afferents.transient": 0,
        "afferents.contrast_scale": 10,
        "afferents.contrast_shape": 1,
    }
    if has_pools(circuit):
        changes |= {"pools.weight": 0, "mutual.weight": 0, "pools.bias": _POOL_CURRENT}
    if local_pools.present(circuit):
        changes |= {"local.weight": 0, "local.lateral_weight": 0, "local.bias": _POOL_CURRENT}
    changes |= {"shared_noise.units": 0}  # It would not average out over the units.
    return circuit.replace(changes | ({} if noise else {"units.noise": 0}))


def measure(circuit: Circuit, noise: bool, seed: int) -> Family:
    """Find the levels that lower the top of the curve by about 20, 35 and 50%, and measure them."""
    base = held(circuit, noise)
    tops: dict[int, float] = {}

    def top(level: int) -> float:
        if level not in tops:
            tops[level] = _curve(base, _SCALES[level], INPUTS[-1:], 1, seed)[0]
        return tops[level]

    def first_below(rate: float, low: int = 0) -> int:
        high = len(_SCALES) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if top(middle) <= rate else (middle + 1, high)
        return low

    # A network that runs away without inhibition takes its least stable level as the reference.
    reference = 0 if top(0) <= _FASTEST else first_below(_FASTEST)
    levels = {first_below((1 - drop) * top(reference), reference) for drop in _DROPS}
    useful = [k for k in sorted(levels) if 0.1 * top(reference) < top(k) < 0.9 * top(reference)]
    scales = np.array([_SCALES[k] for k in (reference, *useful)])
    return Family(scales, np.array([_curve(base, scale, INPUTS, 2, seed) for scale in scales]))


def _curve(circuit: Circuit, scale: float, inputs: Floats, repeats: int, seed: int) -> Floats:
    shown = np.tile(inputs, repeats)
    stimuli = [Stimulus(k, k + _SHOWN, 1, 0.0, float(x)) for k, x in enumerate(shown)]
    drive = Drive(len(shown), 2, stimuli, breaks=range(len(shown)))
    rig = protocol.rig(circuit.replace({"inhibition.scale": scale}), seed)
    session = rig.show(drive)
    if rig.runaway:
        return np.full(len(inputs), np.inf)
    units = session.cells.query("kind == 'excitatory' and column == 0")["unit"]
    times = np.concatenate([session.times(unit) for unit in units])
    counted = times[(times % 1 >= _SETTLED) & (times % 1 < _SHOWN)]
    counts = np.bincount(counted.astype(int), minlength=len(shown))
    return np.asarray(counts.reshape(repeats, -1).mean(axis=0) / len(units) / (_SHOWN - _SETTLED))


def run(circuit: Circuit, seed: int) -> dict[str, Rows]:
    """Rows for the tables ``input_output`` and ``arithmetic``."""
    curves: Rows = []
    shares: Rows = []
    for noise in NOISES:
        family = measure(circuit, noise == NOISES[0], seed)
        if not np.isfinite(family.rates).all():
            family = Family(family.scales[:0], family.rates[:0])
        shares.append({"noise": noise, **family.shares()})
        curves += [
            {"noise": noise, "level": level, "inhibition_scale": scale, "input": x, "rate": rate}
            for level, (scale, rates) in enumerate(zip(family.scales, family.rates, strict=True))
            for x, rate in zip(INPUTS.round(6), rates, strict=True)
        ]
    return {"input_output": curves, "arithmetic": shares}
