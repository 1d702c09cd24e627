"""The command line."""

from typing import Annotated

import typer

import normcircuit as nc
from normcircuit.commands import bench, fits, runs

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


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


app.command("list")(runs.list_)
for _command in (
    runs.parameters,
    runs.run,
    runs.report,
    fits.fit,
    runs.export,
    bench.compare,
    bench.calibrate,
):
    app.command()(_command)


def main() -> None:
    """The ``normcircuit`` command."""
    app(prog_name="normcircuit")
