"""Times the fitter against a plain loop of SciPy fits, over more units, and on a long table.

    python benchmarks/fitting.py

Exits with status 1 if a target is missed.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import normcircuit as nc
from analysis.data.pairs import ATTEND, STIMULI

_LOAD = """
import resource, sys, normcircuit as nc
nc.fit(sys.argv[1], "lee-maunsell")
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak / (1e6 if sys.platform == "darwin" else 1e3))
"""
POINTS = np.ones((3, 4, 4), dtype=bool)
POINTS[0, 0, :] = POINTS[0, :, 0] = False
SHOWN = np.arange(4) > 0


def equation(x: np.ndarray, alone1: np.ndarray, alone2: np.ndarray) -> np.ndarray:
    """The 48 rates for one unit, vectorised as a careful user would write it."""
    u, attention, baseline = np.exp(x[0]), np.exp(x[1]), x[2]
    n1, n2 = (
        baseline + (1 - baseline) * np.outer(gains, SHOWN)
        for gains in ([1, attention, 1], [1, 1, attention])
    )
    i1, i2 = (r**u + baseline * (r**u - r[0] ** u) for r in (alone1, alone2))
    total = (n1 * i1)[:, :, None] + (n2 * i2)[:, None, :]
    return np.maximum(total / (n1[:, :, None] + n2[:, None, :]), 0) ** (1 / u)


def responses(units: int) -> pd.DataFrame:
    """Poisson responses of units that differ, in the 2010 design with 33 repeats."""
    rng = np.random.default_rng(1)
    means = []
    for _ in range(units):
        alone = np.array([10, 18, 45, 90]) * rng.lognormal(0, 0.3)
        means.append(equation(rng.normal([0.3, 1.2, 0.17], [0.4, 0.3, 0.04]), alone, alone))
    rows = product(range(units), ATTEND, STIMULI, STIMULI, range(33))
    table = pd.DataFrame(rows, columns=["unit", "attend", "stim1", "stim2", "repeat"])
    return table.assign(rate=rng.poisson(0.2 * np.repeat(means, 33)) * 5.0)


def scipy_loop(table: pd.DataFrame, starts: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Each unit's least chi-squared."""
    found = []
    for rates in table["rate"].to_numpy().reshape(-1, 3, 4, 4, 33):
        mean, sem = rates.mean(axis=-1), rates.std(axis=-1, ddof=1) / np.sqrt(33)

        def residuals(x: np.ndarray, mean: np.ndarray = mean, sem: np.ndarray = sem) -> np.ndarray:
            return ((equation(x, mean[0, :, 0], mean[0, 0]) - mean) / sem)[POINTS]

        found.append(min(2 * least_squares(residuals, x, bounds=bounds).cost for x in starts))
    return np.array(found)


def seconds(work: Callable[[], object]) -> float:
    """The best of three."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> int:
    few, many = responses(70), responses(700)
    ours = nc.compare_models(few, "lee-maunsell", bootstrap=0, cross_validate=False)
    problem = ours.details[0][0].problem
    log = [free.log for free in problem.free]
    bounds = [[free.low for free in problem.free], [free.high for free in problem.free]]
    starts, bounds = (np.where(log, np.log(v), v) for v in (problem.starts, bounds))
    excess = np.max(ours.fits["chi2"] / scipy_loop(few, starts, bounds)) - 1

    alone = seconds(lambda: nc.fit(few))
    whole = seconds(lambda: nc.compare_models(few, "lee-maunsell"))
    faster = seconds(lambda: scipy_loop(few, starts, bounds)) / alone
    growth = seconds(lambda: nc.fit(many)) / alone
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "long.csv"
        # Every rate distinct: the worst case for the reader.
        many.assign(rate=many["rate"] + np.random.default_rng(1).random(len(many))).to_csv(path)
        megabytes = float(subprocess.check_output([sys.executable, "-c", _LOAD, path]))

    results = [
        (f"70 units: {alone:.2f} s", alone <= 3),
        (f"with intervals and cross-validation: {whole:.2f} s", whole <= 3),
        (f"SciPy loop over this fitter: {faster:.1f} times", faster >= 5),
        (f"largest relative excess of chi-squared over SciPy's: {excess:.1e}", excess <= 1e-6),
        (f"700 units over 70: {growth:.1f} times", growth <= 12),
        (f"reading and fitting {len(many):,} rows: {megabytes:.0f} MB", megabytes < 1000),
    ]
    for text, met in results:
        print(text, "" if met else "MISSED")
    return not all(met for _, met in results)


if __name__ == "__main__":
    sys.exit(main())
