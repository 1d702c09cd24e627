"""Runs an experiment into a folder, keeping each block so that an interrupted run resumes."""

import sys
from pathlib import Path

from circuit.engine.block_store import BlockStore
from experiments.core.run import Run
from normcircuit.jobs import save
from normcircuit.jobs.run import Request
from normcircuit.store import runs
from normcircuit.store.folder import UNFINISHED
from normcircuit.store.journal import journal


def run_into(request: Request, folder: Path, overwrite: bool) -> tuple[Run, Path]:
    """Simulate and save. Gives the run and the path of its report."""
    plan = {
        "experiment": request.study.definition or request.study.name,
        "circuit": request.circuit.to_toml(),
        "task": request.task.formatted(),
        **{"seed": request.seed, "repeats": request.repeats, "trace": request.options.trace},
    }
    blocks = folder / f"{UNFINISHED}.blocks"
    with journal(folder, runs.MANIFEST, plan, overwrite):
        if kept := len(list(blocks.glob("*.npz"))):
            print(f"Resuming: {kept} blocks were already simulated", file=sys.stderr)
        done = request.run(progress=True, store=BlockStore(blocks))
        print("Fitting, and writing the report", file=sys.stderr)
        return done, save.write_run(done, folder, overwrite, resuming=True)
