"""Prints the peak megabytes of a simulator process and of its caller: ``memory.py SECONDS``."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import workload

from circuit.simulation import Options, simulate

simulator = caller = 0
with ThreadPoolExecutor(1) as pool:
    job = pool.submit(simulate, workload.CIRCUIT, workload.drive(float(sys.argv[1])), 1, Options(1))
    while not job.done():
        caller = max(caller, psutil.Process().memory_info().rss)
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                simulator = max(simulator, child.memory_info().rss * (child.name() == "main"))
        time.sleep(0.02)
job.result()
print(simulator / 1e6, caller / 1e6)
