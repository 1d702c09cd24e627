"""Renders a self-contained page, and saves its figures beside it."""

import base64
from collections.abc import Iterator
from pathlib import Path

import jinja2

from experiments.core.result import Panel, Reported
from normcircuit.report.painter import Painter, plain_style

PAGE = "report.html"


def write_summary(
    folder: Path, subject: str, result: Reported, panels: Iterator[Panel], opening: str = ""
) -> None:
    """Write a page of an answer, tables and figures. The figure named `opening` comes first."""
    content = {"subject": subject, "answer": result.answer, "tables": result.report_tables}
    write_page("summary.html", folder, panels, None, opening=opening, **content)


def write_page(
    template: str,
    folder: Path,
    panels: Iterator[Panel],
    painter: Painter | None = None,
    **content: object,
) -> None:
    """Write ``report.html`` and ``figures/``."""
    (folder / "figures").mkdir(exist_ok=True)
    painter, paths = painter or Painter(), []
    with plain_style():
        for panel in panels:
            paths.append((panel, folder / "figures" / f"{panel.name}.png"))
            painter.add(panel.figure, paths[-1][1])
        painter.finish()
    images = [(panel, base64.b64encode(path.read_bytes()).decode()) for panel, path in paths]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("normcircuit.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template(template).render(panels=images, **content)
    (folder / PAGE).write_text(page, encoding="utf-8")
