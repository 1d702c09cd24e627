"""A session's simulation, in a process of its own: ``memory.py EXPERIMENT REPEATS [KEY=VALUE]...``.

Prints its seconds, the seconds of CPU for each recorded cell and simulated second, the peak
megabytes with its simulators, and the megabytes of its spikes at 8 bytes each.
"""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil

import normcircuit as nc
from circuit.drive import Drive
from circuit.simulation import Options, simulate
from experiments.studies import STUDIES

study, changes = STUDIES[sys.argv[1]], dict(word.split("=") for word in sys.argv[3:])
task = {name: changes.pop(name) for name in list(changes) if name.startswith("task.")}
circuit = nc.load_circuit(study.preset).replace(changes)
simulate(circuit, Drive(0.001, study.layout_of(study.task(task))), 1, Options(1))  # Builds it.

peak, start, used = 0, time.perf_counter(), sum(os.times()[:4]) - time.thread_time()
with ThreadPoolExecutor(1) as pool:
    job = pool.submit(nc.run, study, circuit, repeats=int(sys.argv[2]), task=task)
    while not job.done():
        with suppress(psutil.Error):
            # A child that has not yet become a simulator seems to hold all that its parent does.
            family = [
                psutil.Process(),
                *(c for c in psutil.Process().children() if c.name() == "main"),
            ]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.05)
run, used = job.result(), sum(os.times()[:4]) - time.thread_time() - used
assert not run.session.runaway
spikes = sum(train.nbytes for train in run.session.spikes.values())
print(time.perf_counter() - start, used / len(run.units) / run.duration, peak / 1e6, spikes / 1e6)
