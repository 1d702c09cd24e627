"""Writes plain data as TOML."""

import json
from collections.abc import Mapping


def value(data: object) -> str:
    """A number, string, list or table, on one line. JSON's numbers and strings are TOML's too."""
    if isinstance(data, Mapping):
        return (
            "{ " + ", ".join(f"{value(key)} = {value(item)}" for key, item in data.items()) + " }"
        )
    if isinstance(data, list | tuple):
        return f"[{', '.join(map(value, data))}]"
    return json.dumps(data, ensure_ascii=False).replace("\x7f", "\\u007f")
