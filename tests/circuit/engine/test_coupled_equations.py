"""Cells whose variables pass something to one another, against SciPy's solution."""

from functools import partial

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import normcircuit as nc
from circuit.drive import Drive
from circuit.simulation import Options, simulate

DEFINITION = {
    "name": "coupled",
    "current": "g_exc*(E_exc - v) + g_spike*Delta*exp((v - theta)/Delta) + g_c*(v_d - v)"
    " + (g_k*ca + g_a)*(E_K - v)",
    "equations": """
        dg_exc/dt = -g_exc/tau_exc : siemens
        dv_d/dt = (g_leak*(E_leak - v_d) + g_c*(v - v_d))/C : volt
        dtheta/dt = (V_T + rise*clip(v - v_reset, 0*mV, 100*mV) - theta)/(10*ms) : volt
        dca/dt = -ca/(5*ms) - k_on*ca + bound/(2*ms) : 1
        dbound/dt = k_on*ca - bound/(2*ms) : 1
        dg_a/dt = -g_a*(1000*Hz) : siemens
    """,
    "on_spike": "ca += 0.2\ng_a += jump",
    "initial": {"v_d": "E_leak", "theta": "V_T"},
    "synapses": [{"from": "afferents", "onto": "g_exc"}],
    "parameters": {
        **{"g_spike": "0 nS", "Delta": "2 mV", "V_T": "-50 mV", "g_c": "0 nS", "rise": 0},
        **{"g_k": "0 nS", "E_K": "-90 mV", "k_on": "10000 Hz", "jump": "0 nS"},
    },
}
UPSTROKE = {"own.g_spike": 10, "units.threshold": 0}
CASES = {
    "an upstroke and a dendrite": UPSTROKE | {"own.g_c": 10},
    "an upstroke and a moving threshold": UPSTROKE | {"own.rise": 0.3},
    "a fast buffer": {"own.g_k": 100},
    "a slower buffer": {"own.g_k": 100, "own.k_on": 2000},
    "a brief conductance after each spike": {"own.jump": 100},
}


def solved_rate(c):
    """In pF, mV, nS, pA and ms. The last microseconds of an upstroke are left out."""
    leak, rest, reset, size = (c[f"units.{k}"] for k in ("leak", "rest", "reset", "capacitance"))

    def slopes(_, y, free):
        v, dendrite, theta, ca, bound, g_a = y
        axial, flux = c["own.g_c"] * (dendrite - v), c["own.k_on"] / 1000 * ca - bound / 2
        current = leak * (rest - v) + axial + (c["own.g_k"] * ca + g_a) * (-90 - v)
        current += c["own.g_spike"] * 2 * np.exp(min((v - theta) / 2, 30)) + c["units.bias"]
        target = -50 + c["own.rise"] * max(v - reset, 0)
        others = [(leak * (rest - dendrite) - axial) / size, (target - theta) / 10]
        return [free * current / size, *others, -ca / 5 - flux, flux, -g_a]

    def spike(_, y, free):
        return y[0] - min(c["units.threshold"], -28)

    spike.terminal, y = True, np.array([reset, rest, -50, 0, 0, 0.0])
    solve = partial(solve_ivp, slopes, method="LSODA", rtol=1e-7, atol=1e-9)
    for _ in range(40):
        rising = solve((0, 500), y, args=(1,), events=spike)
        y = np.r_[reset, rising.y[1:, -1] + [0, 0, 0.2, 0, c["own.jump"]]]
        y = solve((0, c["units.refractory"]), y, args=(0,)).y[:, -1]
    return 1000 / (rising.t[-1] + c["units.refractory"])


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["fast", pytest.param("brian2", marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("case", CASES)
def test_a_cell_fires_as_its_equations_say(case, engine):
    base = nc.load_circuit("mt-somatic-0.1").with_mechanism(DEFINITION, {})
    calm = {name: 0 for name in base if name.startswith("diversity.")} | {"units.noise": 0}
    cell = base.replace(calm | {"excitation.weight": 0, "units.bias": 400} | CASES[case])
    activity = simulate(cell, Drive(2, 2), 1, Options(engine=engine))
    rate = 1 / (np.diff(activity.spikes["u01"][-20:]).mean() * activity.dt)
    assert rate == pytest.approx(solved_rate(cell), rel=0.04)
