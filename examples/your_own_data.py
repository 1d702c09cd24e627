"""Fits direction tuning to a lab's table, whose columns have the lab's own names.

    python examples/your_own_data.py [TABLE.csv]

With no table it makes one up: three Poisson cells that prefer 40, 130 and -100 degrees.
"""

import sys

import numpy as np
import pandas as pd

import normcircuit as nc


def made_up() -> pd.DataFrame:
    rng, angles = np.random.default_rng(1), np.tile(np.arange(0, 360, 30), 20)
    cells = []
    for name, preferred in {"a": 40, "b": 130, "c": -100}.items():
        spikes = rng.poisson(2 + 20 * np.exp(2 * (np.cos(np.radians(angles - preferred)) - 1)))
        cells.append(pd.DataFrame({"cell": name, "angle": angles, "spikes": spikes}))
    return pd.concat(cells, ignore_index=True)


names = {"unit": "cell", "direction": "angle", "count": "spikes"}
data = nc.read(sys.argv[1] if sys.argv[1:] else made_up(), columns=names, duration=0.5)
fits = nc.fit(data, "von-mises", bootstrap=200)
print(
    fits[["unit", "preferred", "preferred_low", "preferred_high", "hwhh"]]
    .round(1)
    .to_string(index=False)
)
