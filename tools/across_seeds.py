"""Prints the spread of each measure of a sweep over seeds, as a Markdown table.

normcircuit sweep EXPERIMENT --seeds N --out DIR
python tools/across_seeds.py DIR
"""

import json
import sys
from pathlib import Path

import pandas as pd

from experiments.studies import STUDIES


def main(folder: Path) -> None:
    study = STUDIES[json.loads((folder / "sweep.json").read_bytes())["experiment"]]
    table = pd.read_csv(folder / "sweep.csv")
    print("| Measure | Role | Published | Range | Mean | Least | Most | Seeds in range |")
    print("|---" * 8 + "|")
    for target in (*study.targets, *study.behaviour_targets):
        if target.measure not in table:
            continue
        values = table[target.measure]
        published, low, high = (
            f"{number:g}".replace("nan", "")
            for number in (target.published, target.low, target.high)
        )
        span = (
            f"{low} to {high}"
            if low and high
            else (low and f"at least {low}") or (high and f"at most {high}")
        )
        spread = [f"{number:.3g}" for number in (values.mean(), values.min(), values.max())]
        passed = span and f"{sum(bool(target.within(value)) for value in values)} of {len(values)}"
        print(f"| {' | '.join([target.label, target.role, published, span, *spread, passed])} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
