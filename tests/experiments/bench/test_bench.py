"""The bench against arithmetic that is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import normcircuit as nc
from experiments.bench import input_output, lesions, report

pytestmark = pytest.mark.slow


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
