"""The command line. Commands import what they need themselves, so that ``--help`` is instant."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, NoReturn

import typer

import normcircuit as nc
from normcircuit.errors import ShadowedPackageError, UsageError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CircuitOption = Annotated[
    str | None,
    typer.Option(metavar="PRESET|FILE.toml", help="The circuit; by default the experiment's own."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a parameter, as in pools.delay=10ms."),
]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"normcircuit {nc.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Spiking circuits for divisive normalization and attention, tested as the monkeys were."""


@app.command("list")
def list_() -> None:
    """List the experiments, circuit presets and rate models."""
    with _plain_errors():
        from normcircuit import terminal

        print(terminal.catalogue())


@app.command()
def parameters(
    experiment: Annotated[str, typer.Argument(help="Whose task and preset.")] = "lee-maunsell-2010",
    circuit: CircuitOption = None,
    set_: SetOption = None,
    toml: Annotated[bool, typer.Option("--toml", help="Print a circuit file to edit.")] = False,
) -> None:
    """Show every parameter with its value, unit and range."""
    with _plain_errors():
        from normcircuit import terminal
        from normcircuit.assignments import configure

        chosen, task = configure(experiment, circuit, set_ or [])
        if toml and task != configure(experiment, circuit, [])[1]:
            raise UsageError("a circuit file cannot hold task parameters; give those to 'run'")
        print(chosen.to_toml().rstrip() if toml else terminal.parameters([chosen, task]))


@app.command()
def run(
    experiment: Annotated[
        str, typer.Argument(help="A name from 'normcircuit list', or your own TOML or CSV file.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder for the run.")],
    circuit: CircuitOption = None,
    set_: SetOption = None,
    seed: Annotated[int, typer.Option(help="Decides wiring, schedule and noise.")] = 1,
    repeats: Annotated[
        int | None, typer.Option(help="Usable presentations per condition; by default the paper's.")
    ] = None,
    workers: Annotated[int | None, typer.Option(help="Cores to use; by default all.")] = None,
    trace: Annotated[
        list[str] | None,
        typer.Option(metavar="CELL", help="Record voltages and conductances of u01, pool1_01, ..."),
    ] = None,
    trace_seconds: Annotated[float, typer.Option(help="How long to trace, from the start.")] = 60,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a run in DIR.")] = False,
) -> None:
    """Run an experiment on a circuit, fit what emerges, and write a report."""
    with _plain_errors():
        from normcircuit import terminal
        from normcircuit.assignments import configure
        from normcircuit.output import check_output
        from normcircuit.running import find_experiment
        from normcircuit.storage import MANIFEST

        study = find_experiment(experiment)
        chosen, task = configure(study, circuit, set_ or [])
        check_output(out, MANIFEST, overwrite)
        done = nc.run(
            study,
            chosen,
            seed=seed,
            repeats=repeats,
            workers=workers,
            task=task,
            trace=trace or (),
            trace_seconds=trace_seconds,
            progress=True,
        )
        print("Fitting, and writing the report", file=sys.stderr)
        page = nc.save_run(done, out, overwrite=overwrite)
        print(f"\n{terminal.summary(done)}\n\nReport: {page}")


@app.command()
def report(run_dir: Annotated[Path, typer.Argument(help="A folder written by 'run'.")]) -> None:
    """Rebuild a run's report and figures from its stored spikes."""
    with _plain_errors():
        print(f"Report: {nc.rebuild_report(run_dir)}")


@app.command()
def fit(
    source: Annotated[
        Path, typer.Argument(help="A run folder, an .nwb file, or a CSV, TSV or xlsx table.")
    ],
    model: Annotated[
        list[str], typer.Option(metavar="NAME", help="A model or family from 'normcircuit list'.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder for the fits.")],
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="OURS=THEIRS", help="Your name for a column, as in attend=cue."),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="FILTER", help="Keep rows, as in speed=32 or 'contrast>=0.5'."),
    ] = None,
    by: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Fit each of its levels separately.")
    ] = None,
    best: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Fit each unit at its best level.")
    ] = None,
    presentations: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Onsets and conditions, for spike times.")
    ] = None,
    window: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="START STOP", help="Seconds from onset in which to count spikes."),
    ] = None,
    duration: Annotated[float | None, typer.Option(help="Seconds behind a count column.")] = None,
    weighting: Annotated[str, typer.Option(help="paper, variance or none.")] = "paper",
    bootstrap: Annotated[
        int | None, typer.Option(help="Resamples for intervals: 200, or 0 for none.")
    ] = None,
    cross_validate: Annotated[bool, typer.Option(help="Score on held-out presentations.")] = True,
    seed: Annotated[int, typer.Option(help="Decides the resamples and splits.")] = 1,
    encoding: Annotated[str | None, typer.Option(help="A text file's code page.")] = None,
    sheet: Annotated[str | None, typer.Option(help="A workbook's sheet.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a fit in DIR.")] = False,
) -> None:
    """Fit rate models to a run or to your own recordings, rank them, and write a report."""
    with _plain_errors():
        from normcircuit import terminal
        from normcircuit.assignments import column_names
        from normcircuit.folders import FIT_MANIFEST
        from normcircuit.model_names import find_models
        from normcircuit.output import check_output

        models = find_models(model)
        check_output(out, FIT_MANIFEST, overwrite)
        data = nc.read(
            source,
            columns=column_names(column or []),
            where=where or (),
            presentations=presentations,
            window=window,
            duration=duration,
            encoding=encoding,
            sheet=sheet,
        )
        result = nc.compare_models(
            data,
            models,
            by=by or (),
            best=best,
            weighting=weighting,
            bootstrap=bootstrap,
            cross_validate=cross_validate,
            seed=seed,
        )
        page = nc.save_fit(result, out, overwrite=overwrite)
        print(f"{terminal.comparison(result)}\n\nReport: {page}")


@app.command()
def export(
    run_dir: Annotated[Path, typer.Argument(help="A folder written by 'run'.")],
    nwb: Annotated[Path, typer.Option(metavar="FILE", help="The NWB file to write.")],
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE.")] = False,
) -> None:
    """Export a run's spikes and presentations."""
    with _plain_errors():
        print(f"Wrote {nc.export_nwb(nc.load_run(run_dir), nwb, overwrite=overwrite)}")


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Turn mistakes into status 2 and failures into status 1, each with a plain message."""
    try:
        mistakes = (UsageError, nc.CircuitError, nc.DataError)
    except ShadowedPackageError as error:
        _fail(error, 2)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"note: {message}", file=sys.stderr
            )
            yield
    except mistakes as error:
        _fail(error, 2)
    except nc.SimulationError as error:
        _fail(error, 1)


def _fail(error: Exception, status: int) -> NoReturn:
    print(f"error: {error}", file=sys.stderr)
    raise typer.Exit(status)


def main() -> None:
    """The ``normcircuit`` command."""
    app(prog_name="normcircuit")
