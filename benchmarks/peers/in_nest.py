"""The same counts, wiring and afferent rates in NEST: ``in_nest.py SECONDS``.

Every cell is an ``iaf_cond_exp``, which has no dendrites, so the units' weights are scaled to give
about the same rates. Its noise is white. Prints the seconds of simulation, and the two mean rates.
"""

import sys
import time

import nest
import numpy as np
import workload

#: For the units, by the source of the synapse.
SCALES = {"afferents": 0.045, "pools": 0.012}
BIAS_PA = {"units": 150.0, "pools": 149.0}
NOISE_PA = {"units": 300.0, "pools": 160.0}


def cells(name: str, size: int) -> "nest.NodeCollection":
    circuit = workload.CIRCUIT
    ours = {
        "C_m": "capacitance",
        "g_L": "leak",
        "E_L": "rest",
        "V_th": "threshold",
        "V_reset": "reset",
        "t_ref": "refractory",
    }
    values = {key: float(circuit[f"{name}.{own}"]) for key, own in ours.items()}
    values |= {
        "I_e": BIAS_PA[name],
        "E_ex": 0.0,
        "E_in": -70.0,
        "tau_syn_ex": circuit["excitation.tau"],
    }
    values["tau_syn_in"] = circuit["mutual.tau" if name == "pools" else "inhibition.tau"]
    group = nest.Create("iaf_cond_exp", size, values)
    nest.Connect(nest.Create("noise_generator", params={"std": NOISE_PA[name], "dt": 1.0}), group)
    return group


def main(seconds: float) -> None:
    nest.resolution = workload.CIRCUIT["simulation.dt"]
    network = workload.blueprint()
    _, values = workload.inputs(network, seconds)
    afferents, *others = network.populations
    groups = {p.name: cells(p.name, p.size) for p in others}
    groups["afferents"] = nest.Create("parrot_neuron", afferents.size)
    for channel, rates in enumerate(values["afferent_rate"].astype(float).T):
        course = {"rate_times": np.arange(1.0, len(rates) + 1), "rate_values": rates}
        members = np.flatnonzero(values["afferents.channel"] == channel)
        nest.Connect(
            nest.Create("inhomogeneous_poisson_generator", params=course),
            groups["afferents"][members.tolist()],
        )
    for p in (p for p in network.projections if len(p.pre)):
        scale = (SCALES[p.source] if p.target == "units" else 1) * (
            -1 if p.source == "pools" else 1
        )
        weights = 1e9 * scale * np.broadcast_to(p.weights.value, p.pre.shape)
        ends = (
            np.array(groups[name].tolist())[index]
            for name, index in ((p.source, p.pre), (p.target, p.post))
        )
        nest.Connect(
            *ends, "one_to_one", {"weight": weights, "delay": np.full(len(weights), 1000 * p.delay)}
        )
    recorders = {p.name: nest.Create("spike_recorder") for p in others}
    for name, recorder in recorders.items():
        nest.Connect(groups[name], recorder)
    start = time.perf_counter()
    nest.Simulate(1000 * seconds)
    elapsed = time.perf_counter() - start
    print(elapsed, *(recorders[p.name].n_events / p.size / seconds for p in others))


if __name__ == "__main__":
    main(float(sys.argv[1]))
