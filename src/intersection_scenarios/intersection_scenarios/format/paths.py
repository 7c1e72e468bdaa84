"""The forms in which a scenario gives a path."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.path import checked_points
from intersection_core.segments import Arc, Line, trace_segments
from intersection_core.smoothing import MAX_PATH_LENGTH, lengths_along
from intersection_core.stretch import Stretch, checked_stretches
from intersection_scenarios.format import keys
from intersection_scenarios.format.csv_points import read_csv_points
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.limits import MAX_SEGMENTS


class GivenPath(NamedTuple):
    points: Floats
    speed_limit: float = math.inf
    stretches: tuple[Stretch, ...] = ()


def read_path(entry: Entry, folder: Path) -> GivenPath:
    """`folder` is where the names of CSV files start from."""
    if not entry.is_mapping:
        return GivenPath(read_points(entry))
    record = entry.record(keys.PATH)
    limit = record.pop("speed_limit").number(1e-3) if "speed_limit" in record else math.inf
    listed = record.pop("stretches", Entry(None))
    points = _points_of_form(entry, record, folder)
    stretches = [_stretch(item) for item in listed.items(f"{entry.name}: stretch")]
    with listed.named(entry.name).blamed():
        return GivenPath(points, limit, checked_stretches(stretches, lengths_along(points)[-1]))


def _stretch(entry: Entry) -> list[float]:
    record = entry.record(Stretch._fields, required=Stretch._fields)
    return [record[key].number() for key in Stretch._fields]


def _points_of_form(entry: Entry, record: dict[str, Entry], folder: Path) -> Floats:
    if record.keys() == {"points"}:
        return read_points(record["points"])
    if record.keys() == {"csv"}:
        file = folder / record["csv"].text().replace("\\", "/")
        with entry.blamed():
            return checked_points(read_csv_points(file))
    if record.keys() == {"start", "heading_deg", "segments"}:
        return _traced(record)
    raise entry.error("give either points, or csv, or start with heading_deg and segments")


def read_points(entry: Entry) -> Floats:
    given = entry.value if isinstance(entry.value, np.ndarray) else list(map(_point, entry.items()))
    with entry.blamed():
        return checked_points(given)


def _point(entry: Entry) -> tuple[float, float]:
    values = entry.items()
    if len(values) != 2:
        hint = "; write decimals with a point" if len(values) > 2 else ""
        raise entry.error(f"a point must be [x, y], not {len(values)} values{hint}")
    return values[0].number(), values[1].number()


def _traced(record: dict[str, Entry]) -> Floats:
    start, heading = _point(record["start"]), record["heading_deg"].number()
    entry = record["segments"]
    segments = [_segment(item) for item in entry.items()]
    length = sum(abs(s.length if isinstance(s, Line) else s.radius * s.angle) for s in segments)
    if len(segments) > MAX_SEGMENTS or length > MAX_PATH_LENGTH:
        raise entry.error(f"more than the limit of {MAX_SEGMENTS}, or of {MAX_PATH_LENGTH:g} m")
    with entry.blamed():
        checked_points([start, start])
        return checked_points(trace_segments(start, math.radians(heading), segments))


def _segment(entry: Entry) -> Line | Arc:
    record = entry.record(("line", "arc"))
    if len(record) != 1:
        raise entry.error("each must be either {line: LENGTH} or {arc: {radius: R, angle_deg: A}}")
    if "line" in record:
        return Line(record["line"].number())
    arc = record["arc"].record(("radius", "angle_deg"), required=("radius", "angle_deg"))
    return Arc(arc["radius"].number(1e-3), math.radians(arc["angle_deg"].number()))
