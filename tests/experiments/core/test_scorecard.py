from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from analysis.data import ConditionMeans
from experiments.core.scorecard import ROLES, Target, any_within, headline as sum_up, scorecard
from experiments.studies import STUDIES
from experiments.studies.sanayei_2015 import published as v1
from experiments.studies.sanayei_2015.tuning import Tuning


def test_within_is_true_false_or_open():
    targets = [
        Target("inside", "", low=1, high=3),
        Target("above", "", low=0, high=1),
        Target("one_sided", "", low=1),
        Target("no_range", ""),
        Target("no_data", "", low=1, high=3),
    ]
    values = {target.measure: [1, 2, 9, np.nan] for target in targets} | {"no_data": [np.nan]}
    card = scorecard(targets, values)
    expected = pd.array([True, False, True, None, None], dtype="boolean")
    pd.testing.assert_extension_array_equal(card["within"].array, expected)
    assert list(card["simulated"][:4]) == [2] * 4
    assert list(card["units"]) == [3, 3, 3, 3, 0]


def test_a_published_mean_is_compared_with_a_mean():
    targets = [Target.about(name, "", 4, "informed", statistic=name) for name in ("mean", "median")]
    card = scorecard(targets, dict.fromkeys(("mean", "median"), (1, 1, 10, np.nan)))
    assert list(card["simulated"]) == [4, 1]
    assert list(card["within"]) == [True, False]
    rows = STUDIES["lee-maunsell-2009"].targets
    assert {t.measure for t in rows if t.statistic == "mean"} == {"u", "alpha", "s"}


def test_a_range_by_rule_leaves_out_no_effect():
    gain = Target.about("gain", "", 1.4, "informed", no_effect=1)
    assert (gain.low, gain.high) == (1.2, 1.6)
    r = Target.correlation("r", "", 0.5, 28, "informed")
    assert (r.low, r.high) == (0.16, 0.74)  # tanh(0.549 -+ 1.96/5)


def test_a_published_number_needs_a_range():
    with pytest.raises(ValueError, match="needs a range"):
        Target("bare", "", published=2)


@pytest.mark.parametrize(
    ("study", "measure"),
    [
        ("ghose-maunsell-2008", "input_gain_margin"),
        ("lee-maunsell-2009", "summation_low"),
        ("lee-maunsell-2009", "summation_high"),
        ("hara-2014", "drive_width"),
        ("sanayei-2015", "unnormalized_share"),
        ("sanayei-2015", "additive_share"),
    ],
)
def test_what_is_no_prediction_is_not_called_one(study, measure):
    roles = {target.measure: target.role for target in STUDIES[study].targets}
    assert roles[measure] != "predicted"


@given(
    rows=st.lists(
        st.tuples(st.sampled_from(list(ROLES)), st.sampled_from([1, 9, np.nan])), min_size=1
    )
)
def test_a_headline_says_yes_only_with_every_row_in_range_and_counts_the_roles_apart(rows):
    targets = [Target(str(k), "", low=0, high=2, role=role) for k, (role, _) in enumerate(rows)]
    values = {str(k): value for k, (_, value) in enumerate(rows)}
    card = scorecard([*targets, Target("open", "")], values).set_index("measure")
    headline = sum_up(card, any_within(card, ["0"]), 20, 12, "so it is.")
    assert headline.startswith("Yes") == all(value == 1 for _, value in rows)
    assert headline.startswith("No") == (rows[0][1] != 1)
    for role in {role for role, _ in rows}:
        own = [value for r, value in rows if r == role]
        assert f"{own.count(1)} of {len(own)} {role.replace('_', ' ')}" in headline


def test_a_v1_cell_with_no_effects_passes_table_1_but_not_the_scorecard():
    conditions = pd.DataFrame(
        product([False, True], ["away", "1"], np.arange(-90.0, 90, 15)),
        columns=["surround", "attend", "orientation"],
    )
    curve = 15 + 23 * 0.5 ** ((conditions["orientation"].to_numpy() / 24) ** 2)
    mean = np.outer(np.linspace(0.9, 1.1, 5), curve)
    tuning = Tuning.of(ConditionMeans(conditions, mean, 0 * mean + 1, 0 * mean + 20), mean)
    card = scorecard(v1.TARGETS, tuning.measures()).set_index("measure")
    assert card.loc[v1.LEVELS, "within"].all()
    assert not card.loc[v1.KEY, "within"].any()
    assert sum_up(card, any_within(card, v1.KEY), 20, 8, "").startswith("No")
