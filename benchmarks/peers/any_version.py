"""Runs in this version or in the first: ``any_version.py CIRCUIT.toml``.

Prints the simulators' seconds of CPU in a session of 8 repeats, and the seconds that a calibration
takes for each circuit on all cores. It builds what it needs first.
"""

import resource
import sys
import time
from collections.abc import Iterator

import normcircuit as nc

try:  # Each version's own default search.
    from experiments.calibration.guided import Guided as Search
except ImportError:
    from experiments.calibration.search import Search

circuit, search = nc.load_circuit(sys.argv[1]), Search.run


def children() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def timed_search(self: Search, *arguments: object) -> Iterator[object]:
    """Ends the program, so that the check on fresh seeds is not waited for."""
    start = time.perf_counter()
    count = len(list(search(self, *arguments)))
    print((time.perf_counter() - start) / count)
    sys.exit()


nc.run("lee-maunsell-2010", circuit, repeats=1)
before = children()
nc.run("lee-maunsell-2010", circuit, repeats=8)
print(children() - before)
Search.run = timed_search
nc.calibrate(circuit=circuit, budget=48)
