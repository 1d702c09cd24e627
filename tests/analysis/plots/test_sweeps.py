import math

import pandas as pd

from analysis.plots import sweeps


def test_an_open_range_is_shaded_on_its_own_side_when_every_run_falls_short():
    table = pd.DataFrame({"gain": [1, 2], "explained": [0.6, 0.7]})
    measure = sweeps.Measure("explained", "Explained", 0.9, math.nan)
    ax = sweeps.curves(table, sweeps.SweepAxis("gain", "Gain"), [measure]).axes[0]
    (band,) = ax.patches
    heights = band.get_patch_transform().transform(band.get_path().vertices)[:, 1]
    assert heights.max() > heights.min() == 0.9
