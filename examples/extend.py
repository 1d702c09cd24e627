"""Add a study, a mechanism, a rate model and a file format, each with one registration."""

from pathlib import Path

import numpy as np
import pandas as pd

import normcircuit as nc
from normcircuit import extend

CONTRASTS = (0.0, 0.05, 0.1, 0.2, 0.5, 1.0)


class ContrastSeries(extend.Study):
    name = "contrast-series"
    title = "A preferred stimulus at six contrasts"
    repeats = 8
    seconds = 3  # Of one repeat, roughly.
    window = (0.05, 0.25)
    factors = ("contrast",)
    conditions = len(CONTRASTS)
    models = ("saturating",)
    targets = (
        extend.Target.plausible("half_over_full", "Rate at 50% over 100%", "informed", 0.7, 1.1),
    )

    def record(self, rig, task, repeats):
        """The only step that sees a circuit. A timeline counts in milliseconds."""
        trials = extend.Timeline(self.factors)
        for contrast in CONTRASTS * repeats:
            trials.add(500, [(200, 400, {"contrast": contrast})])
        table = trials.table()
        stimuli = [
            extend.Stimulus(row.onset, row.offset, location=1, direction=0, contrast=row.contrast)
            for row in table.itertuples()
        ]
        return rig.record(extend.Schedule.of(table, self.layout, stimuli))

    def values(self, session, means):
        """Each target's measure, for each unit."""
        half, full = means.mean[:, means.index(contrast=[0.5, 1.0])].T
        return {"half_over_full": half / full}


def wire_one_compartment(parts):
    """Excitation passes a current that ignores the voltage, and the pools shunt the soma."""
    units = parts.units(
        "g_exc*(E_exc - E_leak) + g_inh*(E_inh - v)",
        "dg_exc/dt = -g_exc/tau_exc : siemens\ndg_inh/dt = -g_inh/tau_inh : siemens",
    )
    excitation = [parts.excitation(k, "g_exc") for k in parts.inputs]
    inhibition = [parts.inhibition(k, "g_inh") for k in parts.inputs]
    return parts.network(units, excitation + inhibition)


def saturating(contrast, rest, height, scale):
    return rest + height * (1 - np.exp(-contrast / scale))


def read_one_cell(path: Path):
    """A NumPy archive with one cell's spike times, and each stimulus's onset and contrast."""
    with np.load(path) as file:
        shown = pd.DataFrame({"onset": file["onset"], "contrast": file["contrast"]})
        shown["offset"] = shown["onset"] + 0.2
        return extend.Session.from_times({"cell": file["spikes"]}, shown)


nc.register(ContrastSeries())
nc.register(
    extend.Mechanism("one-compartment", "A shunted soma", extend.WITH_POOLS, wire_one_compartment)
)
nc.register(nc.custom_model(saturating, {"rest": (0, 99), "height": (0, 500), "scale": (0.01, 9)}))
nc.register(extend.FileFormat(".cell.npz", read_one_cell))

circuit = nc.load_circuit("mt-somatic").with_mechanism("one-compartment", {})
run = nc.run("contrast-series", circuit)
print(run.answer.headline)
print(run.fits[["unit", "height", "scale", "variance_explained"]].head())
