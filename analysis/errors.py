"""What can be wrong with data, or with the means to read it."""

from importlib import import_module
from typing import Any


class DataError(ValueError):
    """A table or recording that cannot be analysed as given."""


class OptionError(DataError):
    """Options that do not suit the data that they were given with."""


def optional_module(name: str) -> Any:
    """Import a library of the ``nwb`` extra, or say how to get it."""
    try:
        return import_module(name)
    except ModuleNotFoundError:
        raise DataError(
            f"this needs {name}, from the nwb extra: in normcircuit's folder, run "
            "pip install '.[nwb]'"
        ) from None
