"""The engine beside its peers, and against itself at other sizes, on the default run's network.

    python benchmarks/engine.py

Every ratio is of two measurements from this one run. It needs the ``benchmark`` extra.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from circuit.engine.compiler import find_compiler
from circuit.simulation import Options, simulate

PEERS = Path(__file__).with_name("peers")
sys.path.insert(0, str(PEERS))
import workload  # noqa: E402

#: Simulated seconds: for the slow peers, and for everything else.
SHORT, LONG = 5, 300
#: 44 locations of 456 units and 114 interneurons, through one repeat of its task.
SHEET = (
    "hara-2014",
    1,
    "units.count=456",
    "pools.size=108",
    "task.observer=0",
    "task.other_widths=0",
)


def timed(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def children() -> float:
    return sum(os.times()[2:4])


def ours(seconds: float, workers: int = 1, engine: str = "fast") -> tuple[float, float]:
    """For each simulated second: the seconds of all of `simulate`, and of its simulators' CPU."""
    drive, options, before = workload.drive(seconds), Options(workers, engine=engine), children()
    elapsed = timed(lambda: simulate(workload.CIRCUIT, drive, 1, options))
    return elapsed / drive.duration, (children() - before) / drive.duration


def peer(script: str, *arguments: object) -> list[float]:
    """Run a script of ``peers/`` in an empty folder, and read the numbers on its last line."""
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, str(PEERS / script), *map(str, arguments)]
        printed = subprocess.run(line, cwd=folder, check=True, stdout=subprocess.PIPE, text=True)
    return [float(word) for word in printed.stdout.splitlines()[-1].split()]


def floor(seconds: float) -> float:
    """The C loop's seconds for each simulated second."""
    sizes = [f"-D{p.name.upper()}={p.size}" for p in workload.blueprint().populations]
    steps = f"-DSTEPS={round(seconds / workload.CIRCUIT.si('simulation.dt'))}"
    compiler = find_compiler()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [*compiler.command, "-O3", *sizes, steps, PEERS / "floor.c"], cwd=folder, check=True
        )
        return float(subprocess.check_output(Path(folder) / "a.out").split()[0]) / seconds


def row(against: str, found: str, target: str) -> None:
    print(f"| {against} | {found} | {target} |", flush=True)


def against_peers() -> None:
    """The machine's speed drifts, so ours is timed again beside each peer."""

    def faster(theirs: float) -> str:
        return f"{theirs / ours(LONG)[0]:.3g} times faster"

    for engine in ("fast", "brian2"):  # Builds them.
        ours(1, engine=engine)
    row("Real time", faster(1), "")
    row("`--engine brian2`", faster(ours(LONG / 2, engine="brian2")[0]), "8")
    row("Brian2's Cython runtime", faster(peer("plain_brian.py", SHORT)[0] / SHORT), "70")
    seconds, *rates = peer("in_nest.py", SHORT)
    found = faster(seconds / SHORT)
    activity = simulate(workload.CIRCUIT, workload.drive(SHORT), 1)
    counts = np.array([np.sum(train * activity.dt < SHORT) for train in activity.spikes.values()])
    pools = (activity.cells["kind"] == "interneuron").to_numpy()
    both = " and ".join(
        f"{theirs:.0f} against {counts[chosen].mean() / SHORT:.0f}"
        for theirs, chosen in zip(rates, (~pools, pools), strict=True)
    )
    row(f"NEST (its units and pools fire at {both} spikes/s)", found, "100")
    ratio = np.median([ours(LONG)[1] / floor(LONG) for _ in range(3)])
    row("The C floor, for the simulator alone", f"{ratio:.1f} times slower", "4")
    row("One worker, for two", f"{ours(LONG)[0] / ours(LONG, 2)[0]:.2f} times faster", "")


def at_other_sizes() -> None:
    few, many = (peer("memory.py", "lee-maunsell-2010", repeats) for repeats in (10, 100))
    row("Ten times the repeats, 100 against 10", f"{many[0] / few[0]:.1f} times the time", "11")
    more, spikes = many[2] - few[2], many[3] - few[3]
    row("The same: memory", f"{more:.0f} MB more, for {spikes:.0f} MB more of spikes", "the same")
    sheet = peer("memory.py", *SHEET)
    row("A sheet of 25,080 units and interneurons", f"{sheet[2] / 1000:.1f} GB", "4")
    row("The same: CPU for each cell", f"{sheet[1] / many[1]:.2f} times that of `mt`", "1.5")


def main() -> None:
    print("| Against | Found | Target |\n|---|---|---|")
    against_peers()
    at_other_sizes()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NORMCIRCUIT_CACHE"] = cache
        main()
