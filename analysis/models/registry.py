"""The registry of rate models. A new one is a module here and an entry in `_MODULES`."""

from analysis.fit.problem import RateModel
from analysis.models import (
    carandini_heeger,
    contrast_response,
    dynamic,
    ghose_maunsell,
    hara,
    lee_maunsell,
    reynolds_heeger,
    sanayei,
    speed_and_size,
    tuned_normalization,
    tuning,
)

_MODULES = (
    *(lee_maunsell, ghose_maunsell, sanayei, reynolds_heeger, hara),
    *(tuned_normalization, carandini_heeger, dynamic, tuning, speed_and_size, contrast_response),
)
MODELS: dict[str, RateModel] = {m.name: m for module in _MODULES for m in module.MODELS}
