"""Does a mechanism of your own normalize, and does its inhibition matter?

python examples/try_a_mechanism.py [REPEATS]
"""

import sys
from pathlib import Path

import normcircuit as nc

repeats = int(sys.argv[1]) if sys.argv[1:] else 33
mine = nc.load_circuit(Path(__file__).with_name("adapting_dendrites.toml"))

for name, circuit in {
    "intact": mine,
    "no inhibition": mine.replace({"inhibition.scale": 0}),
}.items():
    run = nc.run("lee-maunsell-2010", circuit, repeats=repeats, task={"task.compact": 1})
    found = run.scorecard.set_index("measure")["simulated"]
    print(
        f"{name}: two preferred stimuli give {found['two_preferred_over_one']:.2f} times one, and "
        f"moving attention within a pair changes the rate by {found['switch_modulation']:.0f}%"
    )
