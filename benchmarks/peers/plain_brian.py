"""The same network in Brian2's Cython runtime: ``plain_brian.py SECONDS``.

It works in the current folder, and prints the seconds of simulation alone.
"""

import sys

import brian2 as b2
import workload

from circuit.engine.network import Assembly

b2.prefs.codegen.target = "cython"
b2.prefs.codegen.runtime.cython.cache_dir = "cython"
structure, values = workload.inputs(workload.blueprint(), seconds := float(sys.argv[1]))
assembly = Assembly(structure, values)
for key, variable in assembly.inputs.items():
    variable.set_value(values[key])
assembly.run(seconds)
print(b2.get_device()._last_run_time)
