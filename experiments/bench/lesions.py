"""Lesions and virtual optogenetics, and the measurements that best tell circuits apart."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.data import Responses, Session
from analysis.data.pairs import ATTEND_1, AWAY, BLANK, NULL, PREFERRED, as_grid, pair_means
from analysis.measures.modulation import modulations, summation
from analysis.stats.descriptive import Floats, ratio
from circuit.model import Circuit
from circuit.wiring.parts import has_pools
from experiments.bench.protocol import Rows, pairs_session
from experiments.studies.lee_maunsell_2010.published import WINDOWS

INTACT = "intact"
LESIONS: Mapping[str, Mapping[str, object]] = {
    INTACT: {},
    "silence pool 1": {"light.location": 1, "light.current": "-3 nA"},
    "drive pool 1": {"light.location": 1, "light.current": "60 pA"},
    "drive both pools": {"light.location": 0, "light.current": "30 pA"},
    "cut mutual inhibition": {"mutual.weight": 0},
    "remove pool delay": {"pools.delay": 0},
}
#: Each measurement of the mean cell, with its unit.
MEASURES = {
    "units at rest": "spikes/s",
    "units, preferred at 1": "spikes/s",
    "units, preferred at 2": "spikes/s",
    "two preferred over one": "ratio",
    "single modulation": "%",
    "switch modulation": "%",
    "early switch modulation": "%",
    "pool 1 at rest": "spikes/s",
    "pool 1, preferred over null": "ratio",
    "pool 1, pair, attend 1": "spikes/s",
    "pool 2, pair, attend 1": "spikes/s",
}


def applicable(circuit: Circuit) -> list[str]:
    """A circuit with no pools has nothing to lesion."""
    return list(LESIONS) if has_pools(circuit) else [INTACT]


def run(circuit: Circuit, lesion: str, repeats: int, seed: int) -> dict[str, Rows]:
    """Rows for the table ``lesions``. A circuit that runs away has no values."""
    session = pairs_session(circuit.replace(LESIONS[lesion]), repeats, seed)
    values = {} if session.runaway else _measure(session)
    rows: Rows = [
        {
            "lesion": lesion,
            "measure": name,
            "value": float(values.get(name, np.nan)),
            "runaway": bool(session.runaway),
        }
        for name in MEASURES
    ]
    return {"lesions": rows}


def _measure(session: Session) -> dict[str, Floats]:
    shown = session.usable

    def mean(names: Sequence[str], suffix: str = "") -> Floats:
        rates = session.rates(names, shown["onset"], *WINDOWS[suffix]).mean(axis=0)
        return np.asarray(as_grid(pair_means(Responses.from_rates(shown, rates[None])).mean)[0])

    units = mean(session.units)
    found = {
        "units at rest": units[AWAY, BLANK, BLANK],
        "units, preferred at 1": units[AWAY, PREFERRED, BLANK],
        "units, preferred at 2": units[AWAY, BLANK, PREFERRED],
        "two preferred over one": summation(units)["two_preferred_over_one"],
        **{f"{name} modulation": modulations(units)[name] for name in ("single", "switch")},
        "early switch modulation": modulations(mean(session.units, "_early"))["switch"],
    }
    if pools := session.interneurons("lateral"):
        first, second = mean(pools[1]), mean(pools[2])
        found |= {
            "pool 1 at rest": first[AWAY, BLANK, BLANK],
            "pool 1, preferred over null": ratio(*first[AWAY, [PREFERRED, NULL], BLANK]),
            "pool 1, pair, attend 1": first[ATTEND_1, 1:, 1:].mean(),
            "pool 2, pair, attend 1": second[ATTEND_1, 1:, 1:].mean(),
        }
    return found


def with_changes(table: pd.DataFrame) -> pd.DataFrame:
    """Add ``change``: the value less the same network's when intact, or the intact value itself."""
    keys = ["circuit", "seed", "measure"]
    intact = table[table["lesion"] == INTACT][[*keys, "value"]]
    before = table[keys].merge(intact, how="left")["value"].to_numpy()
    finite = table["value"].where(np.isfinite(table["value"]))
    return table.assign(
        change=finite
        - np.where(table["lesion"] == INTACT, 0, np.where(np.isfinite(before), before, np.nan))
    )


def separation(table: pd.DataFrame, rivals: Sequence[str]) -> pd.DataFrame:
    """Rank each lesion and measurement by how far apart it puts the two closest rivals.

    The distance is d': the difference of their means over the SD between seeds. A rival that has
    no such value, for want of pools or because it ran away, is left out of that row.
    """
    rows = []
    for (lesion, measure), own in table[table["circuit"].isin(rivals)].groupby(
        ["lesion", "measure"], sort=False
    ):
        found = own.groupby("circuit")["change"].agg(["mean", "var", "count"]).reindex(list(rivals))
        measured = list(found.index[found["count"] >= 2])
        if len(measured) < 2:
            continue
        distances = {
            f"{a} and {b}": float(
                ratio(
                    abs(found["mean"][a] - found["mean"][b]), np.sqrt(found["var"][[a, b]].mean())
                )
            )
            for a, b in combinations(measured, 2)
        }
        if np.isfinite(list(distances.values())).all():
            closest = min(distances, key=distances.__getitem__)
            rows.append((lesion, measure, distances[closest], closest, ", ".join(measured)))
    ranked = pd.DataFrame(
        rows, columns=["lesion", "measure", "d_prime", "closest_pair", "circuits"]
    )
    return ranked.sort_values("d_prime", ascending=False, ignore_index=True)
