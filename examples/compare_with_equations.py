"""Which of the papers' equations best describes the rates that emerge from the circuit?

python examples/compare_with_equations.py [REPEATS]
"""

import sys

import normcircuit as nc

repeats = int(sys.argv[1]) if sys.argv[1:] else 33
run = nc.run("lee-maunsell-2010", repeats=repeats, task={"task.compact": 1})
models = ["lee-maunsell", "ni-ray-maunsell", "ghose-input-gain", "ghose-output-gain"]
ranking = nc.compare_models(run, models, bootstrap=0).ranking
print(
    ranking[["rank", "model", "variance_explained", "cv_variance_explained"]].to_string(index=False)
)
