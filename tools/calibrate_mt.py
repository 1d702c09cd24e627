"""The search behind the ``mt`` preset, on the measures labelled ``calibrated``.

    python tools/calibrate_mt.py OUT.toml [--start PRESET|FILE] [--rounds N] [--repeats N]

Each round simulates a cloud of nearby circuits, regresses every measure on the log parameters,
and takes a damped Gauss-Newton step towards the goals. Every circuit has a seed of its own, from
1000 up, which leaves the lower seeds for verification. The fitted equation plays no part, so its
variance explained and its parameters stay predictions.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from experiments.lee_maunsell_2010.task import task

from analysis.modulation import mirrored
from analysis.pairs import ATTEND_1, AWAY, BLANK, PREFERRED, PairResponses, condition_of
from analysis.recording import Recording
from circuit.engine.processes import available_cores
from circuit.files import load_circuit
from circuit.model import Circuit
from circuit.simulation import Options, simulate
from experiments.base import Session
from experiments.lee_maunsell_2010.recipe import analyse
from experiments.lee_maunsell_2010.schedule import schedule, to_drive

# Each free parameter's step on a log scale.
FREE = {
    "attention.gain": 0.5,
    "afferents.transient": 1.0,
    "units.bias": 0.3,
    "units.noise": 0.7,
    "units.noise_tau": 1.0,
    "excitation.weight": 1.0,
    "excitation.concentration": 1.5,
    "inhibition.cross_weight": 1.5,
    "pools.noise": 1.0,
    "pools.bias": 0.4,
    "pools.weight": 1.0,
    "pools.delay": 1.0,
    "mutual.weight": 1.5,
    "mutual.tau": 1.5,
}
DAMPING = 30.0
# Goal, and the miss that costs 1. Goals are the monkeys' medians, except that the early pair
# modulation aims at the middle of its narrow, lopsided IQR so that no seed leaves it.
GOALS = {
    "single_modulation": (9, 2),
    "switch_modulation": (59, 6),
    "pair_modulation": (28, 4),
    "single_modulation_early": (4.5, 1),
    "switch_modulation_early": (18, 6),
    "pair_modulation_early": (8, 0.7),
    "single_modulation_late": (12, 2),
    "switch_modulation_late": (111, 15),
    "pair_modulation_late": (47, 8),
    "slope": (0.44, 0.04),
    "switch_modulation_iqr": (55, 12),
    "pair_over_mean": (1.0, 0.06),
    "two_preferred_over_one": (1.07, 0.05),
    "spontaneous_rate": (9, 2.5),
    "preferred_rate": (90, 8),
    "fano_factor": (0.65, 0.04),
    # Loose bounds that keep the interneurons' rates believable.
    "pool_rest": (20, 8),
    "pool_attended": (105, 25),
    # The CV in percent of the population's early response. Noise that units share does not
    # average away in a median, and so decides how far the scorecard moves from seed to seed.
    "shared_noise": (3, 1),
}


def dense_session(repeats: int, seed: int) -> pd.DataFrame:
    """The task's usable presentations alone, with its blanks: a third of the simulated time."""
    shown = schedule(task({}), repeats, seed).presentations
    # Each cue has a multiple of 16 presentations, so a trial of 16 then has one cue.
    shown = shown[shown["excluded"] == ""].sort_values("attend", kind="stable", ignore_index=True)
    gaps = np.random.default_rng(seed).integers(294, 448, len(shown))
    shown["trial"] = np.arange(len(shown)) // 16
    onset = (np.cumsum(gaps) + 300 * shown["trial"]) / 1000
    shown["onset"], shown["offset"] = onset, onset + 0.2
    shown["trial_start"] = shown.groupby("trial")["onset"].transform("min") - 0.25
    shown["trial_end"] = shown.groupby("trial")["offset"].transform("max") + 0.14
    return shown


def measure(circuit: Circuit, shown: pd.DataFrame, seed: int) -> dict[str, float]:
    activity = simulate(circuit, to_drive(shown), seed, Options(workers=1))
    recording = Recording(activity.cells, activity.spikes, activity.dt)
    card = analyse(Session(recording, shown, activity.runaway)).tables["scorecard"]
    pool = list(recording.units.query("location == 1")["unit"])
    rates = recording.rates(pool, shown["onset"], 0.1, 0.25).mean(axis=0)
    means = PairResponses.from_rates(["pool"], condition_of(shown), rates[None]).mean[0]
    early = recording.rates(recording.names("excitatory"), shown["onset"], 0.05, 0.125).mean(axis=0)
    units = PairResponses.from_rates(["units"], condition_of(shown), early[None])
    squared_cv = (units.variance / units.mean**2)[0]
    shared = np.mean([squared_cv[:, PREFERRED, :2], squared_cv[:, :2, PREFERRED]])
    return dict(zip(card["measure"], card["simulated"], strict=True)) | {
        "pool_rest": float(mirrored(means, AWAY, BLANK, BLANK)),
        "pool_attended": means[ATTEND_1, PREFERRED, BLANK],
        "shared_noise": 100 * np.sqrt(shared),
    }


def moved(start: Circuit, x: np.ndarray) -> Circuit:
    steps = zip(FREE.items(), x, strict=True)
    return start.replace({n: float(f"{start[n] * np.exp(s * v):.3g}") for (n, s), v in steps})


def misses(start: Circuit, repeats: int, x: np.ndarray, seed: int) -> list[float]:
    values = measure(moved(start, x), dense_session(repeats, seed), seed)
    return [(values[name] - goal) / width for name, (goal, width) in GOALS.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description="Calibrate the mt preset.")
    parser.add_argument("out", type=Path)
    parser.add_argument("--start", default="mt")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--cloud", type=int, default=60, help="circuits in a round")
    parser.add_argument("--repeats", type=int, default=12)
    parser.add_argument("--spread", type=float, default=0.1)
    parser.add_argument("--first-seed", type=int, default=1000)
    options = parser.parse_args()
    if options.out.exists():
        parser.error(f"{options.out} exists")
    circuit = load_circuit(options.start)
    rng = np.random.default_rng(options.first_seed)
    goal, width = np.array(list(GOALS.values())).T
    for round_ in range(options.rounds):
        half = rng.normal(0, options.spread, (options.cloud // 2, len(FREE)))
        cloud = np.vstack([half, -half])
        seeds = options.first_seed + round_ * len(cloud) + np.arange(len(cloud))
        with ThreadPoolExecutor(available_cores()) as workers:
            found = list(workers.map(partial(misses, circuit, options.repeats), cloud, seeds))
        here = np.mean(found, axis=0)
        slopes = np.linalg.lstsq(cloud, found - here)[0]
        step = -np.linalg.solve(slopes @ slopes.T + DAMPING * np.eye(len(FREE)), slopes @ here)
        circuit = moved(circuit, step)
        options.out.write_text(circuit.to_toml(), encoding="utf-8")
        print(f"loss {here @ here:.1f}:", *(f"{v:.3g}" for v in goal + here * width), flush=True)


if __name__ == "__main__":
    main()
