"""The report of a run."""

from collections.abc import Iterator
from pathlib import Path

from analysis.plots.traces import traces
from circuit.diagrams import diagram
from circuit.files import load_circuit
from experiments.core.result import Panel
from experiments.core.run import Run
from experiments.core.scorecard import ROLES
from normcircuit.report import scorecard
from normcircuit.report.page import write_page
from normcircuit.report.painter import Painter

_MOST_TRACES = 4


def write_report(run: Run, folder: Path, painter: Painter | None = None) -> None:
    """Write ``report.html`` and ``figures/`` into a folder."""
    defaults = {**load_circuit(run.experiment.preset), **run.experiment.task({})}
    parameters = [
        (name, parameter.format(settings[name]), parameter.meaning)
        for settings in (run.circuit, run.task)
        for name, parameter in settings.parameters.items()
    ]
    values = {**run.circuit, **run.task}
    write_page(
        "run.html",
        folder,
        _panels(run),
        painter,
        run=run,
        answer=run.answer,
        rows=scorecard.rows(run.scorecard),
        roles=ROLES,
        on_preset=scorecard.on_preset(run),
        tables=run.experiment.report_tables(run.result),
        parameters=parameters,
        changed={name: text for name, text, _ in parameters if values[name] != defaults.get(name)},
        exclusions=run.result.session.presentations["excluded"].value_counts().to_dict(),
        cells=run.units["kind"].value_counts().to_dict(),
    )


def _panels(run: Run) -> Iterator[Panel]:
    yield Panel(
        "circuit",
        "The circuit",
        "Arrows excite and dots inhibit; a dotted line has no effect in this run. Weights are "
        "summed over the synapses onto one cell, and are those of a typical one.",
        diagram(run.circuit, run.layout),
    )
    yield from run.experiment.each_panel(run.result)
    for cell in list(run.traces)[:_MOST_TRACES]:
        yield Panel(
            f"trace_{cell}",
            f"Inside {cell}",
            "The start of the session, sampled every millisecond. An integrate-and-fire cell "
            "has no spike waveform: its voltage falls to the reset value.",
            traces(run.traces[cell].query("time <= 3"), cell),
        )
