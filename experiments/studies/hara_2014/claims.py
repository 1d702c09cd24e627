"""What the paper says of its maps, checked tile by tile in the rate model and in the sheet."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .effects import Curves
from .published import EFFECTS, RATIO

#: A tile shows an effect if that is the best of the three, and explains at least this share.
CLEAR = 0.5

_CONTRAST, _RESPONSE, _ADDITIVE = range(len(EFFECTS))
_WITHOUT, _WITH, _EVERY = slice(1), slice(1, None), slice(None)


class Claim(NamedTuple):
    """That ``all``, ``most``, ``some`` or ``none`` of some tiles show an effect."""

    figure: str
    text: str
    cells: str
    baselines: slice
    effect: int
    how_many: str
    ratios: str = "every"


CLAIMS = (
    Claim(
        "5A",
        "Best-tuned, no baseline, narrowest field: response gain",
        "best",
        _WITHOUT,
        _RESPONSE,
        "all",
        "narrowest",
    ),
    Claim(
        "5A",
        "Best-tuned, no baseline, widest field: contrast gain",
        "best",
        _WITHOUT,
        _CONTRAST,
        "all",
        "widest",
    ),
    Claim("5A", "Best-tuned, with a baseline: some offsets", "best", _WITH, _ADDITIVE, "some"),
    Claim("5B", "Population: no response gain", "population", _EVERY, _RESPONSE, "none"),
    Claim(
        "5B",
        "Population, no baseline: mostly contrast gain",
        "population",
        _WITHOUT,
        _CONTRAST,
        "most",
    ),
    Claim(
        "5B", "Population, with a baseline: mostly offsets", "population", _WITH, _ADDITIVE, "most"
    ),
    Claim(
        "6A",
        "Best-tuned, no baseline: response gain at every width",
        "best",
        _WITHOUT,
        _RESPONSE,
        "all",
    ),
    Claim(
        "6A", "Best-tuned, with a baseline: mostly response gain", "best", _WITH, _RESPONSE, "most"
    ),
    Claim(
        "6B",
        "Population, with a baseline, ratio 1.4: mostly offsets",
        "population",
        _WITH,
        _ADDITIVE,
        "most",
        "measured",
    ),
)


def check(curves: Mapping[str, Curves], ratios: Sequence[float]) -> pd.DataFrame:
    """A row for each claim: its ``tiles``, those ``showing`` the effect, and a verdict."""
    columns = {"every": range(len(ratios)), "narrowest": [0], "widest": [-1]}
    columns["measured"] = [ratios.index(RATIO)]
    rows = []
    for claim in CLAIMS:
        feature = int(claim.figure.startswith("6"))
        shares = curves[claim.cells].shares[feature, claim.baselines][:, columns[claim.ratios]]
        shares = shares[~np.isnan(shares).any(axis=-1)]
        tiles = len(shares)
        count = int(np.sum((shares.argmax(axis=1) == claim.effect) & (shares.max(axis=1) >= CLEAR)))
        met = {
            "all": count == tiles,
            "most": count > tiles / 2,
            "some": count > 0,
            "none": not count,
        }
        rows.append(
            (claim.figure, claim.text, count, tiles, met[claim.how_many] if tiles else None)
        )
    table = pd.DataFrame(rows, columns=["figure", "claim", "showing", "tiles", "holds"])
    return table.astype({"holds": "boolean"})
