"""The haemodynamics against their steady state and another solver, and the analysis of a scan."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.integrate import solve_ivp

import normcircuit as nc
from analysis.measures.bold import event_related, gamma_fit


@settings(max_examples=8)
@given(drive=st.floats(-0.15, 0.5))
def test_steady_activity_gives_the_closed_form_signal(drive):
    flow = 1 + drive / 0.41
    volume = flow**0.32
    deoxy = volume * (1 - 0.66 ** (1 / flow)) / 0.34
    wanted = 2 * (2.38 * (1 - deoxy) + 2 * (1 - deoxy / volume) + 0.48 * (1 - volume))
    assert nc.models.balloon_windkessel([drive] * 500, 0.1)[-1] == pytest.approx(wanted, abs=1e-4)


def test_a_brief_pulse_peaks_after_some_seconds_and_undershoots_as_another_solver_finds():
    def slopes(t, y):
        s, f, v, q = y
        out = v ** (1 / 0.32)
        washed = f * (1 - 0.66 ** (1 / f)) / 0.34 - out * q / v
        return [0.3 * (t < 1) - 0.65 * s - 0.41 * (f - 1), s, (f - out) / 0.98, washed / 0.98]

    times = np.arange(200) / 10
    _, _, v, q = solve_ivp(slopes, (0, 20), [0, 1, 1, 1], t_eval=times, max_step=0.02).y
    found = nc.models.balloon_windkessel(0.3 * (times < 1), 0.1)
    np.testing.assert_allclose(
        found, 2 * (2.38 * (1 - q) + 2 * (1 - q / v) + 0.48 * (1 - v)), atol=0.01
    )
    assert 3 < times[found.argmax()] < 5 and found.min() < -0.05
    with pytest.raises(nc.DataError, match=r"at most 0\.1 s"):
        nc.models.balloon_windkessel(times, 1.2)


def test_overlapping_responses_and_a_drift_are_taken_apart():
    rng, lags = np.random.default_rng(0), 1.2 * np.arange(17)
    shape = (lags / 5) ** 6 * np.exp(6 - 6 * lags / 5)
    starts, events = np.cumsum(rng.integers(4, 10, 60)), np.full(620, -1)
    events[starts] = rng.integers(2, size=60)
    heights = np.select([events == 0, events == 1], [1.0, -0.4])
    scan = np.convolve(heights, shape)[:620] + 3 + np.linspace(0, 2, 620)
    responses, errors = event_related([scan[:, None]], [events], 3, len(lags), 1.2)
    np.testing.assert_allclose(errors, 0, atol=1e-9)
    np.testing.assert_allclose(gamma_fit(lags, responses[..., 0]), [1, -0.4, np.nan], rtol=0.03)
