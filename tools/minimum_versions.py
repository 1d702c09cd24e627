"""Prints pip constraints that hold each declared dependency at its minimum.

python tools/minimum_versions.py > constraints.txt
"""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for line in (*project["dependencies"], *extras["cluster"], *extras["nwb"]):
    name, lowest, marker = re.fullmatch(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)[^;]*(;.*)?", line).groups(
        ""
    )
    print(f"{name}=={lowest}{marker}")
