"""The other studies' schedules against their papers' methods, read from the tables alone."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from experiments.studies import STUDIES
from experiments.studies.ghose_maunsell_2008 import schedule as ghose
from experiments.studies.hara_2014 import schedule as hara
from experiments.studies.sanayei_2015 import schedule as sanayei

few = settings(max_examples=8)
repeats_and_seeds = given(repeats=st.integers(1, 5), seed=st.integers(0, 2**32))


def usable(schedule):
    return schedule.presentations.query("excluded == ''")


@few
@repeats_and_seeds
def test_2009_has_both_parts_at_eight_contrasts(repeats, seed):
    table = usable(
        STUDIES["lee-maunsell-2009"].schedule(STUDIES["lee-maunsell-2009"].task({}), repeats, seed)
    )
    assert list(table.groupby(["attend", "contrast1", "contrast2"]).size()) == [repeats] * 33
    attention, interaction = (table[table["part"] == part] for part in ("attention", "interaction"))
    assert set(attention["attend"]) == {"1", "2"}
    assert (attention["contrast1"] == attention["contrast2"]).all()
    percent = sorted(100 * attention["contrast1"].unique())
    assert percent == pytest.approx([0, 1.56, 3.13, 6.25, 12.5, 25, 50, 100], abs=0.006)
    assert set(interaction["attend"]) == {"away"}
    assert set((interaction["contrast1"] / interaction["contrast2"]).dropna()) == {0.5, 2}


def test_2009_has_its_own_blanks_and_no_far_gabor_in_the_attention_part():
    table = (
        STUDIES["lee-maunsell-2009"]
        .schedule(STUDIES["lee-maunsell-2009"].task({}), 100, 1)
        .presentations
    )
    blanks = (table["onset"] - table.groupby("trial")["offset"].shift()).round(3)
    assert (blanks.min(), blanks.max()) == (0.141, 0.294)
    inside = table[table["attend"] != "away"]
    assert set(inside["stim_away"]) == {"blank"}
    assert not inside["distractor"].str.contains("away").any()


@few
@repeats_and_seeds
def test_ghose_has_39_trial_types_and_never_attends_a_blank(repeats, seed):
    table = usable(ghose.schedule(STUDIES["ghose-maunsell-2008"].task({}), repeats, seed))
    counts = table.groupby(["attend", "stim1", "stim2"]).size()
    assert list(counts) == [repeats] * 39
    assert counts.groupby("attend").size().to_dict() == {"1": 12, "2": 12, "away": 15}
    assert "blank" not in counts["1"].index.get_level_values("stim1")


def test_ghose_counts_only_before_a_change_and_changes_only_at_zero_contrast():
    schedule = ghose.schedule(STUDIES["ghose-maunsell-2008"].task({}), 20, 1)
    table = usable(schedule)
    length = (table["usable_until"] - table["onset"]).round(3)
    assert (length.min(), length.max()) == (0.75, 2.5)
    for change in (table["change1"], table["change2"]):
        assert not (change < table["usable_until"]).any()
        assert set((1000 * (change - table["onset"])).dropna().round() % 125) == {0}
    assert not (table["change1"] == table["change2"]).any()
    assert {stimulus.flicker for stimulus in schedule.drive.stimuli} == {4}
    assert set(schedule.presentations["excluded"]) == {"", "instruction", "early_change"}


@few
@repeats_and_seeds
def test_sanayei_repeats_every_condition_at_every_site(repeats, seed):
    schedule = sanayei.schedule(
        STUDIES["sanayei-2015"].task({}), repeats, seed, ["output", "pools"]
    )
    table = schedule.presentations
    assert (
        list(table.groupby(["site", "attend", "surround", "orientation"]).size()) == [repeats] * 104
    )
    assert set(usable(schedule)["site"]) == {"output"}
    assert (table["offset"] - table["onset"]).round(3).between(0.5, 0.8).all()
    assert {held.site for held in schedule.drive.attention} == {None, "pools"}


@few
@repeats_and_seeds
def test_hara_raises_one_cued_grating_in_one_of_two_intervals(repeats, seed):
    table = hara.lay_out(STUDIES["hara-2014"].task({}), repeats, seed)[0].table()
    np.testing.assert_allclose(table["offset"] - table["onset"], 0.6)
    task = table[(table["part"] == "task") & (table["excluded"] == "")]
    np.testing.assert_allclose(task["strength"] * task["cues"], 1)
    assert set(task.groupby("trial")["increment"].agg(lambda x: tuple(sorted(x)))) == {(0, 0.03)}
    assert all(str(row.target) in row.cued.split() for row in task.itertuples())
    assert list(task.groupby(["cues", "contrast3"]).size()) == [2 * repeats] * 9
    assert set(zip(task["cues"], task["cued"].str.split().str.len(), strict=True)) == {
        (1, 1),
        (2, 2),
        (4, 4),
    }
