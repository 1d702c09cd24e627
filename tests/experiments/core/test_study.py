"""A study takes any session, simulated or not."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import normcircuit as nc
from analysis.data import Session
from analysis.io.extraction import from_session
from analysis.io.options import Reading
from experiments.studies import STUDIES

STUDY = type(STUDIES["lee-maunsell-2010"])(over_time=False)
TRUTH = {"u": 1.35, "alpha": 0.29, "beta": 7.39, "s": 0.05}


@pytest.fixture(scope="module")
def lab(paper_rates, as_table):
    """Poisson cells that follow the paper's equation: spike times, and a bare table of stimuli."""
    shown = as_table(np.repeat(paper_rates(**TRUTH)[None, ..., None], 150, axis=-1))
    shown = shown.assign(onset=0.4137 * np.arange(len(shown)))
    rng, trains = np.random.default_rng(0), {}
    for cell in "abcdef":
        starts = np.repeat(shown["onset"] + 0.05, rng.poisson(0.2 * shown["rate"]))
        trains[cell] = starts + 0.2 * rng.random(len(starts))
    return Session.from_times(trains, shown[["onset", "attend", "stim1", "stim2"]])


def test_a_labs_spikes_get_the_papers_analysis_with_no_circuit(lab, paper_rates):
    result, rates = STUDY.analyse(lab), paper_rates(**TRUTH)
    found = result.card["simulated"]
    switch = (rates[1, 3, 1] + rates[2, 1, 3]) / (rates[2, 3, 1] + rates[1, 1, 3])
    assert result.state == "ok"
    assert found["switch_modulation"] == pytest.approx(100 * (switch - 1), abs=8)
    assert found["attended_weight"] == pytest.approx(3.08, rel=0.1)
    assert found["fano_factor"] == pytest.approx(1, abs=0.1)
    assert np.isnan(found["lateral_attention"])
    assert STUDY.answer(result).headline


def test_the_study_and_the_fitter_count_the_same_responses(lab):
    marked = lab.presentations.assign(excluded=np.resize(["no", "", "blink", "0"], len(lab.usable)))
    session = replace(lab, presentations=marked)
    ours = STUDY.responses(session, STUDY.window)
    assert len(ours.rate) == 6 * len(marked) * 3 // 4
    np.testing.assert_array_equal(
        ours.rate, from_session(session, Reading(window=STUDY.window)).rate
    )


def test_a_unit_that_was_not_held_throughout_is_not_counted_as_silent(lab):
    spikes = {**lab.spikes, "a": lab.spikes["a"][lab.times("a") < 2000]}
    shuffled = lab.presentations.sample(frac=1, random_state=0)
    lost = replace(
        lab, spikes=spikes, observed={"a": np.array([[0, 2000.0]])}, presentations=shuffled
    )
    found, whole = (STUDY.analyse(s, recorded=True).tables["measures"] for s in (lost, lab))
    assert found["single_modulation"][0] == pytest.approx(whole["single_modulation"][0], abs=8)
    assert np.isnan(found["switch_modulation"][0])  # Attention went to location 2 only later.


def test_a_missing_column_is_named(lab):
    with pytest.raises(nc.DataError, match="no column stim2"):
        STUDY.analyse(replace(lab, presentations=lab.presentations.drop(columns="stim2")))


@pytest.mark.parametrize("name", [*STUDIES, "custom"])
def test_a_study_is_pickled_like_any_object(name):
    rows = [{"onset": 0.1, "offset": 0.3, "location": 1, "direction": 0}]
    study = STUDIES.get(name) or nc.custom_experiment(rows)
    back = pickle.loads(pickle.dumps(study))
    assert type(back).__reduce__ is object.__reduce__
    assert (type(back), back.definition) == (type(study), study.definition)
    assert (list(back.figures), back.task({})) == (list(study.figures), study.task({}))


def test_the_spikes_are_still_under_their_names_of_version_0_1(short_run):
    old = short_run.session.recording
    pd.testing.assert_frame_equal(old.units, short_run.units)
    assert old.names("excitatory") == short_run.session.units
    np.testing.assert_array_equal(old.times("u01"), short_run.spike_times("u01"))
    assert nc.read(short_run).dataset.recording.spikes is old.spikes


def test_only_excitatory_cells_are_units_once_a_table_gives_kinds(lab):
    cells = lab.cells.assign(kind=["excitatory", "bad", "interneuron", *["excitatory"] * 3])
    assert replace(lab, cells=cells).units == list("adef")
    with pytest.raises(nc.DataError, match="no cell's kind is excitatory"):
        STUDY.analyse(replace(lab, cells=cells.assign(kind="pyramidal")))
