"""Model recovery: what each paper's analysis concludes when the site of attention is known."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.data import ConditionMeans, Responses, Session, designs
from analysis.data.designs import Design
from analysis.fit.fitter import fit
from analysis.models import sanayei_choice as choice
from analysis.models.registry import MODELS
from analysis.stats.descriptive import quartiles
from circuit.model import Circuit
from experiments.bench import protocol
from experiments.bench.protocol import PAIRS, Rows
from experiments.core.study import Study
from experiments.studies.ghose_maunsell_2008.published import ATTENTION
from experiments.studies.lee_maunsell_2010.published import VARIANCE_EXPLAINED
from experiments.studies.sanayei_2015 import Sanayei2015
from experiments.studies.sanayei_2015.report import short

#: Whether attention at each site passes through the normalization pools.
THROUGH_POOLS = {"pools": True, "afferents": True, "output": False, "additive": False}
#: Gains under which each site but the pools raises the response to a lone stimulus by some 10%.
_GAINS = {
    "pairs": {"pools": 2.2, "afferents": 1.3, "output": 1.12, "additive": 2},
    "surround": {"pools": 1.6, "afferents": 1.3, "output": 1.12, "additive": 1.6},
}
_CURRENT = 17

LEE, GHOSE, SANAYEI = "Lee & Maunsell", "Ghose & Maunsell", "Sanayei et al."
ACCEPTED, REJECTED = "equation fits", "equation fails"
_FEWEST = 4


def levels(repeats: int) -> list[int]:
    """The numbers of repeats to try: the whole session's, and up to three halvings of it."""
    return sorted({repeats} | {repeats >> k for k in range(4) if repeats >> k >= _FEWEST})


def at_site(circuit: Circuit, design: str, site: str) -> Circuit:
    """A circuit with attention at one site alone."""
    changes = {"attention.site": site, "attention.gain": _GAINS[design][site]}
    return circuit.replace(changes | {"attention.current": _CURRENT})


def run_pairs(circuit: Circuit, site: str, repeats: int, seed: int) -> dict[str, Rows]:
    """Two stimuli in the field: the MT papers' test of fit, and the V4 paper's choice of model."""
    session = protocol.pairs_session(at_site(circuit, "pairs", site), repeats, seed)
    if not (measures := PAIRS.measure(session)):
        return {}
    effect, rows = quartiles(measures["single_modulation"])[1], []
    for count in levels(repeats):
        means = _first(PAIRS, session, designs.STIMULI, count)
        explained = fit(MODELS["lee-maunsell"], means).column("variance_explained")
        fitted = {
            ACCEPTED: explained >= VARIANCE_EXPLAINED[1],
            REJECTED: explained < VARIANCE_EXPLAINED[1],
        }
        rows += _rows(
            LEE, site, count, effect, {name: int(np.sum(units)) for name, units in fitted.items()}
        )
        won = choice.winners({name: fit(MODELS[f"ghose-{name}"], means) for name in ATTENTION})
        rows += _rows(
            GHOSE, site, count, effect, dict(zip(ATTENTION, won["best_by_aic"], strict=True))
        )
    return {"recovery": rows}


def run_surround(circuit: Circuit, site: str, repeats: int, seed: int) -> dict[str, Rows]:
    """A bar with a surround: the V1 paper's choice among its six narrow-field models."""
    study = Sanayei2015()
    rig = protocol.rig(at_site(circuit, "surround", site), seed)
    session = study.record(rig, study.task({**study.quick, "task.delay": 300}), repeats)
    if not (measures := study.measure(session)):
        return {}
    index = quartiles(measures["attention_index_alone"])[1]
    rows = []
    for count in levels(repeats):
        means = _first(study, session, designs.SURROUND, count)
        won = choice.winners(choice.fit_models(means, choice.models("paper")))
        counts = dict(zip(map(short, won["model"]), won["best_by_aic"], strict=True))
        rows += _rows(SANAYEI, site, count, 200 * index / (1 - index), counts)
    return {"recovery": rows}


def _first(study: Study[Any], session: Session, design: Design, count: int) -> ConditionMeans:
    """The session as it stood after `count` repeats of each condition."""
    shown = session.usable.groupby(list(study.factors)).head(count)
    return Responses.of(session, study.window, shown).means(design)


def _rows(analysis: str, site: str, repeats: int, effect: float, won: Mapping[str, int]) -> Rows:
    total = sum(won.values())
    shared = {"analysis": analysis, "site": site, "single_modulation": effect, "repeats": repeats}
    return [
        {**shared, "winner": name, "share": units / total if total else np.nan}
        for name, units in won.items()
    ]
