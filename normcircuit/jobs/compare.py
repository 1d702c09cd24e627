"""Runs the mechanism bench on chosen circuits."""

import operator
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from circuit.attention import SITE
from circuit.errors import CircuitError, unknown_name
from circuit.model import Circuit
from experiments.bench import figures, report
from experiments.bench.protocol import PAIRS
from experiments.bench.result import Findings
from experiments.bench.running import run_all
from experiments.core.result import Answer, Reported, ReportTable
from normcircuit.errors import UsageError, whole_number
from normcircuit.inputs.arguments import find_circuit, repeat_count, worker_count
from normcircuit.inputs.limits import MOST_REPEATS
from normcircuit.jobs.cluster import AT_ONCE, connected, done_by
from normcircuit.jobs.progress import progress_bar
from normcircuit.report.page import write_summary
from normcircuit.store.folder import resumable

#: One for each mechanism, all calibrated with the same budget.
DEFAULT_CIRCUITS = (
    "mt-dendritic",
    "mt-somatic",
    "mt-balanced",
    "mt-depression",
    "mt-stabilized",
    "mt-subtractive",
)
MOST_CIRCUITS, MOST_SEEDS = 12, 50

Source = Circuit | str | os.PathLike[str]


class Bench(Findings, Reported):
    """What `compare` found. `comparison` has a row for each circuit."""

    def __repr__(self) -> str:
        return f"<Bench of {', '.join(self.circuits)}>"

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file."""
        return {"comparison": self.comparison, **self.raw, "separation": self.separation}

    @property
    def answer(self) -> Answer:
        return report.answer(self)

    @property
    def report_tables(self) -> list[ReportTable]:
        return report.tables(self)


def compare(
    circuits: Sequence[Source] | Mapping[str, Source] = (),
    *,
    changes: Mapping[str, object] | None = None,
    repeats: int = 32,
    seeds: int = 4,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Bench:
    """Judge circuits alike: by their arithmetic, the 2010 data, model recovery and lesions.

    Parameters
    ----------
    circuits
        Circuits, presets or files, or a mapping of names to them. By default, a calibrated preset
        for each mechanism.
    changes
        New values, for every circuit that has the parameter.
    repeats
        Presentations of each condition. The lesions get a quarter as many.
    seeds, seed
        How many seeds the intervals rest on, and the first of them.
    workers, progress
        As for `run`.
    scheduler
        The address of a Dask scheduler, whose workers then run the circuits.
    out, overwrite
        A folder for ``comparison.csv``, the other tables and the report. An interrupted
        comparison resumes from it.
    """
    chosen = _changed(_named(circuits or DEFAULT_CIRCUITS), changes or {})
    repeats, workers = whole_number("repeats", repeats, 2, MOST_REPEATS), worker_count(workers)
    first = whole_number("seed", seed, 0, 2**62)
    every = list(range(first, first + whole_number("seeds", seeds, 2, MOST_SEEDS)))
    for circuit in chosen.values():
        repeat_count(PAIRS, circuit, repeats)
    texts = {name: circuit.to_toml() for name, circuit in chosen.items()}
    plan: dict[str, object] = {"repeats": repeats, "seeds": every, "circuits": list(texts.items())}
    with (
        resumable(out, "comparison", plan, overwrite) as (folder, kept),
        connected(scheduler) as cluster,
    ):
        do, workers = (cluster, AT_ONCE) if cluster else (operator.call, workers)
        with progress_bar(progress) as show:
            bench = Bench(
                chosen, repeats, every, run_all(chosen, repeats, every, workers, show, kept, do)
            )
        if folder:
            with folder.writing(
                plan | {"circuits": texts} | done_by(cluster), bench.tables
            ) as scratch:
                subject = "Which biophysics gives normalization, and could an experimenter tell?"
                write_summary(scratch, subject, bench, figures.panels(bench))
    return bench


def _named(sources: Sequence[Source] | Mapping[str, Source]) -> dict[str, Circuit]:
    if isinstance(sources, Mapping):
        found = {str(name): find_circuit(source, PAIRS) for name, source in sources.items()}
    else:
        found = {}
        for source in [sources] if isinstance(sources, str) else sources:
            circuit = find_circuit(source, PAIRS)
            # Every calibration writes a circuit.toml, so its folder is the better name.
            stem = circuit.name
            if stem == "circuit" and not isinstance(source, Circuit):
                stem = Path(source).absolute().parent.name
            names = (stem, *(f"{stem} ({k})" for k in range(2, len(found) + 2)))
            found[next(name for name in names if name not in found)] = circuit
    if len(found) > MOST_CIRCUITS:
        raise UsageError(f"at most {MOST_CIRCUITS} circuits can be compared; got {len(found)}")
    return found


def _changed(circuits: Mapping[str, Circuit], changes: Mapping[str, object]) -> dict[str, Circuit]:
    known = {SITE}.union(*circuits.values())
    for name in changes.keys() - known:
        raise UsageError(unknown_name("parameter", name, known))
    found = {}
    for name, circuit in circuits.items():
        try:
            found[name] = circuit.replace(
                {k: v for k, v in changes.items() if k in circuit or k == SITE}
            )
        except CircuitError as error:
            raise CircuitError(f"{name}: {error}") from None
    return found
