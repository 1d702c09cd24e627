"""Where the points of a sweep run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from importlib import import_module
from typing import Any

from joblib import Parallel, delayed

from circuit.engine.processes import available_cores
from circuit.errors import SimulationError
from normcircuit.errors import UsageError
from normcircuit.jobs.sweep.worker import CRASH, failure, run_point

#: A run's number, point and seed.
Job = tuple[int, Mapping[str, object], int]
Results = Generator[tuple[int, dict[str, Any]], None, None]

_CONNECT_SECONDS = 10
_RESUME = "What had finished is kept, and the same command goes on from there."


def _numbered(shared: Mapping[str, Any], job: Job) -> tuple[int, dict[str, Any]]:
    return job[0], run_point(shared, job[1], job[2])


def locally(shared: Mapping[str, Any], jobs: Sequence[Job], workers: int | None) -> Results:
    """Each worker is a process, so that the analyses run side by side too."""
    count = min(workers or available_cores(), max(len(jobs), 1))
    parallel = Parallel(count, return_as="generator_unordered", batch_size=1)
    try:
        yield from parallel(delayed(_numbered)(shared, job) for job in jobs)
    except BrokenExecutor:
        raise SimulationError(f"A worker died, perhaps for lack of memory. {_RESUME}") from None


def on_cluster(shared: Mapping[str, Any], jobs: Sequence[Job], address: str) -> Results:
    """Dask gives a dead worker's points to the others. Each worker builds its own simulator."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise UsageError("--scheduler needs Dask: pip install 'normcircuit[cluster]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        futures = {client.submit(_numbered, shared, job, pure=False): job[0] for job in jobs}
        for future in distributed.as_completed(futures, loop=client.loop):
            if future.cancelled() or future.status == "lost":
                raise SimulationError(f"The Dask scheduler was lost. {_RESUME}")
            if problem := future.exception():
                yield futures[future], failure(f"on the cluster: {problem}", CRASH)
            else:
                yield future.result()
