"""Times `normcircuit fit` on a large recording, in each format, and on one a tenth as large.

    python benchmarks/reading.py [FORMAT]...

The recording has 400 units, 5,000 presentations and 20 million spikes. The command is the whole
default one, with intervals, cross-validation and the report. Exits with status 1 on a miss.
"""

import os
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

UNITS, PRESENTATIONS, SPIKES = 400, 5000, 20_000_000
MOST_SECONDS, MOST_MEGABYTES, MOST_GROWTH = 60, 2000, 12
FORMATS = ("csv", "parquet", "phy", "mat", "nwb")
RATE = 30_000


def write(kind: str, spikes: int, folder: Path) -> None:
    """Tuned Poisson units, with half of their spikes between the presentations."""
    rng = np.random.default_rng(1)
    onset, direction = np.arange(PRESENTATIONS) + 1.0, rng.choice(range(0, 360, 30), PRESENTATIONS)
    shown = pd.DataFrame({"onset": onset, "offset": onset + 0.5, "direction": direction})
    shown.to_csv(folder / "shown.csv", index=False)
    trains, half = [], spikes // UNITS // 2
    for preferred in np.linspace(0, 360, UNITS, endpoint=False):
        tuning = np.exp(2 * np.cos(np.radians(direction - preferred)))
        starts = np.r_[
            rng.choice(onset, half, p=tuning / tuning.sum()), rng.choice(onset, half) + 0.5
        ]
        trains.append(np.sort(np.floor((starts + rng.random(2 * half) / 2) * RATE)) / RATE)
    times, units = np.concatenate(trains), np.arange(UNITS).repeat(2 * half)
    order, path = np.argsort(times, kind="stable"), folder / f"spikes.{kind}"
    if kind in ("csv", "parquet"):
        import pyarrow.csv
        import pyarrow.parquet

        table = pyarrow.table({"unit": units[order], "time": times[order].round(6)})
        (pyarrow.csv.write_csv if kind == "csv" else pyarrow.parquet.write_table)(table, path)
    elif kind == "phy":
        path.mkdir()
        np.save(path / "spike_times.npy", np.rint(times[order] * RATE).astype(np.uint64))
        np.save(path / "spike_clusters.npy", units[order].astype(np.int32))
        (path / "params.py").write_text(f"sample_rate = {RATE}\n")
    elif kind == "mat":
        from scipy.io import savemat

        savemat(path, {"unit": units[order].astype(float), "time": times[order]})
    else:
        import pynwb

        file = pynwb.NWBFile("benchmark", "benchmark", datetime.now(UTC))
        column = pynwb.core.VectorData(name="spike_times", description="s", data=times)
        ends = np.arange(1, UNITS + 1) * 2 * half
        index = pynwb.core.VectorIndex(name="spike_times_index", data=ends, target=column)
        file.units = pynwb.misc.Units(name="units", columns=[column, index])
        with pynwb.NWBHDF5IO(path, "w") as io:
            io.write(file)


def fit(kind: str, spikes: int) -> tuple[float, float, float]:
    """The command's seconds and peak megabytes, and its worst error in preferred direction."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # In another process, since a child's peak memory starts at its parent's.
        subprocess.run(
            [sys.executable, __file__, "--write", kind, str(spikes), scratch], check=True
        )
        command = [sys.executable, "-m", "normcircuit", "fit", f"spikes.{kind}", "--out", "fit"]
        command += ["--presentations", "shown.csv", "--model", "von-mises"]
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if child.returncode:
            sys.exit(f"the fit of {kind} failed")
        fits = pd.read_csv(folder / "fit" / "fits.csv")
    error = (fits["preferred"] - fits["unit"] * 360 / UNITS + 180) % 360 - 180
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), error.abs().max()


def main(kinds: list[str]) -> int:
    missed = False
    for kind in kinds:
        small, (seconds, megabytes, error) = fit(kind, SPIKES // 10)[0], fit(kind, SPIKES)
        met = seconds <= MOST_SECONDS and megabytes <= MOST_MEGABYTES
        met = met and seconds / small <= MOST_GROWTH and error < 3
        missed |= not met
        print(
            f"{kind}: {seconds:.0f} s, {megabytes:.0f} MB, {seconds / small:.1f} times the time of "
            f"a tenth; preferred directions within {error:.1f} degrees",
            "" if met else "MISSED",
        )
    return missed


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        write(sys.argv[2], int(sys.argv[3]), Path(sys.argv[4]))
    else:
        sys.exit(main(sys.argv[1:] or list(FORMATS)))
