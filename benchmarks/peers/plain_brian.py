"""The same network in Brian2 as it comes: ``plain_brian.py cython|standalone SECONDS``.

It works in the current folder, and prints the seconds of simulation alone.
"""

import sys

import brian2 as b2
import workload

from circuit.engine.network import Assembly


def main(mode: str, seconds: float) -> None:
    if mode == "standalone":
        b2.set_device("cpp_standalone", directory="project")
    else:
        b2.prefs.codegen.target = "cython"
        b2.prefs.codegen.runtime.cython.cache_dir = "cython"
    structure, values = workload.inputs(workload.blueprint(), seconds)
    assembly = Assembly(structure, values)
    for key, variable in assembly.inputs.items():
        variable.set_value(values[key])
    assembly.run(seconds)
    print(b2.get_device()._last_run_time)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
