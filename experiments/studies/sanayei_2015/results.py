"""The paper's analysis, from spikes to the scorecard, and its model choice at each site."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from analysis.data import ConditionMeans, Responses, Session, designs
from experiments.core.result import Result, fit_table, usual_tables
from . import published, selection
from .published import CONDITIONS, OTHER_SITE
from .tuning import Tuning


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


def score(session: Session, means: ConditionMeans) -> SurroundResult:
    """Fit all 18 models to every unit, at each site."""
    others = session.presentations[session.presentations["excluded"] == OTHER_SITE]
    shown = pd.concat([session.usable, others])  # So the circuit's own site comes first.
    by_site = {
        str(site): Responses.of(session, published.WINDOW, rows).means(designs.SURROUND)
        for site, rows in shown.groupby("site", sort=False)
    }
    by_site = {k: s for k, s in by_site.items() if len(s.conditions) == len(CONDITIONS)}
    tuning = {site: Tuning.of(own, own.mean) for site, own in by_site.items()}
    fitted = {site: selection.fit_models(own) for site, own in by_site.items()}
    choice = pd.concat(
        selection.winners(models, names).assign(site=site, among=among)
        for site, models in fitted.items()
        for among, names in (("narrow", selection.NARROW), ("all", selection.EVERY))
    )
    own, narrow = next(iter(by_site)), choice[: len(selection.NARROW)]
    winner = narrow["model"].iloc[int(narrow["best_by_aic"].argmax())]
    modelled = Tuning.of(by_site[own], fitted[own][winner].with_inputs())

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
    curves = [fit_table(session.units, [f]).assign(curve=k) for k, f in tuning[own].fits.items()]
    tables |= {
        "tuning_fits": pd.concat(curves, ignore_index=True),
        "anova": tuning[own].anova(),
        "model_choice": choice[["site", "among", *narrow.columns[:-2]]].reset_index(drop=True),
    }
    return SurroundResult(session, tables, tuning, modelled, winner)
