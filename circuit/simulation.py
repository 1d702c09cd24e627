"""Turns a circuit and a drive into spikes."""

import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from circuit.blueprint import Blueprint
from circuit.drive import TICK, Drive, ticks
from circuit.engine.activity import Activity, Recorder
from circuit.engine.backends import Arrays, Backend, Runtime, Standalone
from circuit.engine.block_store import BlockStore
from circuit.engine.blocks import Block, split
from circuit.engine.cache import compiled
from circuit.engine.choice import FAST, usable_engine
from circuit.engine.compiler import Compiler, find_compiler, no_compiler
from circuit.engine.health import check_table, healthy
from circuit.engine.processes import in_order
from circuit.engine.step_size import advise
from circuit.errors import SimulationError
from circuit.model import Circuit
from circuit.seeds import stream

#: Called with a stage's name, the work done, and the whole of it if that is known.
Progress = Callable[[str, float, float | None], None]


class NoCompilerWarning(UserWarning):
    """The slow NumPy back end is used for want of a C++ compiler."""


def no_progress(stage: str, done: float, total: float | None) -> None:
    """Show nothing."""


@dataclass(frozen=True)
class Options:
    """How to run and what else to record. Only the `engine` changes a spike."""

    workers: int | None = None
    trace: Sequence[str] = ()
    trace_seconds: float = 60.0
    progress: Progress = no_progress
    store: BlockStore | None = None
    engine: str = FAST


def simulate(circuit: Circuit, drive: Drive, seed: int, options: Options | None = None) -> Activity:
    """Wire a network from `seed` and run the drive through it, in blocks on all cores."""
    return simulate_blueprint(circuit.blueprint(drive.layout, seed), circuit, drive, seed, options)


def simulate_blueprint(
    blueprint: Blueprint, circuit: Circuit, drive: Drive, seed: int, options: Options | None = None
) -> Activity:
    """Run a given network, with the circuit's ``simulation`` parameters and noise from `seed`."""
    options = options or Options()
    dt = circuit.si("simulation.dt")
    lead, longest = ticks(circuit.si("simulation.settle")), ticks(circuit.si("simulation.block"))
    advise(blueprint, dt)
    blocks = split(drive, longest)
    rows, length = lead + longest, drive.duration - drive.start
    engine, compiler = usable_engine(options.engine), find_compiler()
    rates = {population.rates for population in blueprint.populations}
    tuned = compiler is not None and engine == FAST
    structure = (blueprint if tuned else blueprint.stepped()).structure()
    structure |= {"dt": dt, "tick": TICK, "rows": rows}
    structure |= {"engine": engine, "tuned": tuned, "lead": lead}

    with ExitStack() as held:
        scratch = held.enter_context(_scratch())
        file = held.enter_context((scratch / "spikes").open("w+b"))
        recorder = Recorder(blueprint, dt, lead, options.trace, options.trace_seconds, file)
        structure["traced"] = recorder.traced
        backend = held.enter_context(
            _backend(structure, compiler, blueprint.values(), scratch, options.progress)
        )

        def run(block: Block) -> Arrays:
            if options.store and (kept := options.store.get(block)):
                return kept
            start = block.start - lead
            # A table has a fixed size. Its rows past the end of the block are never read.
            tables = {
                table.name: table.fill(drive, start, start + rows) for table in blueprint.tables
            }
            for table in blueprint.tables:
                shape = (rows, table.columns)
                check_table(table.name, tables[table.name], shape, table.name in rates, dt)
            noise = int(stream(seed, f"noise{block.clock}", block.start).integers(2**32))
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                output = backend.run(Path(folder), tables, noise, (block.stop - start) * TICK)
            output = healthy(output, block, dt)
            if options.store:
                options.store.put(block, output)
            return output

        options.progress("Simulating", 0, length)
        with closing(in_order(run, blocks, options.workers)) as outputs:
            for block, output in zip(blocks, outputs, strict=True):
                recorder.add(block, output)
                options.progress("Simulating", block.stop * TICK - drive.start, length)
                if recorder.runaway:  # Going on would fill the memory with meaningless spikes.
                    break
        return recorder.finish(backend.name, engine)


@contextmanager
def _scratch() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="normcircuit-") as folder:
            yield Path(folder)
    except OSError as error:
        raise SimulationError(
            f"cannot write the simulation's files: {error.strerror or error}. Make room in the "
            "output folder and in the temporary folder, which TMPDIR chooses, and repeat the "
            "command."
        ) from None


@contextmanager
def _backend(
    structure: Mapping[str, Any],
    compiler: Compiler | None,
    values: Arrays,
    scratch: Path,
    progress: Progress,
) -> Iterator[Backend]:
    if compiler is None:
        warnings.warn(no_compiler(), NoCompilerWarning, stacklevel=1)
        yield Runtime(structure, values)
        return
    with compiled(structure, compiler, lambda: progress("Compiling (once)", 0, None)) as build:
        yield Standalone(structure, build, values, scratch)
