"""The bench against arithmetic that is known, and the calibration against a value that is."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import normcircuit as nc
from experiments.bench import input_output, lesions, report
from experiments.calibration import goals, search
from experiments.studies.lee_maunsell_2010 import published


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    out = tmp_path_factory.mktemp("bench")
    return nc.compare(["mt-dendritic", "mt-somatic"], repeats=4, seeds=2, out=out), out


@given(factor=st.floats(1.3, 3), shift=st.floats(0.1, 0.4), power=st.floats(0.6, 1.5))
def test_pure_division_and_pure_subtraction_are_named(factor, shift, power):
    def curve(x):
        return 100 * np.maximum(x, 0) ** power

    x = input_output.INPUTS
    divided, shifted = (
        input_output.Family(np.arange(2.0), np.array([curve(x), other])).shares()["divisive_share"]
        for other in (curve(x / factor), curve(x - shift))
    )
    assert shifted < 0.15 < 0.85 < divided


def test_the_soma_subtracts_and_the_dendrite_divides(bench, lacking):
    assert lacking("comparison", bench[1]) == []
    table = pd.read_csv(bench[1] / "comparison.csv", index_col="circuit")
    assert table["divisive_share_without_noise"]["mt-somatic"] < 0.3
    assert table["divisive_share"]["mt-dendritic"] > 0.6
    assert (
        table["two_preferred_over_one"]["mt-dendritic"]
        < table["two_preferred_over_one"]["mt-somatic"]
    )


def test_lesions_do_what_their_names_say(bench):
    table = bench[0].tables["lesions"].query("circuit == 'mt-dendritic'")
    value = table.groupby(["lesion", "measure"])["value"].mean()
    assert value["silence pool 1", "pool 1 at rest"] == 0
    assert value["drive pool 1", "pool 1 at rest"] > value["intact", "pool 1 at rest"]
    assert (
        value["drive pool 1", "units, preferred at 2"]
        < 0.9 * value["intact", "units, preferred at 2"]
    )
    assert (
        value["remove pool delay", "early switch modulation"]
        > value["intact", "early switch modulation"]
    )


def test_recovery_covers_every_site_and_analysis(bench):
    totals = bench[0].tables["recovery"].groupby(["analysis", "site", "seed"])["share"].sum()
    assert list(totals) == pytest.approx([1] * (3 * 4 * 2))


def test_conclusions_follow_the_numbers(bench):
    found = bench[0]
    swap = {"mt-dendritic": "mt-somatic", "mt-somatic": "mt-dendritic"}
    swapped = replace(
        found, raw={k: table.replace({"circuit": swap}) for k, table in found.raw.items()}
    )
    assert "mt-dendritic fits the 2010 data best" in found.answer.headline
    assert "mt-somatic fits the 2010 data best" in report.answer(swapped).headline


def test_the_ranking_prefers_a_measurement_that_parts_every_pair():
    means = {"parts two": (0, 0, 50), "parts all": (0, 3, 6), "parts none": (1, 1, 1)}
    rows = [
        ("intact", measure, circuit, mean + noise)
        for measure, values in means.items()
        for circuit, mean in zip("abc", values, strict=True)
        for noise in (-1, 0, 1)
    ]
    table = pd.DataFrame(rows, columns=["lesion", "measure", "circuit", "change"])
    assert list(lesions.separation(table, list("abc")).iloc[0][["measure", "d_prime"]]) == [
        "parts all",
        3,
    ]


@given(found=st.floats(-1e6, 1e6))
def test_a_circuit_that_fires_always_beats_one_that_does_not(found):
    wanted = goals.published(published.TARGETS)
    assert goals.loss(wanted, {goal.measure: found for goal in wanted}) < goals.loss(wanted, {})
    assert goals.loss(wanted, {goal.measure: goal.value for goal in wanted}) == 0


def test_a_search_recovers_a_known_weight_and_resumes_to_the_same_result(
    tmp_path, monkeypatch, lacking
):
    truth = nc.load_circuit("mt-dendritic")
    mine = nc.custom_experiment(
        [{"onset": 0.1, "offset": 1.1, "location": 1, "direction": 0, "condition": "on"}], repeats=6
    )
    rate = nc.run(mine, truth).scorecard["simulated"][0]
    start = truth.replace({"excitation.weight": truth["excitation.weight"] / 2.5})
    options = {
        "parameters": ["excitation.weight"],
        "targets": {"rate: on": rate},
        "budget": 80,
        "repeats": 2,
    }
    whole = nc.calibrate(mine, start, **options)
    assert whole.circuit["excitation.weight"] == pytest.approx(truth["excitation.weight"], rel=0.2)
    assert whole.check["within"].all()
    assert not {100_000 + e.generation for e in whole.evaluations} & set(whole.after)

    calls, measure = [], search.Search._measure

    def interrupted(*arguments):
        calls.append(1)
        if len(calls) == 45:
            raise KeyboardInterrupt
        return measure(*arguments)

    monkeypatch.setattr(search.Search, "_measure", interrupted)
    with pytest.raises(KeyboardInterrupt):
        nc.calibrate(mine, start, **options, out=tmp_path)
    with pytest.raises(nc.UsageError, match="unfinished job with other options"):
        nc.calibrate(mine, start, **options, seed=2, out=tmp_path)
    resumed = nc.calibrate(mine, start, **options, out=tmp_path)
    assert len(calls) < 90
    pd.testing.assert_frame_equal(resumed.history, whole.history)
    assert nc.load_circuit(tmp_path / "circuit.toml") == whole.circuit
    assert not list(tmp_path.glob("unfinished*"))
    # The history has a column for each parameter and target, and the release's had others.
    others = ["history.csv attention.gain", "history.csv rate: preferred alone"]
    assert lacking("calibration", tmp_path) == others


def test_a_search_refuses_a_silent_start():
    silent = nc.load_circuit("mt-dendritic").replace({"units.bias": -900})
    with pytest.raises(nc.UsageError, match="Start from a circuit that fires"):
        nc.calibrate(circuit=silent, repeats=2)
