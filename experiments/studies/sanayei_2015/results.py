"""The paper's analysis, from spikes to the scorecard, and its model choice at each site."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from analysis.data import ConditionMeans, Responses, Session, designs
from analysis.errors import DataError
from analysis.fit.fitter import Fit
from experiments.core.result import Result, fit_table, usual_tables
from . import published, selection
from .published import CONDITIONS, OTHER_SITE
from .recordings import RECORDED
from .tuning import Tuning


@dataclass(frozen=True)
class SurroundResult(Result):
    """The result, with the arrays that its figures need.

    `tuning` is by attention site, the circuit's own first. `modelled` and `fit` are of the
    `winner`, the narrow-field model that wins most units. All three are None if the data lack what
    the models need.
    """

    tuning: Mapping[str, Tuning]
    modelled: Tuning | None
    winner: str | None
    fit: Fit | None = None

    @property
    def site(self) -> str:
        return next(iter(self.tuning))

    def name(self, site: str) -> str:
        """What a figure or a table calls the data at a site."""
        return "recordings" if site == RECORDED else f"circuit: {site}"

    def choice(self, site: str, among: str = "narrow") -> pd.DataFrame:
        """What each model won at a site, among the six ``narrow`` models or ``all`` 18."""
        if (table := self.tables.get("model_choice")) is None:
            raise DataError("the models could not be fitted")
        return table[(table["site"] == site) & (table["among"] == among)]


def score(session: Session, means: ConditionMeans) -> SurroundResult:
    """Fit all 18 models to every unit, at each site."""
    own, by_site = str(session.usable["site"].iloc[0]), {}
    others = session.presentations[session.presentations["excluded"] == OTHER_SITE]
    for site, rows in others.groupby("site", sort=False):
        found = Responses.of(session, session.window or published.WINDOW, rows).means(
            designs.SURROUND
        )
        if len(found.conditions) == len(CONDITIONS):
            by_site[str(site)] = found
    by_site = {own: means, **by_site}
    tuning = {site: Tuning.of(found, found.mean) for site, found in by_site.items()}
    curves = [fit_table(session.units, [f]).assign(curve=k) for k, f in tuning[own].fits.items()]
    of_curves = {"tuning_fits": pd.concat(curves, ignore_index=True), "anova": tuning[own].anova()}
    try:
        fitted = {site: selection.fit_models(found) for site, found in by_site.items()}
    except DataError as error:
        tables = usual_tables(session.units, [], published.TARGETS, tuning[own].measures())
        omitted = [f"The 18 models could not be fitted: {str(error).partition(': ')[2]}."]
        return SurroundResult(session, tables | of_curves, tuning, None, None, omitted=omitted)
    choice = pd.concat(
        selection.winners(models, names).assign(site=site, among=among)
        for site, models in fitted.items()
        for among, names in (("narrow", selection.NARROW), ("all", selection.EVERY))
    )
    narrow = choice[: len(selection.NARROW)]
    winner = narrow["model"].iloc[int(narrow["best_by_aic"].argmax())]
    modelled = Tuning.of(means, fitted[own][winner].with_inputs())

    values = tuning[own].measures() | {
        f"{word}_share": selection.share(narrow, word) for word in ("unnormalized", "additive")
    }
    tables = usual_tables(
        session.units, fitted[own].values(), published.TARGETS, values, modelled.measures()
    )
    for criterion in ("aic", "bic"):
        tables["fits"][f"{criterion}_weight"] = selection.weights(
            fitted[own], selection.EVERY, criterion
        ).T.ravel()
    model_choice = choice[["site", "among", *narrow.columns[:-2]]].reset_index(drop=True)
    tables |= {**of_curves, "model_choice": model_choice}
    return SurroundResult(session, tables, tuning, modelled, winner, fitted[own][winner])
