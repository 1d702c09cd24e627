"""The signs of normalization and the measures of variability, on data whose answer is known."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from analysis.errors import DataError
from normcircuit import stats

X = np.linspace(0, 1, 401)


@given(power=st.floats(0.5, 3), scale=st.floats(1, 100), rest=st.floats(0, 30))
def test_the_saturation_of_a_power_law_is_its_closed_form(power, scale, rest):
    found = stats.saturation_index(X, rest + scale * X**power)
    assert found == pytest.approx(2 / (power + 1) - 1, abs=1e-3)


def test_saturation_that_comes_from_the_input_does_not_count():
    drive = X / (X + 0.1)
    assert stats.saturation_index(X, 50 * drive) > 0.5
    assert stats.saturation_index(drive, 50 * drive) == pytest.approx(0, abs=1e-9)
    assert np.isnan(stats.saturation_index(X, 1 - X))


@given(strong=st.floats(-1, 2), weak=st.floats(-1, 2))
def test_the_weights_of_a_sum_are_recovered(strong, weak):
    first, second = np.array([60.0, 4]), np.array([2.0, 35])
    found = stats.component_weights(first, second, strong * first + weak * second)
    assert found == pytest.approx((strong, weak), abs=1e-9)


def test_weights_are_undefined_for_a_unit_that_cannot_tell_the_stimuli_apart():
    assert np.isnan(stats.component_weights([10, 10], [5, 5], [12, 12])).all()


@given(kappa=st.floats(0.3, 6), preferred=st.floats(0, 360), gain=st.floats(1, 90))
def test_the_half_width_of_a_von_mises_curve_is_its_closed_form(kappa, preferred, gain):
    curve = 7 + gain * np.exp(kappa * np.cos(np.radians(np.arange(0, 360, 2) - preferred)))
    expected = np.degrees(np.arccos(np.log(np.cosh(kappa)) / kappa))
    assert stats.half_width(curve) == pytest.approx(expected, abs=0.1)
    assert stats.half_width(curve, 180) == pytest.approx(expected / 2, abs=0.1)


def test_a_transient_a_fall_and_a_suppression_are_measured():
    psth = 20 + 30 * np.exp(-(((X - 0.06) / 0.02) ** 2))
    assert stats.transient_ratio(X, psth, (0.3, 1)) == pytest.approx(2.5)
    assert list(stats.high_contrast_ratio([[5, 40, 50], [5, 50, 40]])) == [1.25, 0.8]
    assert stats.suppression_ratio(30, 40) == 0.75


@pytest.mark.parametrize("spread", [0, 0.15, 0.3])
def test_poisson_units_with_a_shared_gain_have_the_closed_form_variability(spread):
    rng, mean = np.random.default_rng(1), 12
    gain = rng.gamma(spread**-2, spread**2, 6000) if spread else np.ones(6000)
    counts = rng.poisson(mean * gain, (20, 6000))
    shared = mean * spread**2
    assert stats.fano_factor(counts).mean() == pytest.approx(1 + shared, rel=0.03)
    assert stats.noise_correlation(counts).mean() == pytest.approx(shared / (1 + shared), abs=0.015)


def test_noise_correlation_is_the_mean_of_numpys_and_ignores_tuning_and_silence():
    rng = np.random.default_rng(2)
    counts = rng.poisson(10 * rng.gamma(20, 0.05, 50), (6, 50))
    expected = (np.corrcoef(counts).sum(axis=1) - 1) / 5
    np.testing.assert_allclose(stats.noise_correlation(counts), expected)
    found = stats.noise_correlation(np.r_[counts, np.zeros((1, 50))])
    np.testing.assert_allclose(found, [*expected, np.nan])
    tuned = rng.poisson(np.array([5, 50])[:, None], (10, 2, 1000))
    assert abs(stats.noise_correlation(tuned).mean()) < 0.02
    assert stats.fano_factor(tuned).mean() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("order", [1, 4, 25])
def test_gamma_intervals_have_the_closed_form_cv(order):
    trains = np.random.default_rng(3).gamma(order, 0.01, (20, 500)).cumsum(axis=1)
    assert stats.isi_cv(trains) == pytest.approx(order**-0.5, rel=0.04)


def test_too_little_data_gives_no_value_and_a_wrong_shape_an_error():
    assert np.isnan(stats.isi_cv([[0.1], [], [0.2, 0.3]]))
    assert np.isnan(stats.fano_factor([[3], [4]])).all()
    assert np.isnan(stats.noise_correlation([[1, 2, 4]])).all()
    assert np.isnan(stats.half_width([3, 3, 3, 3]))
    with pytest.raises(DataError, match="units by repeats"):
        stats.fano_factor([1, 2, 3])
    with pytest.raises(DataError, match="rising inputs"):
        stats.saturation_index([1, 0.5, 0], [1, 2, 3])
    with pytest.raises(DataError, match="sustained window"):
        stats.transient_ratio(X, X, (2, 3))
