"""The command that fits rate models."""

from pathlib import Path
from typing import Annotated

import typer

import normcircuit as nc
from normcircuit.cli.common import OutOption, OverwriteOption


def fit(
    source: Annotated[
        Path, typer.Argument(help="A run folder, an .nwb file, or a CSV, TSV or xlsx table.")
    ],
    model: Annotated[
        list[str], typer.Option(metavar="NAME", help="A model or family from 'normcircuit list'.")
    ],
    out: OutOption,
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
    overwrite: OverwriteOption = False,
) -> None:
    """Fit rate models to a run or to your own recordings, rank them, and write a report."""
    from normcircuit.cli import terminal
    from normcircuit.cli.assignments import column_names
    from normcircuit.inputs.models import find_models
    from normcircuit.store.folder import ResultFolder

    models = find_models(model)
    ResultFolder(out, "fit", overwrite).check()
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
