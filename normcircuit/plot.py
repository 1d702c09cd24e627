"""A run's figures. Each function returns a Matplotlib Figure, and shows and saves nothing."""

from matplotlib.figure import Figure

from analysis.plots import traces as trace_plots
from circuit.diagrams import diagram
from circuit.layout import Layout
from circuit.model import Circuit
from experiments.core.run import Run
from normcircuit.errors import UsageError

__all__ = [
    "circuit",
    "distributions",
    "figure",
    "fit",
    "modulation_over_time",
    "names",
    "psth_grid",
    "raster",
    "session_raster",
    "traces",
    "weight_over_time",
]


def circuit(circuit: Circuit) -> Figure:
    """A diagram of a circuit with two locations, labelled with its own values."""
    return diagram(circuit, Layout.of(2))


def names(run: Run) -> list[str]:
    """The figures that `figure` can draw of this run's experiment."""
    return list(run.experiment.figures)


def figure(run: Run, name: str, *options: object) -> Figure:
    """Any figure of a run, by one of its `names`."""
    if name not in names(run):
        raise UsageError(
            f"{run.experiment.name} has no figure {name!r}; it has {', '.join(names(run))}"
        )
    return run.experiment.draw(run.result, name, *options)


def session_raster(run: Run, start: float | None = None) -> Figure:
    """The stimuli and every cell's spikes, for six seconds from `start`."""
    return figure(run, "session_raster", start)


def raster(run: Run, unit: str | None = None) -> Figure:
    """One unit's spikes over repeats; by default the unit nearest the median modulation."""
    return figure(run, "raster", unit)


def psth_grid(run: Run, unit: str | None = None) -> Figure:
    """The 4 x 4 PSTHs of a cell, a pool (``"pool1"``, ``"local1"``), or by default all units."""
    return figure(run, "psth_grid", unit)


def fit(run: Run, unit: str | None = None) -> Figure:
    """Measured against fitted rates."""
    return figure(run, "fit", unit)


def modulation_over_time(run: Run) -> Figure:
    """The attentional modulations in sliding windows."""
    return figure(run, "modulation_over_time")


def weight_over_time(run: Run) -> Figure:
    """The equation fitted along the PSTH, and attention's weight in it."""
    return figure(run, "weight_over_time")


def distributions(run: Run) -> Figure:
    """The measures over units, beside the published medians and quartiles."""
    return figure(run, "distributions")


def traces(run: Run, cell: str, start: float = 0.0, seconds: float = 3.0) -> Figure:
    """The voltages and conductances of a cell that was named in ``trace``."""
    if cell not in run.traces:
        raise UsageError(f"{cell!r} was not traced; run again with trace=[{cell!r}]")
    trace = run.traces[cell]
    shown = trace[trace["time"].between(start, start + seconds)]
    if shown.empty:
        raise UsageError(f"the trace of {cell} covers 0 to {trace['time'].max():g} s")
    return trace_plots.traces(shown, cell)
