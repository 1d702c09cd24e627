"""Saves runs and fits as folders, and opens runs again."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

from analysis.fit.comparison import Comparison
from experiments.core.run import Run
from normcircuit.jobs.run import library_versions
from normcircuit.report.fit_page import write_fit_report
from normcircuit.report.page import PAGE
from normcircuit.report.run_page import write_report
from normcircuit.store import runs
from normcircuit.store.folder import files_in, new_result, staged, write_table

FIT_MANIFEST = "fit.json"


def save_run(run: Run, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
    """Write a run's spikes, tables, figures and report, and return the report's path.

    The folder must be new or empty. With `overwrite` it may hold an earlier run, whose own files
    are replaced; anything else in it is kept.
    """
    return write_run(run, Path(folder), overwrite)


def write_run(run: Run, folder: Path, overwrite: bool, resuming: bool = False) -> Path:
    """`save_run`, into a folder that may hold the run's own unfinished files."""
    with new_result(folder, runs.MANIFEST, runs.record(run), overwrite, resuming) as staging:
        with ThreadPoolExecutor(1) as beside:  # Compression leaves the interpreter free.
            spikes = beside.submit(runs.write_session, run, staging)
            tables = run.tables
            write_report(run, staging)
            spikes.result()
        for name, table in tables.items():
            write_table(table, staging / f"{name}.csv")
    return folder / PAGE


def save_fit(
    result: Comparison, folder: str | os.PathLike[str], *, overwrite: bool = False
) -> Path:
    """Write what `compare_models` gave as tables and a report, on the terms of `save_run`."""
    record = {
        "format_version": runs.FORMAT_VERSION,
        "source": result.source,
        "models": list(result.ranking["model"]),
        "options": asdict(result.plan),
        "notes": result.notes,
        "versions": library_versions(),
    }
    with new_result(Path(folder), FIT_MANIFEST, record, overwrite) as staging:
        for name in ("fits", "ranking", "conditions", "f_tests"):
            if len(table := getattr(result, name)):
                write_table(table, staging / f"{name}.csv")
        write_fit_report(result, staging)
    return Path(folder) / PAGE


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Open a stored run. Its analysis is redone from the spikes, with no simulation."""
    return runs.read_run(Path(folder))


def rebuild_report(folder: str | os.PathLike[str]) -> Path:
    """Rewrite a stored run's page and figures from its spikes, and return the page's path.

    A table of the analysis that has gone missing is written again; the others are left alone.
    """
    folder = Path(folder)
    run = load_run(folder)
    with staged(folder, runs.MANIFEST) as (staging, replaced):
        write_report(run, staging)
        replaced += [folder / name for name in files_in(staging)]
        for name, table in run.tables.items():
            if not (folder / f"{name}.csv").exists():
                write_table(table, staging / f"{name}.csv")
    return folder / PAGE
