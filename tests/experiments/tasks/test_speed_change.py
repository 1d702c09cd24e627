"""The schedule against the paper's methods, read from the table alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from circuit.errors import CircuitError
from experiments.studies import STUDIES

STUDY = STUDIES["lee-maunsell-2010"]
task, schedule = STUDY.task, STUDY.schedule

SHOWN = {"1": "stim1", "2": "stim2", "away": "stim_away"}


@pytest.fixture(scope="module")
def table():
    table = schedule(task({}), 300, seed=1).presentations
    trials = table.groupby("trial")
    target = table["onset"].where(table["target"]).groupby(table["trial"]).transform("max")
    return table.assign(
        since_start=(table["onset"] - trials["onset"].transform("min")).round(3),
        since_target=(table["onset"] - target).round(3),
        blank=(table["onset"] - trials["offset"].shift()).round(3),
        position=trials.cumcount(),
        instruction=table["excluded"] == "instruction",
    )


@settings(max_examples=15)
@given(repeats=st.integers(1, 8), seed=st.integers(0, 2**32), per_cue=st.integers(1, 50))
def test_every_condition_gets_exactly_its_repeats(repeats, seed, per_cue):
    table = schedule(task({"task.trials_per_cue": per_cue}), repeats, seed).presentations
    counts = table[table["excluded"] == ""].groupby(["attend", "stim1", "stim2"]).size()
    assert list(counts) == [repeats] * 48


def test_timing(table):
    np.testing.assert_allclose(table["offset"] - table["onset"], 0.2)
    assert (table["blank"].min(), table["blank"].max()) == (0.094, 0.247)
    assert (table["onset"].iloc[1:].to_numpy() > table["offset"].iloc[:-1]).all()
    assert table["since_start"].max() <= 4.8
    assert table["since_target"].max() < 0.6
    targets = table[table["target"]]
    assert (targets["trial_end"] - targets["onset"]).min() > 0.6 - 1e-9


def test_a_presentation_is_excluded_exactly_when_the_paper_excludes_it(table):
    by_paper = (
        table["instruction"]
        | (table["since_target"] >= 0)
        | (table["distractor"] != "")
        | (table["since_start"] < 0.5)
    )
    assert (by_paper == (table["excluded"] != "")).all()
    assert table["excluded"].nunique() == 6


def test_the_hazard_is_flat_and_a_tenth_of_trials_reach_the_cut(table):
    waiting = table[~(table["since_target"] > 0) & (table["position"] > 0)]
    hazard = waiting.groupby("position")["target"].mean()[:9]
    np.testing.assert_allclose(hazard, hazard.mean(), atol=0.03)
    targets = table.groupby("trial")["target"].sum()
    assert targets.max() == 1
    assert (targets == 0).mean() == pytest.approx(0.1, abs=0.015)


@pytest.mark.parametrize("place", SHOWN)
def test_each_uncued_place_changes_as_often_as_the_cued_one(table, place):
    assert not table[table["attend"] == place]["distractor"].str.contains(place).any()
    uncued = table[~table["instruction"] & (table["attend"] != place)]
    distractors = uncued["distractor"].str.contains(place)
    assert distractors.sum() == pytest.approx(uncued["target"].sum(), rel=0.08)
    changed = table["distractor"].str.contains(place) | (
        table["target"] & (table["attend"] == place)
    )
    assert (table.loc[changed, SHOWN[place]] != "blank").all()


def test_two_instruction_trials_follow_each_change_of_cue(table):
    trials = table.drop_duplicates("trial")
    stretch = (trials["attend"] != trials["attend"].shift()).cumsum()
    assert stretch.max() > 20
    assert (trials["instruction"] == (trials.groupby(stretch).cumcount() < 2)).all()
    for place, column in SHOWN.items():
        assert (table[table["instruction"] & (table["attend"] != place)][column] == "blank").all()


def test_the_drive_shows_what_the_table_says():
    session = schedule(task({}), 2, seed=1)
    table, degrees = session.presentations, {"preferred": 0, "intermediate": 90, "null": 180}
    for place in (1, 2):
        rows = table[table[f"stim{place}"] != "blank"]
        shown = [(s.onset, s.direction) for s in session.drive.stimuli if s.location == place]
        assert shown == list(zip(rows["onset"], rows[f"stim{place}"].map(degrees), strict=True))
    for row in table.itertuples():
        held = [a for a in session.drive.attention if a.onset < row.onset < row.offset < a.offset]
        assert [str(a.location) for a in held] == ([] if row.attend == "away" else [row.attend])


def test_the_seed_decides_the_schedule():
    first, again, other = (schedule(task({}), 2, seed).presentations for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


def test_the_other_monkeys_blanks_can_be_chosen():
    table = schedule(task({"task.blank_min": 141, "task.blank_max": "294 ms"}), 20, 1).presentations
    blank = (table["onset"] - table.groupby("trial")["offset"].shift()).round(3)
    assert (blank.min(), blank.max()) == (0.141, 0.294)
    with pytest.raises(CircuitError, match=r"must be at most task\.blank_max"):
        task({"task.blank_min": 300})
