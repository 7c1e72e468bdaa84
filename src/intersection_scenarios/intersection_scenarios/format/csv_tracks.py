"""Recorded tracks from a CSV file in the columns of the INTERACTION data set."""

import csv
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

from intersection_core.objects import ObjectKind, Point
from intersection_scenarios.format.limits import MAX_FILE_BYTES
from intersection_scenarios.format.objects import RoadObject
from intersection_scenarios.format.text import decode, read_bytes

_KINDS = {"pedestrian": ObjectKind.PEDESTRIAN, "car": ObjectKind.VEHICLE}


def read_csv_tracks(
    file: Path, *, prefix: str, kinds: Collection[ObjectKind], begin: float, shift: Point
) -> list[RoadObject]:
    tracks = defaultdict(list)
    for row in csv.DictReader(decode(read_bytes(file, MAX_FILE_BYTES), file).split("\n")):
        kind = _KINDS.get(row["agent_type"].lower(), ObjectKind.UNKNOWN)
        time = begin + float(row["timestamp_ms"]) / 1000
        if kind in kinds:
            place = float(row["x"]) + shift[0], float(row["y"]) + shift[1]
            tracks[row["track_id"], kind].append((time, *place))
    return [RoadObject(prefix + id, kind, rows) for (id, kind), rows in tracks.items()]  # type: ignore[arg-type]
