"""Shows a simulation's progress on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress as Bars, TaskID

from circuit.simulation import Progress, no_progress


@contextmanager
def progress_bar(shown: bool) -> Iterator[Progress]:
    """Give a callback that draws a bar for each stage, or writes plain lines into a log."""
    console = Console(stderr=True)
    if not shown:
        yield no_progress
    elif console.is_terminal or console.is_jupyter:
        with Bars(console=console, transient=True) as bars:
            yield _draw(bars)
    else:
        yield _log(console)


def _draw(bars: Bars) -> Progress:
    stages: dict[str, TaskID] = {}

    def show(stage: str, done: float, total: float | None) -> None:
        if stage not in stages:
            for earlier in stages.values():
                bars.update(earlier, visible=False)
            stages[stage] = bars.add_task(stage, total=total)
        bars.update(stages[stage], completed=done)

    return show


def _log(console: Console) -> Progress:
    written: set[str] = set()

    def show(stage: str, done: float, total: float | None) -> None:
        line = f"{stage}: {25 * int(4 * done / total + 1e-9)}%" if total else stage
        if line not in written:
            written.add(line)
            console.print(line, highlight=False)

    return show
