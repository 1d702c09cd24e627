from dataclasses import replace

import numpy as np
import pytest

from circuit.drive import Attention, Drive, Stimulus
from circuit.errors import CircuitError
from circuit.simulation import NoCompilerWarning, Options, simulate, simulate_blueprint
from circuit.synaptic_activity import synaptic_activity

pytestmark = pytest.mark.slow

# Three blocks of 20 s with the very same stimuli.
STIMULI = [Stimulus(t + 0.25, t + 0.75, 1, 0) for t in range(60)]
DRIVE = Drive(60, 2, STIMULI, breaks=range(60))


def same(first, second):
    return all(np.array_equal(first.spikes[cell], second.spikes[cell]) for cell in first.spikes)


def mean_rate(activity, prefix, start, stop):
    trains = [
        train * activity.dt for cell, train in activity.spikes.items() if cell.startswith(prefix)
    ]
    return np.mean([np.sum((t >= start) & (t < stop)) for t in trains]) / (stop - start)


@pytest.fixture(scope="module")
def activity(mt):
    return simulate(mt, DRIVE, 1, Options(workers=1))


@pytest.mark.parametrize("workers", [2, 5])
def test_workers_do_not_change_a_spike(mt, activity, workers):
    assert same(activity, simulate(mt, DRIVE, 1, Options(workers=workers)))


def test_another_seed_gives_other_noise_in_the_same_network(mt, activity):
    network = mt.blueprint(2, 1)
    assert same(activity, simulate_blueprint(network, mt, DRIVE, seed=1))
    other = simulate_blueprint(network, mt, DRIVE, seed=2).spikes["pool1_01"]
    assert np.isin(other, activity.spikes["pool1_01"]).mean() < 0.1


def test_each_block_has_its_own_noise(activity):
    block, step = np.divmod(activity.spikes["pool1_01"], round(20 / activity.dt))
    assert np.bincount(block).min() > 200
    for a, b in ((0, 1), (1, 2), (0, 2)):
        assert np.isin(step[block == a], step[block == b]).mean() < 0.1


def test_spikes_of_every_block_sit_on_the_drives_clock(mt, activity):
    times = np.concatenate([activity.spikes[f"u{k:02}"] for k in range(1, 71)]) * activity.dt
    for block in range(3):
        counts, edges = np.histogram(times[times // 20 == block] % 1, 200, (0, 1))
        latency = edges[np.argmax(counts > counts.max() / 2)] - 0.25
        assert 0 < latency - mt.si("afferents.latency") < 0.025


def test_traces_show_the_cell_and_change_no_spike(mt, activity):
    options = Options(trace=["u07", "u02", "pool2_03"], trace_seconds=25)
    traced = simulate(mt, DRIVE, 1, options)
    assert same(activity, traced)
    assert list(traced.traces["pool2_03"]) == ["time", "v", "g_exc", "g_inh"]
    for cell in ("u07", "u02"):
        trace = traced.traces[cell]
        np.testing.assert_allclose(trace["time"], np.arange(25000) / 1000)
        spikes = activity.spikes[cell] * activity.dt
        just_after = (spikes[spikes < 24.9] * 1000 + 1e-6).astype(int) + 1
        np.testing.assert_allclose(trace["v"][just_after], mt.si("units.reset"))
        shown = (trace["time"] % 1).between(0.4, 0.7)
        assert trace["g_exc1"][shown].mean() > 10 * trace["g_exc2"][shown].mean()
        assert trace["g_inh2"][shown].mean() > 2 * trace["g_inh1"][shown].mean()


def test_synaptic_activity_is_the_conductance_over_its_decay_time(mt, activity):
    options = Options(trace=["u07", "u02", "pool2_03"], trace_seconds=25)
    traces = simulate(mt, DRIVE, 1, options).traces["u07"]
    network = mt.blueprint(2, 1)
    onto_one = [  # All units share a field, so its mean is this one's over their number.
        replace(p, weights=p.weights * (mt["units.count"] * (p.post == 6)))
        for p in network.projections
    ]
    starts = np.arange(24) + 0.4
    found = synaptic_activity(
        replace(network, projections=onto_one), DRIVE, activity.spikes, activity.dt, starts, 1, 0.3
    )
    shown = traces[(traces["time"] % 1).between(0.4, 0.7)]
    for kind, name in (("excitation", "g_exc"), ("inhibition", "g_inh")):
        conductance = shown[f"{name}1"].mean() + shown[f"{name}2"].mean()
        assert found[kind].mean() * mt.si(f"{kind}.tau") == pytest.approx(conductance, rel=0.1)


def test_an_unknown_cell_cannot_be_traced(mt):
    with pytest.raises(CircuitError, match="unknown cell 'u7'"):
        simulate(mt, DRIVE, 1, Options(trace=["u7"]))


@pytest.mark.exhaustive
def test_three_locations_each_get_a_dendrite_and_a_pool(mt):
    stimuli = [Stimulus(0, 6, 3, 0), Stimulus(2, 6, 1, 180), Stimulus(2, 6, 2, 180)]
    inhibited = mt.replace({"diversity.uninhibited": 0})
    activity = simulate(inhibited, Drive(6, 3, stimuli, [Attention(4, 6, 3)]), 1)
    alone, crowded, attended = (mean_rate(activity, "u", t + 0.3, t + 2) for t in (0, 2, 4))
    assert crowded < 0.7 * alone
    assert attended > 1.1 * crowded
    assert mean_rate(activity, "pool3", 0.3, 2) > 3 * mean_rate(activity, "pool1", 0.3, 2)


@pytest.mark.exhaustive
def test_the_numpy_back_end_runs_the_whole_circuit_at_the_same_rates(mt, monkeypatch):
    drive = Drive(2, 2, [Stimulus(0, 2, 1, 0)])
    fast = simulate(mt, drive, 1)
    monkeypatch.setenv("CXX", "no-such-compiler")
    with pytest.warns(NoCompilerWarning):
        slow = simulate(mt, drive, 1, Options(trace=["u01"]))
    for cells in ("u", "pool1"):
        assert mean_rate(slow, cells, 0, 2) == pytest.approx(mean_rate(fast, cells, 0, 2), rel=0.1)
    assert len(slow.traces["u01"]) == 2000


def test_a_runaway_circuit_is_stopped_after_one_block(mt):
    activity = simulate(mt.replace({"units.bias": "3 nA"}), DRIVE, 1)
    assert activity.duration == 20
    assert "the units averaged" in activity.runaway
