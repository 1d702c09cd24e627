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
from dataclasses import replace
from pathlib import Path

import numpy as np

from circuit.drive import Drive
from circuit.engine.activity import Activity
from circuit.engine.compiler import find_compiler
from circuit.engine.processes import in_order
from circuit.model import Circuit
from circuit.simulation import Options, simulate

PEERS = Path(__file__).with_name("peers")
sys.path.insert(0, str(PEERS))
import workload  # noqa: E402

#: Simulated seconds: for the slow peers, for each point of the sweep, and for everything else.
SHORT, POINT, LONG = 5, 60, 400
POINTS, PLAIN_POINTS = 20, 2
COUNTS = (
    "units.count",
    "neighbours.count",
    "pools.size",
    "afferents.per_direction",
    "afferents.for_pools",
)


def timed(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def ours(drive: Drive, workers: int = 1, circuit: Circuit = workload.CIRCUIT) -> Activity:
    return simulate(circuit, drive, 1, Options(workers))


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


def sweep() -> None:
    """The simulations of a sweep over attention.gain, from an empty cache."""
    circuits = [
        workload.CIRCUIT.replace({"attention.gain": gain}) for gain in np.linspace(1, 3, POINTS)
    ]
    drive = workload.drive(POINT)
    for _ in in_order(lambda circuit: ours(drive, 1, circuit), circuits, None):
        pass


def row(against: str, found: str, target: str) -> None:
    print(f"| {against} | {found} | {target} |", flush=True)


def main() -> None:
    print("| Against | Found | Target |\n|---|---|---|")
    swept = timed(sweep)
    long, tenth = workload.drive(LONG), workload.drive(LONG / 10)
    one, two = (
        min(timed(lambda n=n: ours(long, n)) for _ in range(2)) / long.duration for n in (1, 2)
    )
    row("Real time, one core", f"{1 / one:.0f} times faster", "")
    row(
        "Brian2's Cython runtime",
        f"{peer('plain_brian.py', 'cython', SHORT)[0] / SHORT / one:.0f} times faster",
        "30",
    )

    simulated: list[float] = []
    plain = timed(
        lambda: simulated.extend(
            peer("plain_brian.py", "standalone", POINT)[0] for _ in range(PLAIN_POINTS)
        )
    )
    row(
        f"Plain standalone, {POINTS} points",
        f"{plain / PLAIN_POINTS * POINTS / swept:.1f} times faster",
        "5",
    )
    row(
        "Plain standalone, simulation alone",
        f"{np.mean(simulated) / POINT / one:.1f} times faster",
        "",
    )

    seconds, *rates = peer("in_nest.py", SHORT)
    activity = ours(workload.drive(SHORT))
    pools = activity.cells["kind"] == "interneuron"
    own = [
        np.mean(
            [
                np.sum(activity.spikes[cell] * activity.dt < SHORT)
                for cell in activity.cells["unit"][chosen]
            ]
        )
        / SHORT
        for chosen in (~pools, pools)
    ]
    both = " and ".join(
        f"{theirs:.0f} against {mine:.0f}" for theirs, mine in zip(rates, own, strict=True)
    )
    row(
        f"NEST (its units and pools fire at {both} spikes/s)",
        f"{seconds / SHORT / one:.0f} times faster",
        "30",
    )
    row("The C floor", f"{one / floor(LONG):.1f} times slower", "2")
    row("Two workers against one", f"{one / two:.2f} times faster", "1.8")

    brief = min(timed(lambda: ours(tenth)) for _ in range(2)) / tenth.duration
    row("Ten times the session", f"{10 * one / brief:.1f} times the time", "11")
    larger = workload.CIRCUIT.replace({name: 10 * workload.CIRCUIT[name] for name in COUNTS})
    ours(replace(tenth, duration=0.001, stimuli=(), attention=()), 1, larger)
    row(
        "Ten times the neurons",
        f"{timed(lambda: ours(tenth, 1, larger)) / tenth.duration / brief:.1f} times the time",
        "11",
    )
    memory = [peer("memory.py", seconds) for seconds in (LONG / 10, LONG)]
    for k, whose in enumerate(("the simulator", "Python, which keeps the spikes")):
        row(
            f"Memory of {whose}, ten times the session",
            f"{memory[0][k]:.0f} to {memory[1][k]:.0f} MB",
            "flat",
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NORMCIRCUIT_CACHE"] = cache
        main()
