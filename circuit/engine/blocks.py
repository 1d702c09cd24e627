"""Cuts a drive into blocks that can be simulated independently."""

from bisect import bisect_right
from dataclasses import dataclass

from circuit.drive import TICK, Drive, ticks
from circuit.errors import CircuitError


@dataclass(frozen=True)
class Block:
    """The ticks from `start` up to `stop`."""

    start: int
    stop: int
    clock: str


def split(drive: Drive, longest: int) -> list[Block]:
    """Make blocks of at most `longest` ticks that end only at the drive's breaks."""
    start, end = ticks(drive.start), ticks(drive.duration)
    cuts = sorted(
        {start, end} | {ticks(t) for t in drive.breaks if drive.start < t < drive.duration}
    )
    blocks: list[Block] = []
    while start < end:
        beyond = bisect_right(cuts, start + longest)
        stop = cuts[beyond - 1]
        if stop == start:
            raise CircuitError(
                f"simulation.block ({longest * TICK:g} s) is shorter than a trial of "
                f"{(cuts[beyond] - start) * TICK:g} s, which cannot be cut; raise simulation.block"
            )
        blocks.append(Block(start, stop, drive.clock))
        start = stop
    return blocks
