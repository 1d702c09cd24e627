"""The paper's analysis, from spikes to the scorecard, and its model choice at each site."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Responses, Session, designs
from experiments.core.result import Result, by_unit, fit_table
from experiments.core.scorecard import scorecard
from experiments.studies.sanayei_2015 import published, selection
from experiments.studies.sanayei_2015.schedule import CONDITIONS, OTHER_SITE
from experiments.studies.sanayei_2015.tuning import Tuning


@dataclass(frozen=True)
class SurroundResult(Result):
    """The result, with the arrays that its figures need.

    `tuning` is by attention site, the circuit's own first. `modelled` is of the `winner`, the
    narrow-field model that wins most units.
    """

    tuning: Mapping[str, Tuning]
    modelled: Tuning
    winner: str

    @property
    def site(self) -> str:
        return next(iter(self.tuning))

    def choice(self, site: str, among: str = "narrow") -> pd.DataFrame:
        """What each model won at a site, among the six ``narrow`` models or ``all`` 18."""
        table = self.tables["model_choice"]
        return table[(table["site"] == site) & (table["among"] == among)]


def responses(session: Session) -> pd.DataFrame:
    """A row for each unit and trial, with the circuit's own attention."""
    conditions = ("orientation", "surround", "attend")
    return Responses.of(session, published.WINDOW).table(conditions)


def summarise(session: Session, shown: pd.DataFrame | None = None) -> ConditionMeans:
    """Each unit's mean in every condition."""
    return Responses.of(session, published.WINDOW, shown).means(designs.SURROUND)


def measure(session: Session) -> Mapping[str, ArrayLike]:
    """Table 1 and figure 5."""
    summary = summarise(session)
    return Tuning.of(summary, summary.mean).measures()


def analyse(session: Session) -> SurroundResult:
    """Fit all 18 models to every unit, at each site."""
    shown = session.presentations[session.presentations["excluded"].isin(["", OTHER_SITE])]
    summaries = {str(k): summarise(session, rows) for k, rows in shown.groupby("site", sort=False)}
    summaries = {k: s for k, s in summaries.items() if len(s.conditions) == len(CONDITIONS)}
    tuning = {site: Tuning.of(summary, summary.mean) for site, summary in summaries.items()}
    fitted = {site: selection.fit_models(summary) for site, summary in summaries.items()}
    choice = pd.concat(
        selection.winners(models, names).assign(site=site, among=among)
        for site, models in fitted.items()
        for among, names in (("narrow", selection.NARROW), ("all", selection.EVERY))
    )
    own, narrow = next(iter(summaries)), choice[: len(selection.NARROW)]
    winner = narrow["model"].iloc[int(narrow["best_by_aic"].argmax())]
    modelled = Tuning.of(summaries[own], fitted[own][winner].with_inputs())

    values = tuning[own].measures() | {
        f"{word}_share": selection.share(narrow, word) for word in ("unnormalized", "additive")
    }
    every = fit_table(session.units, fitted[own].values())
    for criterion in ("aic", "bic"):
        every[f"{criterion}_weight"] = selection.weights(
            fitted[own], selection.EVERY, criterion
        ).T.ravel()
    curves = [fit_table(session.units, [f]).assign(curve=k) for k, f in tuning[own].fits.items()]
    tables = {
        "responses": responses(session),
        "fits": every,
        "tuning_fits": pd.concat(curves, ignore_index=True),
        "anova": tuning[own].anova(),
        "model_choice": choice[["site", "among", *narrow.columns[:-2]]].reset_index(drop=True),
        "measures": by_unit(session.units, values),
        "scorecard": scorecard(published.TARGETS, values, modelled.measures()),
    }
    return SurroundResult(session, "ok", tables, tuning, modelled, winner)
