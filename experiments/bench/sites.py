"""Puts attention at a chosen site, at the gain that gives it the same effect as at any other."""

from functools import cache

import numpy as np

from circuit.drive import Attention, Drive, Stimulus
from circuit.files import load_circuit
from circuit.model import Circuit
from experiments.bench import protocol
from experiments.studies import STUDIES

NONE = "none"
#: Whether attention at each site passes through the normalization pools.
THROUGH_POOLS = {"pools": True, "afferents": True, "output": False, "additive": False}
SITES = (*THROUGH_POOLS, NONE)
#: Attention raises the median unit's response to a lone preferred stimulus by this share.
EFFECT = 0.1

_UNITS, _PAIRS, _ROUNDS = 50, 100, 3
_CUE, _AFTER = 0.25, 0.05
_SEED = 2**40  # Far from any that a comparison is likely to use.


@cache
def matched(experiment: str, site: str) -> Circuit:
    """An experiment's own preset, with attention at one site or at `NONE`.

    It has 50 units, and no shared noise, which would move all of a session's units together.
    """
    base = load_circuit(STUDIES[experiment].preset).replace({"units.count": _UNITS})
    base = base.replace(
        {
            name: 0
            for name in base
            if name.startswith("shared_noise.") and name != "shared_noise.tau"
        }
    )
    if site == NONE:
        return base.replace({"attention.gain": 1})
    base, excess = base.replace({"attention.site": site}), 0.3
    for attempt in range(_ROUNDS):
        # In one column, the stimulus is every unit's preferred.
        trial = base.replace({"attention.gain": 1 + excess, "units.columns": 1})
        found = _effect(experiment, trial, _SEED + attempt)
        excess = round(min(excess * EFFECT / max(found, EFFECT / 4), 9), 3)
    return base.replace({"attention.gain": 1 + excess})


def _effect(experiment: str, circuit: Circuit, seed: int) -> float:
    """From presentations that are attended and unattended by turns."""
    study = STUDIES[experiment]
    contrast, length = study.task({}).get("task.contrast", 1.0), _CUE + study.window[1] + _AFTER
    starts = (length * np.arange(2 * _PAIRS + 1)).round(3).tolist()
    onsets = np.add(starts[:-1], _CUE)
    stimuli = [Stimulus(t, t + study.window[1], 1, 0.0, contrast) for t in onsets.tolist()]
    cues = [Attention(*ends, 1) for ends in zip(starts[::2], starts[1::2], strict=False)]
    session = protocol.rig(circuit, seed).show(
        Drive(starts[-1], study.layout, stimuli, cues, starts)
    )
    rates = session.rates(session.units, onsets, *study.window)
    return float(np.median(rates[:, ::2].sum(axis=1) / rates[:, 1::2].sum(axis=1)) - 1)
