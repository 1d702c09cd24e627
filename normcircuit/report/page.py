"""Renders a self-contained page, and saves its figures beside it."""

import base64
import warnings
from collections.abc import Iterator
from pathlib import Path

import jinja2
import matplotlib.style
from matplotlib.figure import Figure

from experiments.core.result import Panel, Reported

PAGE = "report.html"
_DPI = 140


def write_summary(folder: Path, subject: str, result: Reported, panels: Iterator[Panel]) -> None:
    """Write a page of an answer, tables and figures."""
    content = {"subject": subject, "answer": result.answer, "tables": result.report_tables}
    write_page("summary.html", folder, panels, **content)


def write_page(template: str, folder: Path, panels: Iterator[Panel], **content: object) -> None:
    """Write ``report.html`` and ``figures/``. Each figure is drawn as `panels` yields it."""
    (folder / "figures").mkdir(exist_ok=True)
    images = []
    # The page looks the same under any matplotlibrc.
    with matplotlib.style.context("default"), warnings.catch_warnings():
        # A name in a script that the plot's font lacks is still right in the tables.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for panel in panels:
            path = folder / "figures" / f"{panel.name}.png"
            _save(panel.figure, path)
            images.append((panel, base64.b64encode(path.read_bytes()).decode()))
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("normcircuit.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template(template).render(panels=images, **content)
    (folder / PAGE).write_text(page, encoding="utf-8")


def _save(figure: Figure, path: Path) -> None:
    # Left to lay a figure out, savefig draws it twice.
    figure.set_dpi(_DPI)
    if layout := figure.get_layout_engine():
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(path, dpi=_DPI, pil_kwargs={"compress_level": 3})
