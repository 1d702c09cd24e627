"""The registry of experiments. A new one is a sub-package here and an entry in `EXPERIMENTS`."""

from typing import Any

from experiments.core.result import Experiment
from experiments.studies import (
    canonical,
    ghose_maunsell_2008,
    hara_2014,
    lee_maunsell_2009,
    lee_maunsell_2010,
    plaids,
    sanayei_2015,
)

_STUDIES = (
    lee_maunsell_2010,
    lee_maunsell_2009,
    ghose_maunsell_2008,
    sanayei_2015,
    hara_2014,
    plaids,
    canonical,
)

EXPERIMENTS: dict[str, Experiment[Any]] = {s.EXPERIMENT.name: s.EXPERIMENT for s in _STUDIES}
