"""From tracks and silent sensors to the table that the kernels read."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.objects import Area, AreaKind, ObjectKind, Point
from intersection_core.reasons import Reason, Wait
from intersection_core.site import Sensor
from intersection_planner.objects import bounds
from intersection_planner.objects.geometry import distances_to_ground
from intersection_planner.objects.reach import IS_SPARE, MOST_DRIFT, SPEED, Hazard
from intersection_planner.objects.road import box_between
from intersection_planner.objects.tracks import Track

_LOOK_AHEAD = 12.0  # seconds; no stop takes longer
_LEAD_IF_SERVED = 20.0  # seconds
_SHOWN = 1.5  # seconds of reach


class Hazards:
    def __init__(
        self,
        tracks: Sequence[Track],
        served: Collection[Track],
        silent: Sequence[Sensor],
        ground: Floats,
        now: float,
    ) -> None:
        owned = [(row, track) for track in tracks for row in _rows(track, now, track in served)]
        rows = [row for row, _ in owned]
        rays = [
            (*row[:4], bounds.HASTE * row.speed * _LOOK_AHEAD, _doubt(track))
            for row, track in owned
        ]
        ways = distances_to_ground(ground, np.array(rays).reshape(-1, 6)).tolist()
        self._rows = [
            row._replace(free_from=way and way / (bounds.HASTE * row.speed))
            if way < math.inf
            else row._replace(free_speed=0.0)
            for row, way in zip(rows, ways, strict=True)
        ]
        self.causes = [Wait(Reason.OBJECT, track.seen.id) for _, track in owned]
        edges = []
        for sensor in silent:
            for ends in zip(sensor.area, sensor.area[1:] + sensor.area[:1], strict=True):
                edges.append(Hazard(*box_between(*ends)))
                self.causes.append(Wait(Reason.SENSOR_SILENT, sensor.id))
        self.table = np.array(self._rows + edges, dtype=float).reshape(-1, len(Hazard._fields))
        stands = (self.table[:, SPEED] == 0) | (self.table[:, IS_SPARE] > 0)
        self.bystanders = self.table[stands & (self.table[:, MOST_DRIFT] > 0)]

    def areas(self) -> list[Area]:
        """For people to see."""
        areas = []
        for row, cause in zip(self._rows, self.causes, strict=False):
            time = row.age + _SHOWN
            free = max(time - row.free_from, 0.0)
            on_course = time - free if row.free_speed else time
            travel = bounds.HASTE * row.speed * on_course + row.half_length
            radius = row.radius + row.half_width + min(bounds.DRIFT * on_course, row.most_drift)
            ends = [
                (row.x + at * row.cos, row.y + at * row.sin) for at in (-row.half_length, travel)
            ]
            if free and row.free_speed:
                spread = radius + row.free_speed * free
                areas.append(Area(AreaKind.REACH, cause.waits_for, (ends[1], ends[1]), spread))
            if on_course:
                radius += row.accel * free * free / 2
                areas.append(Area(AreaKind.REACH, cause.waits_for, tuple(ends), radius))
        return areas


def _doubt(track: Track) -> float:
    return bounds.SIGMAS * track.seen.position_noise


def _rows(track: Track, now: float, is_served: bool) -> list[Hazard]:
    rows = [_hazard(track, course, track.kind, now, is_served) for course in track.courses]
    spares = [_hazard(track, course, track.kind, now, is_served) for course in track.slow_courses]
    if track.still_for >= bounds.SETTLED and not track.speed:
        (x, y), _ = track.best_place
        if track.kind == ObjectKind.VEHICLE:
            rows, spares = [_hazard(track, (0.0, 0.0), ObjectKind.OBSTACLE, now, is_served)], []
        radius = track.seen.radius + track.seen.position_noise
        rows = [rows[0]._replace(x=x, y=y, radius=radius, is_settled=True)]
        spares = [row._replace(is_settled=True) for row in spares]
    return rows + [row._replace(is_spare=True) for row in spares if row not in rows]


def _hazard(track: Track, course: Point, kind: ObjectKind, now: float, is_served: bool) -> Hazard:
    seen, speed = track.seen, math.hypot(*course)
    own = bounds.BOUNDS[kind]
    yaw = math.atan2(course[1], course[0]) if speed else seen.yaw
    cos, sin = abs(math.cos(seen.yaw - yaw)), abs(math.sin(seen.yaw - yaw))
    return Hazard(
        seen.x,
        seen.y,
        math.cos(yaw),
        math.sin(yaw),
        half_length=(seen.length * cos + seen.width * sin) / 2,
        half_width=(seen.length * sin + seen.width * cos) / 2,
        radius=seen.radius + _doubt(track),
        age=now - track.time,
        speed=speed,
        most_drift=0.0 if kind == ObjectKind.OBSTACLE else bounds.MOST_DRIFT,
        free_speed=own.speed and max(own.speed, speed + own.faster, bounds.HASTE * speed),
        accel=own.accel,
        lead=_LEAD_IF_SERVED if is_served else 0.0,
    )


def is_within(sensor: Sensor, x: float, y: float) -> bool:
    inside = not sensor.area
    for (x0, y0), (x1, y1) in zip(sensor.area, sensor.area[1:] + sensor.area[:1], strict=True):
        if (y0 > y) != (y1 > y) and x < x0 + (y - y0) / (y1 - y0) * (x1 - x0):
            inside = not inside
    return inside
