"""Runs every part of the bench on every circuit and seed."""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd

from circuit.drive import Drive
from circuit.engine.processes import in_order
from circuit.errors import CircuitError
from circuit.files import load_circuit
from circuit.model import Circuit
from circuit.simulation import Options, Progress, simulate
from circuit.wiring.parts import has_pools
from experiments.bench import input_output, lesions, recovery, scorecards
from experiments.bench.protocol import Rows

#: A job's circuit and seed, and the function that gives its rows for each table.
Job = tuple[str, int, Callable[[], Mapping[str, Rows]]]

_COLUMNS = {
    "input_output": ["noise", "level", "inhibition_scale", "input", "rate"],
    "recovery": ["analysis", "site", "single_modulation", "repeats", "winner", "share"],
}


class Kept(Protocol):
    """Holds the jobs that an earlier attempt finished."""

    def get(self, key: object) -> Any: ...

    def add(self, key: object, result: object) -> None: ...


def run_all(
    circuits: Mapping[str, Circuit],
    repeats: int,
    seeds: Sequence[int],
    workers: int | None,
    show: Progress,
    kept: Kept,
    do: Callable[[Callable[[], Any]], Any] = operator.call,
) -> dict[str, pd.DataFrame]:
    """The bench's raw tables, each with a row for every circuit and seed.

    `do` is given each piece of work, and may have it done elsewhere.
    """
    for done, (name, circuit) in enumerate(circuits.items()):  # Mistakes show before the long part.
        show("Building", done, len(circuits))
        try:
            do(partial(simulate, circuit, Drive(0.001, 2), seeds[0], Options(workers=1)))
        except CircuitError as error:
            raise CircuitError(f"{name}: {error}") from None
    jobs = [job for seed in seeds for job in _jobs(circuits, repeats, seed)]
    rows: dict[str, Rows] = defaultdict(list, {name: [] for name in _COLUMNS})

    def run(number: int) -> Mapping[str, Rows]:
        if (found := kept.get(number)) is None:
            try:
                tables = do(jobs[number][2])
            except CircuitError as error:
                raise CircuitError(f"{jobs[number][0]}: {error}") from None
            found = {
                name: [{k: _plain(v) for k, v in row.items()} for row in own]
                for name, own in tables.items()
            }
        return dict(found)

    with closing(in_order(run, range(len(jobs)), workers)) as results:
        for done, ((name, seed, _), found) in enumerate(zip(jobs, results, strict=True), start=1):
            kept.add(done - 1, found)
            for table, own in found.items():
                rows[table] += [{"circuit": name, "seed": seed, **row} for row in own]
            show("Comparing", done, len(jobs))
    tables = {
        name: pd.DataFrame(own)
        if own
        else pd.DataFrame(columns=["circuit", "seed", *_COLUMNS[name]])
        for name, own in rows.items()
    }
    return tables | {"lesions": lesions.with_changes(tables["lesions"])}


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else None if value is pd.NA else value


def _jobs(circuits: Mapping[str, Circuit], repeats: int, seed: int) -> Iterator[Job]:
    # Recovery is about the analyses, so one MT circuit and one V1 circuit serve for all.
    v1 = load_circuit("v1-0.1")  # The gains of the recovery were chosen for it.
    first = next((name for name, circuit in circuits.items() if has_pools(circuit)), None)
    for site in recovery.THROUGH_POOLS:
        yield v1.name, seed, partial(recovery.run_surround, v1, site, repeats, seed)
        if first:
            yield first, seed, partial(recovery.run_pairs, circuits[first], site, repeats, seed)
    for name, circuit in circuits.items():
        yield name, seed, partial(scorecards.run, circuit, repeats, seed)
        yield name, seed, partial(input_output.run, circuit, seed)
        for lesion in lesions.applicable(circuit):
            yield name, seed, partial(lesions.run, circuit, lesion, max(repeats // 4, 2), seed)
