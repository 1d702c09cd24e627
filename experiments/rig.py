"""The bench on which an experiment records: one wired circuit, and one clock."""

from dataclasses import dataclass

import pandas as pd

from analysis.recording import Recording
from circuit.activity import Activity
from circuit.drive import Drive
from circuit.model import Circuit
from circuit.simulation import Options, simulate


@dataclass(frozen=True)
class Schedule:
    """A session, as the experimenter's table and as what the circuit is shown."""

    presentations: pd.DataFrame
    drive: Drive


@dataclass(frozen=True)
class Session:
    """All that an analysis sees. `runaway` says why a recording was stopped early, if it was."""

    recording: Recording
    presentations: pd.DataFrame
    runaway: str | None = None

    @property
    def usable(self) -> pd.DataFrame:
        """The presentations that were not excluded."""
        return self.presentations[self.presentations["excluded"] == ""]

    @property
    def units(self) -> list[str]:
        """The recorded excitatory units."""
        return self.recording.names("excitatory")


class Rig:
    """Shows schedules to a circuit. `activity` is what has been simulated."""

    activity: Activity

    def __init__(self, circuit: Circuit, seed: int, options: Options | None = None) -> None:
        self.circuit, self.seed, self.options = circuit, seed, options or Options()

    @property
    def period(self) -> float:
        """Degrees after which the circuit's tuning repeats. Null is half of it from preferred."""
        return float(self.circuit["afferents.period"])

    def record(self, schedule: Schedule) -> Session:
        """Simulate a schedule."""
        self.activity = activity = simulate(self.circuit, schedule.drive, self.seed, self.options)
        presentations = schedule.presentations
        if activity.runaway:
            presentations = presentations[presentations["onset"] < activity.duration]
        recording = Recording(activity.cells, activity.spikes, activity.dt)
        return Session(recording, presentations, activity.runaway)
