"""Times the default run against that of an earlier commit, side by side. It needs a git clone.

    python benchmarks/release.py [COMMIT [ROUNDS]]

The two alternate, with a warm cache. Exits with status 1 if the ratio of medians is over budget.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[1]
BUDGET = 1.3


def default_run(source: Path, scratch: Path, *options: str) -> float:
    """The seconds that the code in `source` takes."""
    line = [sys.executable, "-m", "normcircuit", "run", "lee-maunsell-2010", *options]
    settings = {"PYTHONPATH": str(source), "NORMCIRCUIT_CACHE": str(scratch / "cache")}
    out, start = tempfile.mkdtemp(dir=scratch), time.perf_counter()
    subprocess.run(
        [*line, "--out", out],
        cwd=source,
        env=os.environ | settings,
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - start


def main(commit: str = "1f33007", rounds: str = "3") -> int:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        archive = subprocess.run(
            ["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(scratch / "earlier", filter="data")
        sources = (scratch / "earlier", ROOT)
        for source in sources:  # Builds its simulator.
            default_run(source, scratch, "--repeats", "1")
        times = [[default_run(source, scratch) for source in sources] for _ in range(int(rounds))]
    earlier, now = map(median, zip(*times, strict=True))
    print(
        f"{commit}: {earlier:.1f} s; now: {now:.1f} s; {now / earlier:.2f} times (budget {BUDGET})"
    )
    return now / earlier > BUDGET


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
