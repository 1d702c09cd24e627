"""Takes spikes and stimuli from the objects of pynapple and Neo, without importing either."""

from typing import Any

import numpy as np
import pandas as pd

from analysis.data.table import Table
from analysis.errors import DataError
from analysis.io.clocks import APART
from analysis.io.frames import table_of
from analysis.io.options import Reading
from analysis.io.unaligned import Unaligned
from analysis.stats.descriptive import Floats

#: The names of Neo epochs that mark a gap in the recording.
_GAPS = ("not_recorded", "invalid_times")


def kind_of(source: object) -> str:
    """Such as ``neo.Block``, for an object of either library. Otherwise it is empty."""
    if (
        isinstance(source, list | tuple)
        and source
        and all(kind_of(s) == "neo.SpikeTrain" for s in source)
    ):
        return "neo.SpikeTrainList"
    library = type(source).__module__.partition(".")[0]
    return f"{library}.{type(source).__name__}" * (library in ("neo", "pynapple"))


def read_object(source: Any, reading: Reading) -> Table | Unaligned:
    """Spikes, with any stimuli that come with them; or a table, from intervals or events."""
    match kind := kind_of(source):
        case "pynapple.TsGroup":
            trains = {str(key): source[key] for key in source}
            cells = pd.DataFrame(source.metadata).drop(columns="rate", errors="ignore")
            return _pynapple(trains, source.time_support, cells.reset_index(drop=True))
        case "pynapple.Ts":
            return _pynapple({"0": source}, source.time_support, pd.DataFrame())
        case "pynapple.IntervalSet":
            frame = source.as_dataframe().rename(columns={"start": "onset", "end": "offset"})
            return table_of(frame, "the IntervalSet")
        case "neo.Epoch" | "neo.Event":
            return table_of(_marks(source), f"the {type(source).__name__}")
        case "neo.SpikeTrain" | "neo.SpikeTrainList":
            trains = _named([source] if kind == "neo.SpikeTrain" else list(source))
            return _neo([(trains, [], {})], reading)
        case "neo.Block" | "neo.Segment":
            segments = source.segments if kind == "neo.Block" else [source]
            parts = [
                (_named(s.spiketrains), [*s.epochs, *s.events], s.annotations) for s in segments
            ]
            return _neo(parts, reading)
    raise DataError(
        f"a {kind} cannot be read. Give pynapple's TsGroup or Ts, with an IntervalSet as the "
        "presentations; or Neo's Block, Segment or spike trains"
    )


def _pynapple(trains: dict[str, Any], support: Any, cells: pd.DataFrame) -> Unaligned:
    """Unless it is told the time support, pynapple takes that from the first and last spikes."""
    times = {name: np.asarray(train.t, dtype=float) for name, train in trains.items()}
    spans = np.asarray(support.values, dtype=float)
    ends = np.concatenate([[], *(own[[0, -1]] for own in times.values() if len(own))])
    derived = all(np.isclose(ends, edge, 0, 2e-6).any() for edge in spans.flat)
    observed = {} if derived else dict.fromkeys(times, spans)
    return Unaligned(
        "the pynapple spikes",
        times,
        cells=cells.assign(unit=list(times)),
        step=1.0,
        observed=observed,
    )


def _neo(
    segments: list[tuple[dict[str, Any], list[Any], dict[str, Any]]], reading: Reading
) -> Unaligned:
    """Each segment has a clock of its own, so several are laid end to end."""
    trains: dict[str, list[Floats]] = {}
    observed: dict[str, list[Floats]] = {}
    cells, shown, invalid, end = {}, [], [np.empty((0, 2))], 0.0
    for number, (named, marks, annotations) in enumerate(s for s in segments if s[0]):
        spans = {k: np.r_[_seconds(t.t_start), _seconds(t.t_stop)] for k, t in named.items()}
        first, last = np.min(list(spans.values())), np.max(list(spans.values()))
        shift = np.ceil(end + APART - first) if number else 0.0
        for name, train in named.items():
            trains.setdefault(name, []).append(_seconds(train) + shift)
            observed.setdefault(name, []).append(spans[name] + shift)
            cells[name] = {**_scalars(train.annotations), "unit": name}
        invalid += [
            _marks(m)[["onset", "offset"]].to_numpy() + shift for m in marks if m.name in _GAPS
        ]
        frame = _stimuli(
            [m for m in marks if m.name not in _GAPS and len(m) and not reading.spikes_only],
            reading,
        )
        if frame is None and (
            len(segments) > 1 or _scalars(annotations).keys() & set(reading.expected)
        ):
            frame = _whole_segment(first, last, annotations, reading)
        if frame is not None:
            frame[
                frame.columns.intersection(["onset", "offset", "usable_until", "trial_start"])
            ] += shift
            shown.append(
                frame.assign(**{k: v for k, v in _scalars(annotations).items() if k not in frame})
            )
        end = last + shift
    if reading.spikes_only and len(segments) > 1:
        raise DataError(
            "each Neo segment has its own clock, so give one, or let each hold its stimuli"
        )
    if not trains:
        raise DataError("the Neo object holds no spike train")
    return Unaligned(
        "the Neo spikes",
        {name: np.concatenate(parts) for name, parts in trains.items()},
        table_of(pd.concat(shown, ignore_index=True), "the Neo epochs") if shown else None,
        pd.DataFrame(cells.values()),
        step=1.0,
        observed={name: np.array(spans) for name, spans in observed.items()},
        invalid=np.concatenate(invalid),
    )


def _whole_segment(
    first: float, last: float, annotations: dict[str, Any], reading: Reading
) -> pd.DataFrame:
    """A segment with no epoch is one presentation. If it starts before 0, its onset is at 0."""
    edges = {"onset": 0.0 if first < 0 < last else first, "offset": last}
    given = {k: annotations[k] for k in edges if k in annotations}
    if "onset" not in given:
        reading.notes.append(
            "Each segment is a presentation, from its start or else from its time 0."
        )
    stated = {k: _seconds(v)[0] if hasattr(v, "rescale") else float(v) for k, v in given.items()}
    return pd.DataFrame([edges | stated])


def _stimuli(marks: list[Any], reading: Reading) -> pd.DataFrame | None:
    """The epochs or events of the name that the user chose, or those with most known columns."""
    frames: dict[str, list[pd.DataFrame]] = {}
    for mark in marks:
        frames.setdefault(str(mark.name), []).append(_marks(mark))
    merits = {name: sum(c in reading.expected for c in own[0]) for name, own in frames.items()}
    best = [name for name, merit in merits.items() if merit == max(merits.values())]
    chosen = [reading.intervals] if reading.intervals else best
    if frames and (len(chosen) > 1 or chosen[0] not in frames):
        raise DataError(f"choose the stimuli's epoch with intervals=: {', '.join(frames)}")
    return pd.concat(frames[chosen[0]], ignore_index=True) if frames else None


def _marks(mark: Any) -> pd.DataFrame:
    columns = {
        **_scalars(mark.annotations),
        **{k: np.asarray(v) for k, v in mark.array_annotations.items()},
    }
    columns["onset"] = _seconds(mark.times)
    if hasattr(mark, "durations"):
        columns["offset"] = columns["onset"] + _seconds(mark.durations)
    if len(mark.labels):
        columns["label"] = mark.labels
    return pd.DataFrame(columns)


def _named(trains: Any) -> dict[str, Any]:
    """By their names if those are distinct, and otherwise by their places."""
    trains = [train.load() if hasattr(train, "load") else train for train in trains]
    names = [train.name for train in trains]
    distinct = len(set(names) - {None, ""}) == len(names)
    return dict(zip(map(str, names if distinct else range(len(names))), trains, strict=True))


def _scalars(annotations: dict[str, Any]) -> dict[str, Any]:
    plain = {
        k: v.item() if isinstance(v, np.ndarray) and v.size == 1 else v
        for k, v in annotations.items()
    }
    return {k: v for k, v in plain.items() if np.isscalar(v)}


def _seconds(quantity: Any) -> Floats:
    return np.atleast_1d(np.asarray(quantity.rescale("s").magnitude, dtype=float))
