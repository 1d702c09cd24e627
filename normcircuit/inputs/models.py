"""Looks rate models up by name."""

from collections.abc import Sequence

from analysis.fit.problem import RateModel
from analysis.models.registry import MODELS
from circuit.errors import unknown_name
from normcircuit.errors import UsageError

Models = str | RateModel | Sequence[str | RateModel]
FAMILIES = ("ghose", "joint-ghose", "sanayei", "consistent-sanayei", "hara")


def find_models(models: Models) -> list[RateModel]:
    """Look models up by name. The name of a family stands for all of its models."""
    found: dict[str, RateModel] = {}
    for given in [models] if isinstance(models, str | RateModel) else models:
        if isinstance(given, RateModel):
            chosen = [given]
        elif given in MODELS:
            chosen = [MODELS[given]]
        elif given in FAMILIES:
            chosen = [model for name, model in MODELS.items() if name.startswith(f"{given}-")]
        else:
            message = unknown_name("model", str(given), [*MODELS, *FAMILIES])
            raise UsageError(f"{message}\n'normcircuit list' shows them all.")
        for model in chosen:
            if found.setdefault(model.name, model) is not model:
                raise UsageError(f"two different models are both named {model.name!r}")
    if not found:
        raise UsageError("name at least one model")
    return list(found.values())


def needed_columns(models: Sequence[RateModel]) -> list[str]:
    """The columns by which to find the models' stimuli in a file that has several tables."""
    return [name for model in models for name in model.design.needs]
