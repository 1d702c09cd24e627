"""Model recovery: what each paper's analysis concludes when the site of attention is known.

It is about the analyses and not the circuits, so it runs on the presets of their own studies.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.data import Responses, Session, designs
from analysis.fit.fitter import fit
from analysis.models import sanayei_choice as choice
from analysis.models.registry import MODELS
from analysis.stats.descriptive import quartiles
from circuit.seeds import stream
from experiments.bench import protocol, sites
from experiments.bench.protocol import CONTRASTS, PAIRS, Rows
from experiments.core.study import Study
from experiments.studies.ghose_maunsell_2008.published import ATTENTION
from experiments.studies.lee_maunsell_2009 import LeeMaunsell2009, indices, published
from experiments.studies.lee_maunsell_2010.published import VARIANCE_EXPLAINED
from experiments.studies.sanayei_2015 import Sanayei2015
from experiments.studies.sanayei_2015.report import short

FIGURE_6, LEE, GHOSE = "Lee & Maunsell's figure 6", "Lee & Maunsell", "Ghose & Maunsell"
SANAYEI = dict(
    zip(choice.READINGS, ("Sanayei et al.", "Sanayei et al., self-consistent"), strict=True)
)
ANALYSES = (FIGURE_6, *SANAYEI.values(), GHOSE, LEE)
ORIGIN, OFFSET, UNRELATED = "line through the origin", "line misses the origin", "no correlation"
ACCEPTED, REJECTED = "equation fits", "equation fails"
SURROUND = Sanayei2015()
#: It runs on at most so many of a comparison's seeds.
SEEDS = 3

_UNMAPPED = LeeMaunsell2009(mapped=False)
_FEWEST = 4
_SAMPLES, _RESAMPLES = 50, 30
_SIGNIFICANT, _INTERCEPT = 0.05, next(t for t in published.TARGETS if t.measure == "intercept")


def levels(repeats: int) -> list[int]:
    """The numbers of repeats to try: the whole session's, and a quarter of it."""
    return [repeats // 4] * (repeats // 4 >= _FEWEST) + [repeats]


def run_mt(site: str, repeats: int, seed: int) -> dict[str, Rows]:
    """Two stimuli in the field: the MT papers' two tests, and the V4 paper's choice of model."""
    circuit = sites.matched(PAIRS.name, site)
    pairs = protocol.pairs_session(circuit, repeats, seed)
    if not (measures := PAIRS.measure(pairs, wanted=["single_modulation"])):
        return {}
    task = CONTRASTS.task(CONTRASTS.quick)
    contrasts = _UNMAPPED.record(protocol.rig(circuit, seed), task, repeats)
    effect, rows = quartiles(measures["single_modulation"])[1], []
    for count in levels(repeats):
        found = _figure_6(_first(CONTRASTS, contrasts, count), stream(seed, "samples of cells"))
        rows += _rows(FIGURE_6, site, count, effect, found)
        means = _first(PAIRS, pairs, count).means(designs.STIMULI)
        explained = fit(MODELS["lee-maunsell"], means).column("variance_explained")
        fitted = {
            ACCEPTED: int(np.sum(explained >= VARIANCE_EXPLAINED[1])),
            REJECTED: int(np.sum(explained < VARIANCE_EXPLAINED[1])),
        }
        rows += _rows(LEE, site, count, effect, fitted)
        won = choice.winners({name: fit(MODELS[f"ghose-{name}"], means) for name in ATTENTION})
        rows += _rows(
            GHOSE, site, count, effect, dict(zip(ATTENTION, won["best_by_aic"], strict=True))
        )
    return {"recovery": rows}


def run_v1(site: str, repeats: int, seed: int) -> dict[str, Rows]:
    """A bar with a surround: the V1 paper's choice among six models, in both readings of them."""
    rig = protocol.rig(sites.matched(SURROUND.name, site), seed)
    session = SURROUND.record(rig, SURROUND.task({**SURROUND.quick, "task.delay": 300}), repeats)
    if not (measures := SURROUND.measure(session)):
        return {}
    index, rows = quartiles(measures["attention_index_alone"])[1], []
    for count in levels(repeats):
        means = _first(SURROUND, session, count).means(designs.SURROUND)
        for reading, analysis in SANAYEI.items():
            won = choice.winners(choice.fit_models(means, choice.models(reading)))
            counts = dict(
                zip(
                    (short(m.removeprefix("consistent-")) for m in won["model"]),
                    won["best_by_aic"],
                    strict=True,
                )
            )
            rows += _rows(analysis, site, count, 200 * index / (1 - index), counts)
    return {"recovery": rows}


def _figure_6(responses: Responses, rng: np.random.Generator) -> Mapping[str, int]:
    """The outcomes in samples of as many units as the paper had.

    With no effect of attention the intercept is 0 too, so the correlation must come first.
    """
    curves = [indices.ContrastFits.of(part, responses) for part in indices.PARTS]
    y, x = (curve.index for curve in curves)
    dy, dx = (np.diff(curve.interval(_RESAMPLES), axis=0)[0] for curve in curves)
    outcomes = Counter(dict.fromkeys((ORIGIN, OFFSET, UNRELATED), 0))
    for _ in range(_SAMPLES):
        k = rng.permutation(len(x))[: published.CELLS]
        line = indices.line(x[k], y[k], dx[k], dy[k])
        related = line["index_correlation"] > 0 and line.get("correlation_p", 1) < _SIGNIFICANT
        at_origin = _INTERCEPT.within(line.get("intercept", np.nan))
        outcomes[UNRELATED if not related else ORIGIN if at_origin else OFFSET] += 1
    return outcomes


def _first(study: Study[Any], session: Session, count: int) -> Responses:
    """The session as it stood after `count` repeats of each condition."""
    shown = session.usable.groupby(list(study.factors)).head(count)
    return Responses.of(session, study.window, shown)


def _rows(analysis: str, site: str, repeats: int, effect: float, won: Mapping[str, int]) -> Rows:
    total = sum(won.values())
    shared = {"analysis": analysis, "site": site, "single_modulation": effect, "repeats": repeats}
    return [
        {**shared, "winner": name, "share": units / total if total else np.nan}
        for name, units in won.items()
    ]
