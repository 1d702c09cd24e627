"""The bench on which an experiment records: one wired circuit, and one clock."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from analysis.data.session import Recording
from circuit.drive import Drive
from circuit.engine.activity import Activity
from circuit.model import Circuit
from circuit.simulation import Options, simulate
from experiments.observers.readout import Maker, RidgeReadout


@dataclass(frozen=True)
class Schedule:
    """A session, as the experimenter's table and as what the circuit is shown."""

    presentations: pd.DataFrame
    drive: Drive


@dataclass(frozen=True)
class Session:
    """All that an analysis sees. `runaway` says why a recording was stopped early, if it was.

    `behaviour` holds what an observer did, if there was one, by the names of its files.
    """

    recording: Recording
    presentations: pd.DataFrame
    runaway: str | None = None
    behaviour: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def usable(self) -> pd.DataFrame:
        """The presentations that were not excluded."""
        return self.presentations[self.presentations["excluded"] == ""]

    @property
    def units(self) -> list[str]:
        """The recorded excitatory units."""
        return self.recording.names("excitatory")

    def interneurons(self, pool: str) -> dict[int, list[str]]:
        """The cells of the ``lateral`` or the ``local`` pool at each location."""
        cells = self.recording.units
        cells = cells[cells["kind"] == "interneuron"]
        # Runs of version 0.1 have no such column, and lateral pools alone.
        cells = cells[cells.reindex(columns=["pool"], fill_value="lateral")["pool"] == pool]
        return {
            int(k): list(cells["unit"][cells["location"] == k]) for k in cells["location"].unique()
        }


class Rig:
    """Shows drives to a circuit, one after another. `readout` makes an observer's classifiers."""

    def __init__(
        self,
        circuit: Circuit,
        seed: int,
        options: Options | None = None,
        readout: Maker | None = None,
    ) -> None:
        self.circuit, self.seed, self.options = circuit, seed, options or Options()
        self.readout = readout or RidgeReadout
        self._stretches: list[Activity] = []

    @property
    def period(self) -> float:
        """Degrees after which the circuit's tuning repeats. Null is half of it from preferred."""
        return float(self.circuit["afferents.period"])

    @property
    def runaway(self) -> str | None:
        """Why the last drive was stopped, if it was. Nothing more should then be shown."""
        return self._stretches[-1].runaway

    def show(self, drive: Drive, stage: str = "Simulating") -> Recording:
        """Simulate a drive that starts where the last one ended, and give its spikes alone."""
        self._stretches.append(found := self._simulate(drive, stage))
        return Recording(found.cells, found.spikes, found.dt)

    def practise(self, drive: Drive) -> Recording | None:
        """Simulate on a clock of its own, and keep nothing. None if the circuit ran away."""
        found = self._simulate(replace(drive, clock="practice"), "Practising")
        return None if found.runaway else Recording(found.cells, found.spikes, found.dt)

    def _simulate(self, drive: Drive, stage: str) -> Activity:
        def progress(name: str, done: float, total: float | None) -> None:
            self.options.progress(stage if name == "Simulating" else name, done, total)

        return simulate(self.circuit, drive, self.seed, replace(self.options, progress=progress))

    def expect_one_column(self) -> None:
        """Warn if an experiment's preferred stimulus suits only some of the units."""
        if (columns := self.circuit["units.columns"]) > 1:
            warnings.warn(
                f"units.columns is {columns}, so what this experiment calls preferred suits only "
                "one unit in so many; set units.columns=1",
                stacklevel=2,
            )

    def erase(self, spans: np.ndarray) -> None:
        """Forget the last drive's spikes from each start to its stop, a row of seconds for each."""
        last = self._stretches[-1]
        edges = np.rint(np.ravel(spans) / last.dt)
        kept = {
            c: train[np.searchsorted(edges, train, "right") % 2 == 0]
            for c, train in last.spikes.items()
        }
        self._stretches[-1] = replace(last, spikes=kept)

    @property
    def activity(self) -> Activity:
        """Everything simulated so far."""
        if len(parts := self._stretches) > 1:
            spikes = {
                cell: np.concatenate([part.spikes[cell] for part in parts])
                for cell in parts[0].spikes
            }
            traces = {
                cell: pd.concat(
                    [part.traces[cell] for part in parts if cell in part.traces], ignore_index=True
                )
                for cell in parts[0].traces
            }
            self._stretches = [replace(parts[-1], spikes=spikes, traces=traces)]
        return self._stretches[0]

    def session(self, presentations: pd.DataFrame, **behaviour: pd.DataFrame) -> Session:
        """Everything recorded so far, with the table of what was shown."""
        activity = self.activity
        if activity.runaway:
            presentations, behaviour = presentations[presentations["onset"] < activity.duration], {}
        recording = Recording(activity.cells, activity.spikes, activity.dt)
        return Session(recording, presentations, activity.runaway, behaviour)

    def record(self, schedule: Schedule) -> Session:
        """A whole session of one drive."""
        self.show(schedule.drive)
        return self.session(schedule.presentations)
