"""Makes the bench's presets, and the record of their searches.

Usage: python tools/calibrate_presets.py OUT [NAME]...

Run it in a clone. A name is that of a file in tools/starts, such as somatic; by default it makes
all nine, in about half an hour on two cores. OUT keeps each calibration, and lets it resume.
"""

import json
import subprocess
import sys
from pathlib import Path

from experiments.bench.scorecards import CANONICAL, CONTRAST, FITTED

ROOT = Path(__file__).resolve().parents[1]
RECORDS = ROOT / "experiments" / "bench" / "presets.json"
#: What each is, and the groups of held-out tests that were in view when its wiring was chosen.
PRESETS = {
    "two-class": (
        "dendritic shunting, with local and lateral pools",
        [CONTRAST, FITTED, CANONICAL],
    ),
    "dendritic": ("dendritic shunting, with lateral pools alone", [CONTRAST, FITTED, CANONICAL]),
    "shared-dendrite": ("shunting of one shared dendrite", [FITTED]),
    "feedback": ("feedback from the units, which shunts a shared dendrite", []),
    "somatic": ("somatic shunting, by pools that hear both locations", []),
    "stabilized": ("a stabilized supralinear network on a ring", [CONTRAST]),
    "balanced": ("a balanced, noisy background", []),
    "depression": ("synaptic depression", []),
    "subtractive": ("subtractive inhibition", []),
}


def make(name: str, out: Path) -> None:
    command = ["calibrate", "--circuit", f"tools/starts/{name}.toml", "--budget", "540"]
    line = [sys.executable, "-m", "normcircuit", *command, "--out", str(out)]
    subprocess.run(line, cwd=ROOT, check=True)
    what, in_view = PRESETS[name]
    heading = f"# MT by {what}, for the bench.\n# From: normcircuit {' '.join(command)}\n\n"
    preset = ROOT / "circuit" / "presets" / f"mt-{name}.toml"
    preset.write_text(heading + (out / "circuit.toml").read_text("utf-8"), "utf-8")
    records = json.loads(RECORDS.read_bytes())
    outcome = json.loads((out / "calibration.json").read_bytes())["outcome"]
    records[preset.stem] = outcome | {"in_view": in_view}
    RECORDS.write_text(json.dumps(records, indent=1, sort_keys=True) + "\n", "utf-8")


if __name__ == "__main__":
    for chosen in sys.argv[2:] or PRESETS:
        make(chosen, Path(sys.argv[1]).absolute() / chosen)
