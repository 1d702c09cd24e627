from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import normcircuit as nc

#: Spikes in half a second, at each of eight directions: a mean of 40 spikes/s at 90 degrees.
COUNTS = dict(zip(range(0, 360, 45), (3, 11, 20, 11, 3, 1, 1, 1), strict=True))


class Cell:
    """One cell whose every response is known, shown each direction four times."""

    def __init__(self):
        direction = np.tile(list(COUNTS), 4).astype(float)
        onset = 2 + 1.5 * np.arange(len(direction))
        self.shown = pd.DataFrame({"onset": onset, "offset": onset + 0.5, "direction": direction})
        counts = [COUNTS[angle] for angle in direction]
        lag = np.concatenate([(np.arange(n) + 0.5) / n / 2 for n in counts])
        trial = np.repeat(np.arange(len(onset)), counts)
        self.spikes = pd.DataFrame({"unit": "a", "time": onset[trial] + lag})
        self.by_trial = pd.DataFrame({"unit": "a", "trial": trial + 1, "time": lag})
        self.rates = 2.0 * np.array(counts)
        self.table = pd.DataFrame({"unit": "a", "direction": direction, "rate": self.rates})

    @staticmethod
    def tuning(data, **options):
        """The mean rate at each direction, from 0 to 315 degrees."""
        found = nc.compare_models(data, "von-mises", bootstrap=0, cross_validate=False, **options)
        rows = found.conditions.dropna(subset="direction")
        return list(rows.groupby(["unit", rows["direction"] % 360])["mean"].mean())

    def is_read_from(self, data):
        assert self.tuning(data) == pytest.approx([2 * n for n in COUNTS.values()])
        return " ".join(data.notes)


@pytest.fixture
def cell():
    return Cell()


@pytest.fixture(scope="session")
def write_nwb():
    """Writes trains and a table of stimuli. `change(file)` may add to the file first."""
    import pynwb

    def write(path, trains, shown=None, table="trials", change=None, **unit_columns):
        file = pynwb.NWBFile("test", "test", datetime(2020, 1, 1, tzinfo=UTC))
        for name in unit_columns.keys() - {"id", "obs_intervals"}:
            file.add_unit_column(name, name)
        for k, train in enumerate(trains):
            own = {name: values[k] for name, values in unit_columns.items()}
            file.add_unit(spike_times=np.asarray(train, dtype=float), **own)
        if shown is not None:
            frame = shown.rename(columns={"onset": "start_time", "offset": "stop_time"})
            frame = frame.rename(columns=lambda name: name.removeprefix("_")).astype(
                {name: object for name, column in frame.items() if column.dtype.kind == "O"}
            )
            intervals = pynwb.epoch.TimeIntervals.from_dataframe(frame, table)
            file.trials = intervals if table == "trials" else None
            if table != "trials":
                file.add_time_intervals(intervals)
        if change:
            change(file)
        with pynwb.NWBHDF5IO(path, "w") as io:
            io.write(file)
        return path

    return write
