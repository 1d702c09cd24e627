import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from analysis.measures.modulation import attention_slope, modulations, plain_sum, summation
from analysis.stats.descriptive import anova_p, quartiles, slope, squared_correlation

ALONE = np.array([10.0, 20, 50, 100])


def weighted_average(share):
    """Pairs average; attention gives a stimulus `share` of a pair, and raises a lone one 10%."""
    rates = np.empty((3, 4, 4))
    for attend, first in enumerate((0.5, share, 1 - share)):
        rates[attend] = first * ALONE[:, None] + (1 - first) * ALONE
        rates[attend, :, 0] = ALONE * (1.1 if attend == 1 else 1)
        rates[attend, 0, :] = ALONE * (1.1 if attend == 2 else 1)
    return rates


def test_measures_of_a_worked_example():
    rates = weighted_average(0.75)  # The pair gives 60 unattended, and 80 or 40 attended.
    assert modulations(rates) == pytest.approx({"single": 10, "switch": 100, "pair": 100 / 3})
    assert summation(rates) == pytest.approx({"pair_over_mean": 1, "two_preferred_over_one": 1})


def test_plain_adding_counts_the_spontaneous_rate_once_and_ignores_attention():
    added = plain_sum(weighted_average(0.75)[None])[0]
    assert list(added[:, 3, 1]) == [110] * 3
    assert list(added[:, 0, 2]) == [50] * 3


@given(share=st.floats(0.5, 1))
def test_slope_runs_from_0_for_no_attention_to_1_for_removing_the_other_stimulus(share):
    assert attention_slope(weighted_average(share)) == pytest.approx(2 * share - 1, abs=1e-9)


@given(seed=st.integers(0, 1000), scale=st.floats(0.1, 10))
def test_measures_ignore_the_scale_of_rates_and_which_location_is_first(seed, scale):
    rates = np.random.default_rng(seed).uniform(5, 100, (3, 4, 4))
    swapped = scale * rates[[0, 2, 1]].transpose(0, 2, 1)
    assert modulations(swapped) == pytest.approx(modulations(rates))
    assert attention_slope(swapped) == pytest.approx(attention_slope(rates))


def test_statistics_agree_with_scipy():
    groups = np.random.default_rng(0).normal(np.arange(6)[:, None] / 5, 1, (6, 9))
    line = stats.linregress(groups[0], groups[1])
    assert slope(groups[0], groups[1]) == pytest.approx(line.slope)
    assert squared_correlation(groups[0], groups[1]) == pytest.approx(line.rvalue**2)
    p = anova_p(groups.mean(1), groups.var(1, ddof=1), np.full(6, 9.0))
    assert p == pytest.approx(stats.f_oneway(*groups).pvalue)


def test_an_infinite_modulation_keeps_its_rank():
    assert quartiles([1, 2, 3, np.inf, np.inf, np.nan]) == (2, 3, np.inf)
