"""The forms in which a scenario gives a path."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from intersection_core.arrays import Floats
from intersection_core.path import checked_points
from intersection_core.segments import Arc, Line, trace_segments
from intersection_core.smoothing import MAX_PATH_LENGTH, lengths_along
from intersection_core.stretch import Stretch, checked_stretches
from intersection_scenarios.format import keys
from intersection_scenarios.format.csv_points import read_csv_points
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.recorded import cleaned, may_be_rough
from intersection_scenarios.format.records import values


class GivenPath(NamedTuple):
    points: Floats
    speed_limit: float = math.inf
    stretches: tuple[Stretch, ...] = ()
    cleaning: str = ""
    """What was done to its points."""


def read_path(entry: Entry, folder: Path, usual_tolerance: Callable[[], float]) -> GivenPath:
    """`folder` is where the names of CSV files start from."""
    record = entry.record(keys.PATH) if entry.is_mapping else {"points": entry}
    if all(record.keys() - keys.PATH_LIMITS != form.keys() for form in keys.PATH_FORMS):
        raise entry.error("give either points, or csv, or start with heading_deg and segments")
    path = values(keys.PATH, record)
    if "csv" in path:
        with entry.blamed():
            points = checked_points(read_csv_points(folder / path["csv"].replace("\\", "/")))
    elif "segments" in path:
        points = _traced(path["start"], path["heading"], path["segments"], record["segments"])
    else:
        points = path["points"]
    tolerance, cleaning = path.get("tolerance"), ""
    if tolerance or (tolerance is None and ("csv" in path or may_be_rough(points))):
        points, cleaning = cleaned(
            points, usual_tolerance(), is_file="csv" in path, given=tolerance
        )
        points = checked_points(points)
    with record.get("stretches", entry).named(entry.name).blamed():
        stretches = checked_stretches(path.get("stretches", ()), lengths_along(points)[-1])
    return GivenPath(points, path["speed_limit"], stretches, cleaning)


def _traced(
    start: tuple[float, float], heading: float, segments: list[Line | Arc], entry: Entry
) -> Floats:
    length = sum(abs(s.length if isinstance(s, Line) else s.radius * s.angle) for s in segments)
    if length > MAX_PATH_LENGTH:
        raise entry.error(f"more than the limit of {MAX_PATH_LENGTH:g} m")
    with entry.blamed():
        checked_points([start, start])
        return checked_points(trace_segments(start, heading, segments))
