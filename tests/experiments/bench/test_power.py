"""The cells and repeats that a measurement needs, against closed forms and made-up sessions."""

import numpy as np
import pandas as pd
import pytest

from analysis.data import Session
from analysis.data.pairs import LEVELS
from experiments.bench import measurements
from experiments.bench.power import Contest

FIRST, SECOND = "switch at onset", "attention's slope"


def table(means, variances=(0, 1, 0)):
    rows = [
        ("intact", measure, circuit, seed, mean, 10**9, *variances)
        for measure, own in means.items()
        for circuit, mean in zip("abc", own, strict=False)
        for seed in range(3)
    ]
    names = ["lesion", "measure", "circuit", "seed", "change", "repeats"]
    return pd.DataFrame(rows, columns=[*names, *measurements.VARIANCES])


def test_the_repeats_are_those_of_the_textbook_formula():
    # (1.96 + 0.84)^2 / 0.6^2 is 21.8, and the next size that is tried is 24.
    row = Contest(table({FIRST: (0, 0.6)}), ["a", "b"], 48).separation.iloc[0]
    assert (row["cells"], row["repeats"]) == (8, 24)
    assert row["power"] == pytest.approx(0.836, abs=0.001)


def test_variance_among_cells_asks_for_cells_and_not_repeats():
    row = Contest(table({FIRST: (0, 0.6)}, (1, 0, 0)), ["a", "b"], 48).separation.iloc[0]
    assert (row["cells"], row["repeats"]) == (24, 4)


def test_the_ranking_prefers_what_parts_every_pair_and_leaves_plain_rates_out():
    means = {FIRST: (0, 0, 50), SECOND: (0, 3, 6), "units at rest": (0, 100, 200)}
    found = Contest(table(means), ["a", "b", "c"], 48).separation
    assert list(found["measure"]) == [SECOND, FIRST]
    assert pd.isna(found["cells"][1])


def test_two_measurements_name_three_circuits_at_the_stated_power():
    means = {FIRST: (0, 0, 1), SECOND: (0, 1, 0)}
    proposal = Contest(table(means), ["a", "b", "c"], 48).proposal
    rng = np.random.default_rng(1)
    for k, circuit in enumerate("abc"):
        named = [
            proposal.name(
                {m: rng.normal(own[k], proposal.repeats**-0.5) for m, own in means.items()}
            )
            for _ in range(1000)
        ]
        assert 0.8 < named.count(circuit) / 1000 < 0.97


def test_circuits_that_are_alike_are_not_said_to_differ():
    proposal = Contest(table({FIRST: (1, 1, 9)}), ["a", "b", "c"], 48).proposal
    assert proposal.duels[0].power < 0.05
    assert [proposal.name({FIRST: value}) for value in (0.9, 1.1, 9)] == [None, None, "c"]


def test_resampling_gives_the_variance_of_poisson_cells():
    rng, repeats, rates = np.random.default_rng(1), 30, np.linspace(20, 60, 20)
    shown = pd.MultiIndex.from_product([range(repeats), *LEVELS.values()], names=["k", *LEVELS])
    shown = shown.to_frame(index=False).assign(onset=lambda t: 0.3 * np.arange(len(t)))
    end = 0.3 * len(shown)
    trains = {f"u{k}": rng.uniform(0, end, rng.poisson(r * end)) for k, r in enumerate(rates)}
    cells, shared, own = measurements.variances(Session.from_times(trains, shown), rng)[
        "units at rest"
    ]
    poisson = rates.mean() / 0.2
    assert cells == pytest.approx(rates.var() + poisson / repeats, rel=0.35)
    assert shared == pytest.approx(poisson / len(rates), rel=0.6)
    assert own < 2 * poisson
