"""What the commands print."""

import textwrap
from collections.abc import Iterable, Sequence

from analysis.fit.study import Comparison
from analysis.models.registry import MODELS
from circuit.attention import SITES
from circuit.files import preset_names, preset_summary
from circuit.mechanisms import MECHANISMS
from circuit.parameters import Settings
from experiments import EXPERIMENTS
from experiments.base import Answer, Exhibit
from normcircuit.model_names import FAMILIES
from normcircuit.report import fit_summary, scorecard
from normcircuit.runs import Run

_WIDTH = 100


def summary(run: Run) -> str:
    """A run's answer and scorecard."""
    answer = run.answer
    rows = [
        (row.label, row.simulated, row.published, row.range, row.role, row.verdict, row.basis)
        for row in scorecard.rows(run.scorecard)
    ]
    header = (
        "Measure (median over units)",
        "circuit",
        "published",
        "range",
        "role",
        "within",
        "basis",
    )
    if run.state != "ok":
        return "\n".join(textwrap.fill(t, _WIDTH) for t in (answer.headline, *answer.paragraphs))
    return (
        f"{_columns([header, *rows], right=(1, 2, 3))}\n\n{textwrap.fill(answer.headline, _WIDTH)}"
    )


def comparison(result: Comparison) -> str:
    """The ranking of fitted models, the answer, and how the data were read."""
    answer = fit_summary.answer(result)
    lines = [answer.headline, *answer.paragraphs, *(f"note: {note}" for note in result.notes)]
    text = "\n".join(textwrap.fill(line, _WIDTH, break_on_hyphens=False) for line in lines)
    return f"{_columns(fit_summary.ranking_rows(result), right=range(2, 10))}\n\n{text}"


def findings(exhibits: Sequence[Exhibit], answer: Answer) -> str:
    """Tables, and then the answer."""
    tables = [_columns([list(e.table.columns), *e.table.to_numpy().tolist()]) for e in exhibits]
    texts = [
        textwrap.fill(text, _WIDTH, break_on_hyphens=False)
        for text in (answer.headline, *answer.paragraphs)
    ]
    return "\n\n".join([*tables, *texts])


def catalogue() -> str:
    """The experiments, presets and rate models."""
    sections: dict[str, Sequence[Sequence[str]]] = {
        "Experiments": [(e.name, f"{e.title} ({e.citation})") for e in EXPERIMENTS.values()],
        "Circuit presets": [(name, preset_summary(name)) for name in preset_names()],
        "Mechanisms": [(name, mechanism.summary) for name, mechanism in MECHANISMS.items()],
        "Attention sites, for --set attention.site=": [
            (name, f"Attention scales {what}") for name, what in SITES.items()
        ],
        "Rate models, with the design whose columns each reads": [
            (m.name, m.design.name, m.summary) for m in MODELS.values()
        ],
        "Families of rate models": [(name, f"Every {name}-... model") for name in FAMILIES],
    }
    return "\n\n".join(
        f"{title}\n{textwrap.indent(_columns(rows), '  ')}" for title, rows in sections.items()
    )


def parameters(groups: Iterable[Settings]) -> str:
    """Each parameter's value, range and meaning."""
    rows = [
        (name, parameter.format(settings[name]), parameter.range, parameter.meaning)
        for settings in groups
        for name, parameter in settings.parameters.items()
    ]
    return _columns([("parameter", "value", "range", "meaning"), *rows])


def _columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Plain aligned text, which neither wraps nor cuts a number in a narrow terminal or a log."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )
