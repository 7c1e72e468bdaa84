"""Recorded tracks from a CSV file in the columns of the INTERACTION data set."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Collection
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intersection_core.arrays import Floats
from intersection_core.contract import MAX_COORDINATE
from intersection_core.errors import InputError
from intersection_core.objects import ObjectKind, Point
from intersection_core.trip import check_id
from intersection_scenarios.format.csv_agent_types import kind_of
from intersection_scenarios.format.csv_track_table import TrackTable, read_track_table
from intersection_scenarios.format.limits import LATEST_DEPARTURE, MAX_OBJECTS
from intersection_scenarios.format.objects import RoadObject
from intersection_scenarios.format.text import quoted, some_of

_log = logging.getLogger(__name__)

_Rows = NDArray[np.intp]

_RANGES = {
    "timestamp_ms": (-1e13, 1e13),  # as far as `begin` can mend
    **dict.fromkeys(("x", "y"), (-MAX_COORDINATE, MAX_COORDINATE)),
    **dict.fromkeys(("length", "width"), (0.0, 1e3)),
}
_SINCE_1970 = 1e11  # milliseconds; no recording lasts three years
_ABSURD_SPEED = 100.0  # m/s
_MOST_EXAMPLES = 3


def read_csv_tracks(
    file: Path, *, prefix: str, kinds: Collection[ObjectKind], begin: float, shift: Point
) -> list[RoadObject]:
    """Those of these `kinds`, the earliest first. Warnings are logged."""
    table = read_track_table(file)
    _check_one_case(table)
    recording = _Recording(table, begin, shift)
    tracks = (recording.track(prefix, rows, kinds) for rows in _rows_by_track(table))
    objects = sorted(filter(None, tracks), key=lambda each: (each.begin, each.id))
    warnings = recording.warnings()
    if not objects:
        found = ", ".join(f"{kind.name.lower()} ({n})" for kind, n in recording.unwanted.items())
        causes = [f"`kinds` leaves out {found}"] * bool(found) + warnings
        raise InputError("; ".join([f"{file}: no track is left to replay", *causes]))
    for warning in warnings:
        _log.warning("%s: %s", file, warning)
    return objects


def _check_one_case(table: TrackTable) -> None:
    cases = table.texts["case_id"]
    if len(names := list(dict.fromkeys(cases))) > 1:
        raise table.error(
            cases.index(names[1]),
            "case_id",
            f"the file holds {len(names)} cases, each with its own clock and ids; "
            f"save the rows of one, such as {quoted(names[0])}, as a file of their own",
        )


def _rows_by_track(table: TrackTable) -> list[_Rows]:
    """Each in order of time."""
    numbers: dict[str, int] = {}
    tracks = np.array([numbers.setdefault(id, len(numbers)) for id in table.texts["track_id"]])
    if len(numbers) > MAX_OBJECTS:
        row = int(np.argmax(tracks == MAX_OBJECTS))
        raise table.error(row, "track_id", f"more than the limit of {MAX_OBJECTS} tracks")
    order = np.lexsort((table.numbers["timestamp_ms"], tracks))
    return np.split(order, np.flatnonzero(np.diff(tracks[order])) + 1)


class _Recording:
    """In the run's time and place."""

    def __init__(self, table: TrackTable, begin: float, shift: Point) -> None:
        self._table = table
        self.unwanted: Counter[ObjectKind] = Counter()
        self._remarks: dict[str, list[str]] = defaultdict(list)
        numbers = table.numbers | {
            axis: table.numbers[axis] + by for axis, by in zip("xy", shift, strict=True)
        }
        for name, (least, most) in _RANGES.items():
            for row in np.flatnonzero((numbers[name] < least) | (numbers[name] > most))[:1]:
                message = f"must be from {least:g} to {most:g}, not {numbers[name][row]:g}"
                raise table.error(row, name, message)
        times = (begin + numbers["timestamp_ms"] / 1000).round(6)
        self._samples = np.column_stack([times, numbers["x"], numbers["y"]])

    def warnings(self) -> list[str]:
        lines = []
        for text, examples in self._remarks.items():
            named = some_of(list(dict.fromkeys(examples)), _MOST_EXAMPLES)
            lines.append(f"{text.format(len(examples))}: {named}")
        return lines

    def track(self, prefix: str, rows: _Rows, kinds: Collection[ObjectKind]) -> RoadObject | None:
        """None for one that is left out."""
        rows = self._without_repeats(rows)
        track = self._samples[rows]
        if (kind := self._kind(rows, track)) not in kinds:
            self.unwanted[kind] += 1
            return None
        self._check_start(rows[0])
        if len(rows) < 2:
            self._remark("left out {} tracks of one row", rows[0])
            return None
        if track[-1, 0] < 0:
            self._remark("left out {} tracks that end before time 0, which `begin` moves", rows[-1])
            return None
        steps = np.diff(track, axis=0)
        for k in np.flatnonzero(np.hypot(*steps[:, 1:].T) > _ABSURD_SPEED * steps[:, 0])[:1]:
            text = f"{{}} tracks leap at over {_ABSURD_SPEED:g} m/s; units must be ms and m"
            self._remark(text, rows[k + 1])
        return RoadObject(self._id(prefix, rows[0]), kind, track, **self._outline(kind, rows))

    def _remark(self, text: str, row: int) -> None:
        id, line = self._table.texts["track_id"][row], self._table.lines[row]
        self._remarks[text].append(f"{quoted(id)} in line {line}")

    def _id(self, prefix: str, row: int) -> str:
        id = prefix + self._table.texts["track_id"][row]
        try:
            check_id(id)
        except InputError as error:
            message = f"{error}; the key `id` gives what comes before each track's id"
            raise self._table.error(row, "track_id", message) from None
        return id

    def _without_repeats(self, rows: _Rows) -> _Rows:
        steps = np.diff(self._samples[rows], axis=0)
        repeats = np.flatnonzero(steps[:, 0] == 0)
        for k in repeats:
            if steps[k].any():
                id, line = self._table.texts["track_id"][rows[k]], self._table.lines[rows[k]]
                message = f"line {line} has track {quoted(id)} in another place at the same time"
                raise self._table.error(rows[k + 1], "timestamp_ms", message)
            self._remark("left out {} rows that repeat a track's time and place", rows[k + 1])
        return np.delete(rows, repeats + 1)

    def _kind(self, rows: _Rows, track: Floats) -> ObjectKind:
        column = self._table.texts["agent_type"]
        types = Counter(column[row].lower() for row in rows.tolist() if column[row])
        if len(types) > 1:
            self._remark("{} tracks have several agent types, and get their commonest", rows[0])
        commonest = max(types, key=types.__getitem__, default="")
        if (kind := kind_of(commonest, track)) is None:
            text = "{} tracks are of kind unknown, as their agent_type is not known"
            self._remarks[text].append(quoted(commonest) if commonest else "none is given")
        return kind or ObjectKind.UNKNOWN

    def _check_start(self, row: int) -> None:
        if (start := self._samples[row, 0]) <= LATEST_DEPARTURE:
            return
        stamps = self._table.numbers["timestamp_ms"]
        message = (
            f"the track would begin at {start:.0f} s, past the limit of {LATEST_DEPARTURE:g} s"
        )
        if stamps[row] > _SINCE_1970:
            message += ", as its time counts from 1970"
        if np.ptp(stamps) / 1000 <= LATEST_DEPARTURE:
            message += f"; `begin: {0.0 - stamps.min() / 1000:.3f}` starts the file with the run"
        else:
            message += "; `begin` moves the file's times, but they span more than that"
        raise self._table.error(row, "timestamp_ms", message)

    def _outline(self, kind: ObjectKind, rows: _Rows) -> dict[str, Any]:
        """The arguments of a `RoadObject`. With none, it has the usual radius."""
        *sizes, headings = (self._table.numbers[k][rows] for k in ("length", "width", "psi_rad"))
        length, width = (median(size[size > 0].tolist() or [0.0]) for size in sizes)
        if kind is ObjectKind.PEDESTRIAN:
            return {"radius": max(length, width) / 2}
        if length and width:
            given = headings[~np.isnan(headings)]
            heading = given[0] if len(given) else self._first_course(rows)
            return {"length": length, "width": width, "heading": math.remainder(heading, math.tau)}
        if length or width or kind is ObjectKind.VEHICLE:
            self._remark("{} tracks lack a length or a width, and are discs of usual size", rows[0])
        return {}

    def _first_course(self, rows: _Rows) -> float:
        moved = self._samples[rows, 1:] - self._samples[rows[0], 1:]
        x, y = moved[moved.any(axis=1).argmax()]
        return math.atan2(y, x)
