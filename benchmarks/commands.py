"""Times the default run, cold and warm, and the engine against its own slower settings.

    python benchmarks/default_run.py

Exits with status 1 if the run is over a budget. The budgets are for two cores.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import psutil

from circuit.drive import Drive, Stimulus
from circuit.files import load_circuit
from circuit.simulation import NoCompilerWarning, Options, simulate

BUDGET_SECONDS = {"cold": 60, "warm": 30}
BUDGET_MEGABYTES = 1000


def command(*arguments: str) -> tuple[float, float]:
    """Seconds, and peak megabytes summed over the command and all its children."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "normcircuit", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"normcircuit {' '.join(arguments)} failed with status {process.returncode}")
    return time.perf_counter() - start, peak / 1e6


def speed(seconds: int, workers: int) -> float:
    """Simulated seconds per second, with a pair of stimuli shown twice a second."""
    stimuli = [Stimulus(k / 2, k / 2 + 0.2, at, 0) for k in range(2 * seconds) for at in (1, 2)]
    drive = Drive(seconds, 2, stimuli, breaks=range(seconds))
    start = time.perf_counter()
    simulate(load_circuit("mt"), drive, 1, Options(workers))
    return seconds / (time.perf_counter() - start)


def main() -> int:
    print(f"{psutil.cpu_count()} cores, Python {sys.version.split()[0]}")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["NORMCIRCUIT_CACHE"] = str(Path(scratch) / "cache")
        runs = {
            name: command("run", "lee-maunsell-2010", "--out", str(Path(scratch) / name))
            for name in BUDGET_SECONDS
        }
        for name, (seconds, megabytes) in runs.items():
            share = seconds / BUDGET_SECONDS[name]
            print(f"{name} run: {seconds:.1f} s ({share:.0%} of budget), {megabytes:.0f} MB")
        print(f"cold over warm: {runs['cold'][0] / runs['warm'][0]:.2f}")
        print(f"--help: {command('--help')[0]:.2f} s")
        one, two = speed(800, 1), speed(800, 2)
        print(f"C++ standalone, one worker: {one:.0f} times real time")
        print(f"two workers over one: {two / one:.2f}")
        os.environ["CXX"] = "no-compiler"
        warnings.simplefilter("ignore", NoCompilerWarning)
        print(f"C++ standalone over NumPy: {one / speed(20, 1):.0f}")
    return any(s > BUDGET_SECONDS[n] or mb > BUDGET_MEGABYTES for n, (s, mb) in runs.items())


if __name__ == "__main__":
    sys.exit(main())
