"""Figures of a run, or of a lab's data. Each is a Matplotlib Figure; nothing is shown or saved.

A study's figures take a `Run` or an `Analysis`. Others say if they take what `read` or
`compare_models` gave.
"""

from matplotlib.figure import Figure

from analysis.data import Responses
from analysis.fit.comparison import Comparison
from analysis.plots import traces as trace_plots
from analysis.plots.aligned import aligned as draw_aligned
from analysis.plots.unit_fits import unit_by_unit
from circuit.diagrams import diagram
from circuit.layout import Layout
from circuit.model import Circuit
from experiments.core.analysis import Analysis
from experiments.core.run import Run
from experiments.studies.lee_maunsell_2010 import LeeMaunsell2010
from normcircuit.errors import UsageError
from normcircuit.inputs.arguments import known_units
from normcircuit.report.analysis_page import beside_figure
from normcircuit.report.fit_page import unit_figure

__all__ = [
    "aligned",
    "beside",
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


def names(run: Run | Analysis) -> list[str]:
    """The figures that `figure` can draw of this run's experiment."""
    observer = run.experiment.observer
    unused = (
        observer.plots
        if observer and isinstance(run, Analysis) and not run.result.behaviour
        else ()
    )
    return [name for name, plot in run.experiment.figures.items() if plot not in unused]


def figure(run: Run | Analysis, name: str, *options: object) -> Figure:
    """Any figure of a run, by one of its `names`."""
    if not isinstance(run, Run | Analysis):
        raise UsageError(f"the figure {name} is a study's, so it needs what run or analyse gives")
    if name not in names(run):
        raise UsageError(
            f"{run.experiment.name} has no figure {name!r}; it has {', '.join(names(run))}"
        )
    return run.experiment.draw(run.result, name, *options)


def session_raster(run: Run | Analysis, start: float | None = None) -> Figure:
    """The stimuli and every cell's spikes, for six seconds from `start`."""
    return figure(run, "session_raster", start)


def aligned(data: Responses | Analysis | Run, unit: str | None = None) -> Figure:
    """A raster and a PSTH around the onsets, in any design: of one unit, or of a few and of all."""
    if isinstance(data, Run):
        data = Responses.of(data.session, data.experiment.window)
    data = data.data if isinstance(data, Analysis) else data
    return draw_aligned(data, known_units(data.units, () if unit is None else unit))


def raster(run: Run | Analysis | Responses, unit: str | None = None) -> Figure:
    """One unit's spikes over repeats; by default the unit nearest the median modulation.

    Of what `read` gave, or of recordings in another design than that of 2010, it is `aligned`.
    """
    if isinstance(run, Responses) or (isinstance(run, Analysis) and "raster" not in names(run)):
        return aligned(run, unit)
    return figure(run, "raster", unit)


def psth_grid(run: Run | Analysis | Responses, unit: str | None = None) -> Figure:
    """The 4 x 4 PSTHs of a cell, a pool (``"pool1"``, ``"local1"``), or by default all units."""
    if isinstance(run, Responses):
        run = Analysis.of(LeeMaunsell2010(over_time=False), run)
    return figure(run, "psth_grid", unit)


def fit(
    run: Run | Analysis | Comparison, unit: str | None = None, model: str | None = None
) -> Figure:
    """Measured against fitted rates.

    Of what `compare_models` gave, it draws the fit of one `model`, by default the best.
    """
    if isinstance(run, Comparison):
        models = list(run.ranking["model"])
        if model not in (None, *models):
            raise UsageError(f"{model!r} was not fitted; the models are {', '.join(models)}")
        units = known_units(list(run.fits["unit"].unique()), () if unit is None else unit)
        return unit_figure(run, model or models[0], units)
    if model is not None:
        raise UsageError("a study has its own model; to choose one, draw what compare_models gives")
    if "fit" in names(run) or not (one := run.result.main_fit):
        return figure(run, "fit", unit)
    units = run.result.session.units
    (name,) = known_units(units, units[0] if unit is None else unit)
    return unit_by_unit(one, {units.index(name): f"Unit {name}"}, first_angle=0)


def beside(analysis: Analysis) -> Figure:
    """Each measure in a lab's cells, in any run that was set beside them, and as published."""
    return beside_figure(analysis)


def modulation_over_time(run: Run | Analysis) -> Figure:
    """The attentional modulations in sliding windows."""
    return figure(run, "modulation_over_time")


def weight_over_time(run: Run | Analysis) -> Figure:
    """The equation fitted along the PSTH, and attention's weight in it."""
    return figure(run, "weight_over_time")


def distributions(run: Run | Analysis) -> Figure:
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
