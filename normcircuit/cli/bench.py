"""The commands that run many circuits."""

from typing import Annotated

import typer

import normcircuit as nc
from normcircuit.cli.common import (
    CircuitOption,
    ExperimentArgument,
    OutOption,
    OverwriteOption,
    SetOption,
    WorkersOption,
    plain_errors,
)
from normcircuit.errors import UsageError


def calibrate(
    out: OutOption,
    experiment: ExperimentArgument = "lee-maunsell-2010",
    circuit: CircuitOption = None,
    set_: SetOption = None,
    parameter: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=LOW:HIGH]", help="What to tune; by default the mechanism's list."
        ),
    ] = None,
    target: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MEASURE[=VALUE[:TOLERANCE]]",
            help="A row of the scorecard, or EXPERIMENT:MEASURE; by default the study's goals.",
        ),
    ] = None,
    budget: Annotated[int, typer.Option(help="Circuits to try.")] = 360,
    repeats: Annotated[int, typer.Option(help="Presentations per condition for each.")] = 6,
    method: Annotated[
        str, typer.Option(help="cma explores; regression polishes a circuit that is nearly right.")
    ] = "cma",
    step: Annotated[
        float | None, typer.Option(help="The share by which values are first changed.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Decides the whole search.")] = 1,
    workers: WorkersOption = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Tune a circuit to published values or your own. The same command resumes it."""
    with plain_errors():
        from normcircuit.cli import assignments, terminal
        from normcircuit.jobs.run import find_experiment

        study = find_experiment(experiment)
        elsewhere = {k: v for k, v in assignments.split(set_ or []).items() if ":" in k}
        own = [text for text in set_ or [] if ":" not in text.partition("=")[0]]
        start, task = assignments.configure(study, circuit, own, study.quick)
        result = nc.calibrate(
            study,
            start,
            parameters=assignments.ranges(parameter or []),
            targets=assignments.aims(target or []),
            budget=budget,
            method=method,
            step=step,
            repeats=repeats,
            seed=seed,
            workers=workers,
            task={**task, **elsewhere},
            out=out,
            overwrite=overwrite,
            progress=True,
        )
        print(terminal.findings(result.exhibits, result.answer))
        print(f"\nCircuit: {out / 'circuit.toml'}\nReport: {out / 'report.html'}")


def compare(
    out: OutOption,
    circuits: Annotated[
        list[str] | None,
        typer.Argument(help="Presets or TOML files; by default one for each mechanism."),
    ] = None,
    circuit: Annotated[
        list[str] | None, typer.Option(metavar="PRESET|FILE.toml", help="The same, as an option.")
    ] = None,
    set_: SetOption = None,
    repeats: Annotated[int, typer.Option(help="Presentations per condition.")] = 32,
    seeds: Annotated[int, typer.Option(help="How many seeds the intervals rest on.")] = 4,
    seed: Annotated[int, typer.Option(help="The first of them.")] = 1,
    workers: WorkersOption = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Judge mechanisms alike: divisive or not, the 2010 scorecard, model recovery, lesions."""
    with plain_errors():
        from normcircuit.cli import assignments, terminal

        result = nc.compare(
            [*(circuits or []), *(circuit or [])],
            changes=assignments.split(set_ or []),
            repeats=repeats,
            seeds=seeds,
            seed=seed,
            workers=workers,
            out=out,
            overwrite=overwrite,
            progress=True,
        )
        print(terminal.findings(result.exhibits[:1], result.answer))
        print(f"\nReport: {out / 'report.html'}")


def sweep(
    experiment: ExperimentArgument,
    out: OutOption,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="A list, as in attention.gain=1,2,3; or LOW:HIGH:COUNT, with :log if wanted.",
        ),
    ] = None,
    random: Annotated[
        int | None, typer.Option(help="Sample so many points from ranges LOW:HIGH, not a grid.")
    ] = None,
    circuit: CircuitOption = None,
    set_: SetOption = None,
    seeds: Annotated[int, typer.Option(help="How many seeds each point gets.")] = 1,
    seed: Annotated[int, typer.Option(help="The first of them.")] = 1,
    repeats: Annotated[int | None, typer.Option(help="Usable presentations per condition.")] = None,
    measure: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A row of the scorecard to draw.")
    ] = None,
    workers: WorkersOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the points on this Dask cluster.")
    ] = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Run an experiment over parameters and seeds. The same command resumes it."""
    with plain_errors():
        from normcircuit.cli import assignments, terminal
        from normcircuit.jobs.run import find_experiment

        study = find_experiment(experiment)
        base, task = assignments.configure(study, circuit, set_ or [])
        varied = assignments.split(vary or [], "--vary")
        if len(varied) < len(vary or []):
            raise UsageError("a parameter is varied twice; give all its values in one --vary")
        result = nc.sweep(
            study,
            varied,
            base,
            random=random,
            seeds=seeds,
            seed=seed,
            repeats=repeats,
            task=task,
            measures=measure or (),
            workers=workers,
            scheduler=scheduler,
            out=out,
            overwrite=overwrite,
            progress=True,
        )
        print(terminal.findings(result.exhibits, result.answer))
        print(f"\nTable: {out / 'sweep.csv'}\nReport: {out / 'report.html'}")
