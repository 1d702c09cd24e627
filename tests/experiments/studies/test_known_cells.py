"""Each paper's analysis on cells that its own equations made, as the reports show it."""

from types import SimpleNamespace

import numpy as np
import pytest

from analysis.models import sanayei_choice
from experiments.studies.ghose_maunsell_2008 import recovery as ghose
from experiments.studies.lee_maunsell_2009 import recovery as lee_2009
from experiments.studies.lee_maunsell_2010 import recovery as lee_2010
from experiments.studies.sanayei_2015 import recovery as sanayei
from experiments.studies.shared.recovery import paragraph

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("study", "exact", "biased"),
    [
        (lee_2010, ".", None),
        (ghose, "jointly", "n (the paper's order)"),
        (sanayei, "self-consistent", "alpha (additive, outside, paper's reading)"),
        (lee_2009, None, "alpha"),
    ],
)
def test_the_truth_comes_back_or_the_report_says_by_how_much_it_does_not(study, exact, biased):
    table = study.table(400)
    if exact:
        rows = table[table["quantity"].str.contains(exact)]
        np.testing.assert_allclose(rows["without_noise"], rows["true"], rtol=1e-3)
        np.testing.assert_allclose(rows["with_noise"], rows["true"], rtol=0.1)
    (text,) = paragraph(SimpleNamespace(tables={"recovery": table}))
    assert (f"{biased} by " if biased else "to within 10%") in text


def test_only_the_consistent_models_find_attention_inside_normalization(monkeypatch):
    monkeypatch.setattr(sanayei_choice, "CELLS", 20)
    table = sanayei_choice.confusion(401).set_index(["generated_by", "reading"])
    assert table.loc[("multiplicative, inside", "consistent")].tolist() == [0, 0]
    assert table["called_outside"]["multiplicative, outside", "consistent"] > 0.6
    assert table["called_outside"]["additive, outside", "consistent"] > 0.9
    assert table["called_additive"]["multiplicative, inside", "paper"] > 0.5
