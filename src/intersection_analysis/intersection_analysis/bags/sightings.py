"""A bag's /kept_free or /objects, put on the control steps."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from intersection_analysis import scenery
from intersection_analysis.recording import Ground, Surroundings, TrailMaker, spells_of
from intersection_core import decoding
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.objects import Area, AreaKind, KeptFree, ObjectKind, Point

_SAME_CLOCK = 2.5  # seconds by which a stamp may differ from the time of its message's arrival


class Sighting(NamedTuple):
    """One message. Its figures are packed, because an hour has a million objects."""

    stamp: float
    received: float
    """By the bag's clock, less the age that the message gives."""
    sensor: str
    object_ids: list[str]
    objects: Floats
    """Rows of kind, x, y, yaw, radius, length and width."""
    reach_ids: list[str]
    reaches: Floats
    grounds: list[Area]
    unusable: int
    """How many of its objects have no finite place."""


def sighting_of(message: Any, received: float, known: dict[Area, Area]) -> Sighting:
    """`known` lets all messages share one copy of each piece of ground."""
    if hasattr(message, "areas"):
        kept, sensor = decoding.kept_free_from_message(message), ""
    else:
        kept, sensor = KeptFree(decoding.objects_from_message(message)), message.sensor
        received -= message.age if 0 < message.age < _SAME_CLOCK else 0.0
    objects = [each for each in map(scenery.drawable, kept.objects) if each]
    areas = list(filter(scenery.is_drawable, kept.areas))
    reaches = [area for area in areas if area.kind == AreaKind.REACH and area.corners]
    return Sighting(
        decoding.time_of(message),
        received,
        sensor,
        [sys.intern(each.id) for each in objects],
        np.array([(*each[1:5], *each[7:10]) for each in objects], dtype=float),
        [sys.intern(area.id) for area in reaches],
        np.array([scenery.capsule_of(area) for area in reaches]),
        [known.setdefault(area, area) for area in areas if area.kind != AreaKind.REACH],
        len(kept.objects) - len(objects),
    )


def surroundings_of(
    sightings: Sequence[Sighting], origin: float, clock_offset: float, steps: int
) -> tuple[Surroundings, int]:
    """With the count of steps that no message covers.

    `origin` is by the states' clock, and `clock_offset` leads to that from the bag's.
    """
    objects, reaches = TrailMaker(), TrailMaker()
    marked: dict[tuple[bool, str, tuple[Point, ...]], list[int]] = defaultdict(list)
    several_sensors = len({seen.sensor for seen in sightings}) > 1
    heard = []
    for seen in sightings:
        arrival = seen.received + clock_offset
        time = seen.stamp if abs(seen.stamp - arrival) < _SAME_CLOCK else arrival
        step = round((time - origin) / CONTROL_PERIOD, 3)
        if not -0.5 < step < steps - 0.5:
            continue
        heard.append(round(step))
        for id, (kind, *values) in zip(seen.object_ids, seen.objects.tolist(), strict=True):
            name = f"{id} ({seen.sensor})" if several_sensors else id
            objects.add(name, step, (*values, 0.0), ObjectKind(int(kind)))
        for id, values in zip(seen.reach_ids, seen.reaches.tolist(), strict=True):
            reaches.add(id, step, values)
        for area in seen.grounds:
            when = marked[area.kind == AreaKind.UNWATCHED, area.id, area.corners]
            when += [] if area.kind == AreaKind.OPEN_CROSSING else [round(step)]
    crossings, unwatched = list[Ground](), list[Ground]()
    for (silent, id, corners), when in marked.items():
        if len(corners) >= 3 or (silent and not corners):
            ground = Ground(id, np.reshape(corners, (-1, 2)), spells_of(when))
            (unwatched if silent else crossings).append(ground)
    around = Surroundings(objects.trails(angle=2), reaches.trails(), crossings, unwatched)
    return around, steps - int(np.diff(spells_of(heard)).sum())
