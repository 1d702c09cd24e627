"""The commands that run many circuits."""

from typing import Annotated

import typer

import normcircuit as nc
from normcircuit.commands.common import (
    CircuitOption,
    ExperimentArgument,
    OutOption,
    OverwriteOption,
    SetOption,
    WorkersOption,
    plain_errors,
)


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
            help="A row of the scorecard to aim at; by default every calibrated one.",
        ),
    ] = None,
    budget: Annotated[int, typer.Option(help="Circuits to try.")] = 360,
    repeats: Annotated[int, typer.Option(help="Presentations per condition for each.")] = 6,
    seed: Annotated[int, typer.Option(help="Decides the whole search.")] = 1,
    workers: WorkersOption = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Tune a circuit to published values or your own. The same command resumes it."""
    with plain_errors():
        from normcircuit import assignments, terminal
        from normcircuit.running import find_experiment

        study = find_experiment(experiment)
        start, task = assignments.configure(study, circuit, set_ or [], study.quick)
        result = nc.calibrate(
            study,
            start,
            parameters=assignments.ranges(parameter or []),
            targets=assignments.aims(target or []),
            budget=budget,
            repeats=repeats,
            seed=seed,
            workers=workers,
            task=task,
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
        from normcircuit import assignments, terminal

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
