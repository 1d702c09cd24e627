"""Lesions and virtual optogenetics."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.data import Session
from circuit.model import Circuit
from circuit.seeds import stream
from circuit.wiring.parts import has_pools
from experiments.bench import measurements
from experiments.bench.protocol import Rows, pairs_session

INTACT = "intact"
LESIONS: Mapping[str, Mapping[str, object]] = {
    INTACT: {},
    "silence pool 1": {"light.location": 1, "light.current": "-3 nA"},
    "drive pool 1": {"light.location": 1, "light.current": "60 pA"},
    "drive both pools": {"light.location": 0, "light.current": "30 pA"},
    "cut mutual inhibition": {"mutual.weight": 0},
    "remove pool delay": {"pools.delay": 0},
}
#: Those that a lab could make. The others exist only in a model.
BY_LIGHT = tuple(name for name, changes in LESIONS.items() if "light.current" in changes)


def applicable(circuit: Circuit) -> list[str]:
    """None if no pool reaches the units; and none by light, if the circuit has its own."""
    if not has_pools(circuit) or not circuit["inhibition.scale"]:
        return []
    left_out = (INTACT, *(BY_LIGHT if circuit["light.current"] else ()))
    return [name for name in LESIONS if name not in left_out]


def run(circuit: Circuit, lesion: str, repeats: int, seed: int) -> dict[str, Rows]:
    """Rows for the table ``lesions``."""
    session = pairs_session(circuit.replace(LESIONS[lesion]), repeats, seed)
    return {"lesions": rows(session, lesion, repeats, seed)}


def rows(session: Session, lesion: str, repeats: int, seed: int) -> Rows:
    """One for each measurement. A circuit that ran away has no values."""
    values = {} if session.runaway else measurements.values(session)
    variances = measurements.variances(session, stream(seed, "resampling")) if values else {}
    return [
        {
            "lesion": lesion,
            "measure": name,
            "value": values.get(name, np.nan),
            "runaway": bool(session.runaway),
            "repeats": repeats,
            **dict(zip(measurements.VARIANCES, variances.get(name, [np.nan] * 3), strict=True)),
        }
        for name in measurements.MEASURES
    ]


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
