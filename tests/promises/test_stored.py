"""What a release stored opens whole. The expected values are in the stored files themselves."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import normcircuit as nc

HERE = Path(__file__).parent
RUNS = sorted(path.parent for path in HERE.glob("*/stored/*/run.json"))


def table(path):
    return pd.read_csv(path, keep_default_na=False, na_values=[""])


def holds(new, old, **tolerance):
    pd.testing.assert_frame_equal(table(new)[table(old).columns], table(old), **tolerance)


def test_the_records_are_small():
    assert len(RUNS) >= 4
    for stored in {run.parent for run in RUNS}:
        assert sum(path.stat().st_size for path in stored.rglob("*") if path.is_file()) < 1e6


@pytest.mark.parametrize("folder", RUNS, ids=lambda path: f"{path.parts[-3]}-{path.name}")
def test_a_run_opens_whole_and_can_be_saved_again(folder, tmp_path, no_figures):
    run, manifest = nc.load_run(folder), json.loads((folder / "run.json").read_text())
    assert run.circuit == nc.load_circuit(folder / "circuit.toml")
    nc.save_run(run, tmp_path)

    again = json.loads((tmp_path / "run.json").read_text())
    assert {name for name in manifest["files"] if "figures/" not in name} <= set(again["files"])
    for key in manifest.keys() - {"files"}:
        kept = again[key] | manifest[key] if isinstance(again[key], dict) else manifest[key]
        assert again[key] == kept, key
    with np.load(folder / "spikes.npz") as stored:
        for cell in table(folder / "units.csv")["unit"]:
            times = stored[f"intervals/{cell}"].cumsum() * stored["resolution"]
            np.testing.assert_array_equal(run.spike_times(cell), times)
    for name in (*manifest["rows"], "responses.csv", *(f"traces/{c}.csv" for c in run.traces)):
        holds(tmp_path / name, folder / name)
    for name in ("conditions.csv", "psychometric.csv", "detect_probability.csv", "anova.csv"):
        if name in manifest["files"]:
            holds(tmp_path / name, folder / name, atol=1e-8)
    assert list(run.traces) == manifest["traces"]

    # A fitted parameter may end anywhere along a flat valley, but the quality of the fit may not.
    old, fits = table(folder / "fits.csv"), run.fits
    assert list(fits["model"]) == list(old["model"])
    if (joint := run.tables.get("joint_fits")) is not None:  # Version 0.1 had only that order.
        fits = pd.concat([fits[: -len(joint)], joint])
    assert list(fits["status"]) == list(old["status"])
    assert list(fits["variance_explained"]) == pytest.approx(
        list(old["variance_explained"]), abs=0.01
    )
    old = table(folder / "scorecard.csv").set_index("measure")["simulated"]
    now = run.scorecard.set_index("measure")["simulated"][old.index]
    counted = old.index.str.contains(r"^(?!fitted).*(?:modulation|slope|rate|prime|over_)")
    counted &= old.index != "filter_over_spotlight"
    assert counted.sum() >= 5
    np.testing.assert_allclose(now[counted], old[counted], rtol=1e-6)


@pytest.mark.slow
def test_a_stored_run_is_reported_in_place_and_fitted(tmp_path, lacking):
    stored = HERE / "0.1" / "stored" / "monkey"
    folder = shutil.copytree(stored, tmp_path / "run")
    assert "virtual monkey" in nc.rebuild_report(folder).read_text("utf-8")
    assert all(p.read_bytes() == (folder / p.name).read_bytes() for p in stored.iterdir())
    fitted = nc.compare_models(folder, ["lee-maunsell", "ghose"], bootstrap=20)
    assert lacking("fit", nc.save_fit(fitted, tmp_path / "fit").parent) == []


def test_a_circuit_file_with_a_base_gives_the_circuit_that_it_gave():
    stored = HERE / "0.1" / "stored"
    with pytest.warns(nc.BasePresetWarning):
        circuit = nc.load_circuit(stored / "adapting_dendrites.toml")
    then = nc.load_circuit(stored / "own-mechanism" / "circuit.toml")
    differing = [name for name in then if circuit[name] != then[name]]
    assert circuit.definition == then.definition
    assert all(then.parameters[name].integer for name in differing)  # That run had fewer cells.


def test_a_run_from_before_the_monkey_opens():
    folder = HERE / "first_run"
    run = nc.load_run(folder)
    assert nc.load_circuit(folder / "circuit.toml") == run.circuit
    assert len(run.traces["u01"]) == 20
    assert (run.task["task.monkey"], len(run.trials), run.circuit.site) == (0, 0, "pools")
    stored = pd.read_csv(folder / "scorecard.csv", index_col="measure")["simulated"]
    now = run.scorecard.set_index("measure")["simulated"]
    np.testing.assert_allclose(now[stored.index], stored, rtol=1e-2)
