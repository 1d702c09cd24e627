"""Fits several models to one data set, and gathers the tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.data import Responses
from analysis.data.responses import distinct
from analysis.data.spelling import counted, label
from analysis.errors import DataError
from analysis.fit import criteria, resampling
from analysis.fit.fitted_inputs import MOST_INPUTS, with_inputs_fitted
from analysis.fit.fitter import Fit, fit
from analysis.fit.grouping import Grouped, group
from analysis.fit.problem import RateModel
from analysis.fit.recovery import confusion
from analysis.measures.spiking import spiking

DEFAULT_RESAMPLES = 200
#: So many of a design's best models are tried on one another's simulated cells.
_RIVALS = 3


@dataclass(frozen=True)
class Plan:
    """How to fit. `resamples` of None takes the default, except for costly models."""

    by: Sequence[str] = ()
    best: str | None = None
    weighted: bool | None = None
    resamples: int | None = None
    cross_validate: bool = True
    seed: int = 1


@dataclass(frozen=True, repr=False)
class Comparison:
    """Several models fitted to one data set.

    `fits`, `ranking`, `f_tests`, `conditions`, `recovery` and `measures` are the tables of those
    names in a fit folder, and `notes` say how the `data` were read and fitted. `details` pairs
    each model's arrays with the labels of its units.
    """

    source: str
    plan: Plan
    fits: pd.DataFrame
    ranking: pd.DataFrame
    f_tests: pd.DataFrame
    notes: Sequence[str]
    details: Sequence[tuple[Fit, pd.DataFrame]]
    recovery: pd.DataFrame = field(default_factory=pd.DataFrame)
    data: Responses | None = None

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.ranking['model'])}>"

    @cached_property
    def measures(self) -> pd.DataFrame:
        """Each unit's mean rate; and its Fano factor, noise correlation and latency, if known.

        They are taken within the first model's conditions, and within any factor that it pooled.
        """
        if self.data is None:
            return pd.DataFrame()
        grouped = group(self.data, self.details[0][0].model.design, self.plan.by, self.plan.best)
        table = grouped.responses.conditions
        factors = {name: table.text(name, label) for name in grouped.pooled}
        condition = distinct(pd.DataFrame({"": grouped.condition, **factors}), sort=False)[0]
        found = spiking(grouped.responses, condition)
        return grouped.labels.join(
            found.rename(columns={k: f"{k}_measured" for k in grouped.labels})
        )

    @property
    def conditions(self) -> pd.DataFrame:
        """Each unit's measured and fitted rate in each condition, for each model."""
        parts = []
        for one, labels in self.details:
            unit, condition = np.nonzero(~np.isnan(one.data.mean))
            keys = labels.iloc[unit].reset_index(drop=True).assign(model=one.model.name)
            levels = one.data.conditions.iloc[condition].reset_index(drop=True)
            arrays = {"n": one.data.repeats, "mean": one.data.mean, "sem": one.data.sem}
            values = {
                k: v[unit, condition] for k, v in (arrays | {"fitted": one.predicted}).items()
            }
            parts.append(
                keys.join(levels.drop(columns=keys.columns, errors="ignore")).assign(**values)
            )
        table = pd.concat(parts, ignore_index=True)
        return table[[name for name in table.columns if name not in values] + list(values)]


def fit_and_rank(data: Responses, models: Sequence[RateModel], plan: Plan) -> Comparison:
    """Fit every model before any resampling, so that a mistake shows early."""
    designs = list(dict.fromkeys(model.design for model in models))
    groups = {design: group(data, design, plan.by, plan.best) for design in designs}
    fits = [fit(model, groups[model.design].means, plan.weighted) for model in models]
    labels = [groups[model.design].labels for model in models]
    tables = [one.table.copy() for one in fits]
    if clash := {name for table in tables for name in table.columns} & set(labels[0].columns):
        raise DataError(f"cannot split by {min(clash)}, which is also a column of the results")
    notes = [
        *data.notes,
        *(note for grouped in groups.values() for note in _pooling(grouped)),
        *_few_repeats(fits),
        *(n for one in fits for n in one.problem.notes),
    ]
    tested = {
        name
        for m in models
        for full in m.nested_in
        if full in [o.name for o in models]
        for name in (m.name, full)
    }
    alike = [
        with_inputs_fitted(f) if plan.cross_validate or f.model.name in tested else f for f in fits
    ]
    notes += [
        f"{one.model.name} has too many inputs to fit, so they stay as measured, which counts "
        "against it in the ranking."
        for one in alike
        if (terms := one.problem.input_terms) and len(terms.points) > MOST_INPUTS
    ]

    for members in criteria.comparable(fits):
        for name in ("aic", "bic"):
            weights = criteria.information_weights(np.transpose([tables[k][name] for k in members]))
            for column, k in enumerate(members):
                tables[k][f"{name}_weight"] = weights[:, column]
    for design in designs:
        members = [k for k, model in enumerate(models) if model.design == design]
        # A model with a parameter for every condition only repeats the data.
        if plan.cross_validate and any(
            len(fits[k].problem.free) < len(fits[k].problem.points) for k in members
        ):
            scores = resampling.cross_validate([alike[k] for k in members], plan.seed)
            for k, score in zip(members, scores, strict=True):
                tables[k] = tables[k].join(score)
        for k in members:
            resamples = DEFAULT_RESAMPLES if plan.resamples is None else plan.resamples
            if plan.resamples is None and models[k].costly:
                notes.append(
                    f"{models[k].name} is slow, so it has intervals only with --bootstrap."
                )
            elif resamples:
                tables[k] = tables[k].join(resampling.intervals(fits[k], resamples, plan.seed))

    named = {one.model.name: one for one in alike}
    tests = [
        own.join(criteria.f_tests(one, named[full]), how="inner")
        for one, own in zip(alike, labels, strict=True)
        for full in one.model.nested_in
        if full in named
    ]
    rows = [own.join(_explain_gaps(table)) for own, table in zip(labels, tables, strict=True)]
    ranking = criteria.ranking(fits, tables)
    return Comparison(
        source=data.source,
        plan=plan,
        fits=pd.concat(rows, ignore_index=True),
        ranking=ranking,
        f_tests=pd.concat(tests, ignore_index=True) if tests else pd.DataFrame(),
        notes=list(dict.fromkeys(notes)),
        details=list(zip(fits, labels, strict=True)),
        recovery=_recovery(ranking, named, plan.seed),
        data=data,
    )


def _recovery(ranking: pd.DataFrame, fits: Mapping[str, Fit], seed: int) -> pd.DataFrame:
    scored = ranking[ranking["cv_variance_explained"].notna() & (ranking["rank"] <= _RIVALS)]
    rivals = [[fits[name] for name in rows["model"]] for _, rows in scored.groupby("design")]
    tables = [
        confusion(own, seed)
        for own in rivals
        if len(own) > 1 and not any(f.model.costly for f in own)
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _pooling(grouped: Grouped) -> Iterator[str]:
    """Say which other factors were averaged over, since that may not be what was meant."""
    if grouped.blanked:
        rows = counted(grouped.blanked, "row")
        yield f"In {rows}, a contrast of 0 or a mark in the column blank was read as a blank."
    if pooled := grouped.pooled:
        yield (
            f"Responses were averaged over {', '.join(pooled)}. "
            "To keep levels apart, use --where, --by or --best."
        )
    if "session" in pooled:
        yield (
            "A unit's name was taken for the same cell in every session. If the sessions have "
            "different cells, give --by session."
        )


def _explain_gaps(table: pd.DataFrame) -> pd.DataFrame:
    """Give the reason for each number that a fitted unit lacks."""
    gaps = table.select_dtypes("number").isna()
    for row in np.flatnonzero((table["status"] == "ok") & gaps.any(axis="columns")):
        names = list(gaps.columns[gaps.iloc[row]])
        reasons = dict.fromkeys(_reason(name) for name in names)
        table.loc[row, "detail"] = "; ".join(reasons)
    return table


def _reason(column: str) -> str:
    if column.endswith(("_low", "_high")):
        return "no interval without repeats that vary, or for what is not identified"
    if column == "cv_over_ceiling":
        return "no noise ceiling above 0"
    if column in ("cv_variance_explained", "noise_ceiling"):
        return "too few repeats or shared conditions to cross-validate"
    if column == "signal_to_noise":
        return "no signal-to-noise ratio without the number of repeats and their variance"
    return f"{column} is 0/0 or lacks its condition"


def _few_repeats(fits: Sequence[Fit]) -> list[str]:
    few = [
        fit
        for fit in fits
        if fit.weighted and np.any(fit.data.repeats > 1) and np.nanmedian(fit.data.repeats) < 15
    ]
    note = (
        "With under 15 repeats, weighting by sample variance biases low rates downwards and makes "
        "intervals too narrow. Compare with --weighting none."
    )
    return [note] if few else []
