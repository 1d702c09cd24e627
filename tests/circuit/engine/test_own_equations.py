"""Regenerative currents, steep and fast gates, and failures: one mechanism, with switches."""

import numpy as np
import pytest
from scipy.integrate import quad

import normcircuit as nc
from circuit.drive import Drive, Stimulus
from circuit.simulation import Options, simulate

DEFINITION = {
    "name": "awkward",
    "current": "g_exc*(E_exc - v) + g_spike*Delta*exp((v - V_T)/Delta) + g_gate*gate*(E_inh - v)"
    " + g_fast*m*(E_inh - v)",
    "equations": """
        dg_exc/dt = -g_exc/tau_exc : siemens
        dg_adapt/dt = -g_adapt/tau_adapt : siemens
        gate = (g_adapt/K)**40/(1 + (g_adapt/K)**40) : 1
        dm/dt = (sqrt(level - offset) - m)/tau_m : 1
    """,
    "on_spike": "g_adapt += K/2",
    "synapses": [{"from": "afferents", "onto": "g_exc"}],
    "parameters": {
        **{"g_spike": "0 nS", "Delta": "2 mV", "V_T": "-50 mV", "g_gate": "0 nS", "K": "0.1 nS"},
        **{"tau_adapt": "100 ms", "g_fast": "0 nS", "tau_m": "5 ms", "level": 1, "offset": 0},
    },
}


@pytest.fixture(scope="module")
def cell():
    base = nc.load_circuit("mt-somatic-0.1").with_mechanism(DEFINITION, {})
    calm = {name: 0 for name in base if name.startswith("diversity.")}
    return base.replace(calm | {"units.noise": 0, "excitation.weight": 0, "units.bias": 400})


def rate(circuit, engine="fast"):
    activity = simulate(circuit, Drive(2, 2), 1, Options(engine=engine))
    return 1 / (np.diff(activity.spikes["u01"][3:]).mean() * activity.dt)


def closed_form(c, shunt=0):
    """Spikes/s from the integral of C dv over the current, in pF, mV, nS and pA."""

    def current(v):
        upstroke = c["own.g_spike"] * c["own.Delta"] * np.exp((v - c["own.V_T"]) / c["own.Delta"])
        leaks = c["units.leak"] * (c["units.rest"] - v) + shunt * (c["inhibition.reversal"] - v)
        return leaks + upstroke + c["units.bias"]

    rise = quad(
        lambda v: c["units.capacitance"] / current(v), c["units.reset"], c["units.threshold"]
    )
    return 1000 / (rise[0] + c["units.refractory"])


@pytest.mark.slow
@pytest.mark.parametrize("threshold", [-45, -30, 0])
@pytest.mark.parametrize("bias", [250, 600])
def test_an_exponential_integrate_and_fire_cell(cell, threshold, bias):
    mine = cell.replace({"own.g_spike": 10, "units.threshold": threshold, "units.bias": bias})
    # An interval is a whole number of steps, and a fixed step lags the upstroke a little.
    assert -1.5 < (1 / rate(mine) - 1 / closed_form(mine)) / mine.si("simulation.dt") < 3.5


@pytest.mark.slow
@pytest.mark.parametrize("tau", ["5 ms", "0.01 ms"])
def test_a_gate_may_be_much_faster_than_the_step(cell, tau):
    mine = cell.replace({"own.g_fast": 4, "own.tau_m": tau})
    assert 1 / rate(mine) == pytest.approx(1 / closed_form(mine, 4), abs=mine.si("simulation.dt"))


@pytest.mark.slow
def test_a_steep_gate_opens_whole(cell):
    mine = cell.replace({"own.g_gate": 4})
    assert 1 / rate(mine) == pytest.approx(1 / closed_form(mine, 4), abs=mine.si("simulation.dt"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "named"), [({"own.offset": 2}, "m, v"), ({"own.tau_adapt": "0.125 ms"}, "g_adapt")]
)
def test_a_numerical_failure_names_the_variable_and_the_remedy(cell, changes, named):
    with pytest.raises(
        nc.NumericalError, match=rf"{named}.* of the units became NaN.*simulation.dt"
    ):
        simulate(cell.replace(changes), Drive(1, 2, [Stimulus(0, 1, 1, 0)]), 1)


@pytest.mark.slow
def test_in_a_sweep_it_is_one_failed_point(cell, tmp_path):
    rows = [{"onset": 0.2, "offset": 0.5, "location": k, "direction": 0} for k in (1, 2)]
    mine = nc.custom_experiment(rows, repeats=2)
    table = nc.sweep(mine, {"own.offset": [0, 2]}, cell, workers=1, out=tmp_path).table
    assert [status == "failed" for status in table["status"]] == [False, True]
    assert "numerical failure" in table["detail"][1]


def define(**changes):
    return nc.load_circuit("mt-somatic-0.1").with_mechanism(DEFINITION | changes, {})


@pytest.mark.parametrize(
    "name", ["double", "long", "new", "NULL", "errno", "pow", "lambda", "dt", "N"]
)
def test_a_reserved_name_is_refused_as_the_mechanism_is_read(name):
    for changes in (
        {"parameters": DEFINITION["parameters"] | {name: 1}},
        {"equations": f"{DEFINITION['equations']}\nd{name}/dt = 1/tau_m : 1"},
    ):
        with pytest.raises(nc.CircuitError, match=f"reserves the name '{name}'"):
            define(**changes)


@pytest.mark.parametrize(
    "number",
    [
        *(
            "9**9**9",
            "1e999",
            "1/0",
            "exp(exp(9))",
            "sqrt(-1)",
            "(9*m)**99999999",
            "m*1" + "0" * 400,
        ),
        *("((9*m)**999)**999", "9**(m - m + 9)**9", "9**huge", "clip(m)", "circle"),
    ],
)
def test_a_constant_that_no_simulation_could_hold_is_refused(number):
    more = "huge = 999999999 : 1\n" + "circle = circle + 1 : 1" * (number == "circle")
    with pytest.raises(nc.CircuitError, match=r"not a finite|at most 1000|three values|itself"):
        define(current=f"{number}*pA", equations=DEFINITION["equations"] + more)


@pytest.mark.parametrize(
    "number",
    ["1/(1 - int(m > 5) + 1e-9)", "log(m - 3)", "2**-m", "1/(1 - tanh(99*m))", "exp(900*m)"],
)
def test_what_is_undefined_only_somewhere_is_accepted(number):
    assert define(current=f"{number}*pA").definition["current"] == f"{number}*pA"
