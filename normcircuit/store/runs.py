"""The stored form of a run: what is needed to redo its analysis without simulating."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.io.spike_file import read_spikes, write_spikes
from circuit.model import Circuit
from experiments.core.run import Run
from experiments.core.study import Study
from experiments.studies import STUDIES
from normcircuit.errors import UsageError
from normcircuit.inputs.custom_experiment import from_definition
from normcircuit.store.folder import as_written, write_table

FORMAT_VERSION = 1
MANIFEST = "run.json"

# Only an empty cell is missing: "null" is a stimulus. These columns hold text even when empty.
_TEXT = (
    *("unit", "attend", "distractor", "excluded", "cued", "condition", "direction", "orientation"),
    *("pool", "stim_surround", *(f"stim{k}" for k in range(1, 10))),
)


def write_session(run: Run, folder: Path) -> None:
    """Write the spikes, units, presentations, behaviour and traces."""
    write_spikes(run.session, folder / "spikes.npz")
    write_table(run.units, folder / "units.csv")
    write_table(run.presentations, folder / "presentations.csv")
    (folder / "circuit.toml").write_text(run.circuit.to_toml(), encoding="utf-8")
    for name, table in run.session.behaviour.items():
        write_table(table, folder / f"{name}.csv")
    for cell, trace in run.traces.items():
        (folder / "traces").mkdir(exist_ok=True)
        write_table(trace, folder / "traces" / f"{cell}.csv")


def record(run: Run) -> dict[str, Any]:
    """What ``run.json`` says of a run."""
    return {
        "format_version": FORMAT_VERSION,
        "experiment": run.experiment.name,
        "seed": run.seed,
        "repeats": run.repeats,
        "circuit": run.circuit.name,
        "mechanism": run.circuit.mechanism,
        **({"mechanism_definition": run.circuit.definition} if run.circuit.definition else {}),
        "parameters": run.circuit.formatted(),
        "task": run.task.formatted(),
        "backend": run.backend,
        "versions": run.versions,
        "duration": run.duration,
        "state": run.state,
        "runaway": run.session.runaway,
        "rows": {
            "units.csv": len(run.units),
            "presentations.csv": len(run.presentations),
            **{f"{name}.csv": len(table) for name, table in run.session.behaviour.items()},
        },
        "traces": list(run.traces),
        **({"definition": run.experiment.definition} if run.experiment.definition else {}),
    }


def read_manifest(folder: Path) -> dict[str, Any]:
    """Read ``run.json``, and check that this release understands it."""
    path = folder / MANIFEST
    if not path.is_file():
        problem = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise UsageError(f"{folder} is not a finished run: {problem}")
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        version, _ = manifest["format_version"], manifest["experiment"]
    except (OSError, ValueError, KeyError, TypeError):
        raise UsageError(f"{path} is damaged, or was not written by normcircuit") from None
    if version != FORMAT_VERSION:
        raise UsageError(
            f"{folder} has format version {version!r}, and this normcircuit reads "
            f"{FORMAT_VERSION}; upgrade normcircuit to open it"
        )
    return manifest


def read_run(folder: Path) -> Run:
    """Read a run back from its spikes."""
    manifest = read_manifest(folder)
    experiment = _experiment(manifest, folder)
    units = _read_table(folder / "units.csv", "unit", "kind", "location")
    presentations = _read_table(folder / "presentations.csv", *experiment.columns)
    try:
        # What an observer did cannot be redone from the spikes without its read-out.
        behaviour = {
            name: _read_table(folder / f"{name}.csv", *columns)
            for name, columns in (experiment.observer.stored if experiment.observer else {}).items()
            if f"{name}.csv" in manifest["rows"]
        }
        for name, table in {"units": units, "presentations": presentations, **behaviour}.items():
            if len(table) != (rows := manifest["rows"][f"{name}.csv"]):
                raise UsageError(
                    f"{folder / name}.csv has {len(table)} rows, but the run wrote {rows}"
                )
        # A parameter that the run predates takes the value under which it had no effect.
        absent = {
            k: p.default for k, p in experiment.task({}).parameters.items() if p.default is not None
        }
        if not (units["kind"] == "excitatory").any():
            raise UsageError(f"{folder / 'units.csv'} lists no excitatory unit")
        if not presentations["onset"].between(0, manifest["duration"]).all():
            raise UsageError(
                f"{folder / 'presentations.csv'} has onsets outside the {manifest['duration']} s "
                "that were simulated; times are in seconds"
            )
        spikes = read_spikes(folder / "spikes.npz", units)
        return Run(
            experiment=experiment,
            circuit=Circuit(
                manifest["circuit"],
                manifest.get("mechanism_definition", manifest["mechanism"]),
                manifest["parameters"],
            ),
            task=experiment.task({**absent, **manifest["task"]}),
            seed=manifest["seed"],
            repeats=manifest["repeats"],
            session=replace(
                spikes,
                presentations=presentations,
                runaway=manifest["runaway"],
                behaviour=behaviour,
            ),
            traces={
                cell: _read_table(folder / "traces" / f"{cell}.csv", "time")
                for cell in manifest["traces"]
                if cell in spikes.spikes
            },
            duration=float(manifest["duration"]),
            backend=manifest["backend"],
            versions=dict(manifest["versions"]),
        )
    except (KeyError, TypeError) as error:
        raise UsageError(
            f"{folder / MANIFEST} lacks an entry or has a wrong one: {error}"
        ) from None


def _experiment(manifest: dict[str, Any], folder: Path) -> Study[Any]:
    try:
        if "definition" in manifest:
            return from_definition(manifest["definition"])
        return STUDIES[manifest["experiment"]]
    except (KeyError, TypeError):
        raise UsageError(
            f"{folder / MANIFEST} is damaged, or its experiment {manifest['experiment']!r} needs "
            "a newer normcircuit"
        ) from None


def _read_table(path: Path, *required: str) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys(_TEXT, str),
            keep_default_na=False,
            na_values=[""],
        )
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise UsageError(f"{path} is damaged: {error}") from None
    if missing := [name for name in required if name not in table]:
        raise UsageError(f"{path} has no column {', '.join(missing)}")
    if table.empty:
        raise UsageError(f"{path} has no rows")
    for name in {"onset", "offset", "time"} & set(required):
        if (bad := pd.to_numeric(table[name], errors="coerce").isna()).any():
            raise UsageError(f"{path}, line {bad.to_numpy().argmax() + 2}: {name} is not a number")
    if "condition" in table:
        table["condition"] = table["condition"].map(as_written, na_action="ignore")
    return table.fillna({name: "" for name in _TEXT if name in table})
