"""The paths along sequences of lanes."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.stretch import Stretch
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.demand.blending import blended_centres
from intersection_scenarios.demand.lane_limits import limits_along
from intersection_scenarios.format.distances import distances_to
from intersection_scenarios.maps.centre_line import (
    MAX_DEVIATION,
    WRITTEN_TOLERANCE,
    drivable_line,
    joined,
)
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.like import usual_car
from intersection_scenarios.maps.polylines import simplified
from intersection_scenarios.maps.routes import Route

_U_TURN_SLACK = 1.4


class Course(NamedTuple):
    """The graph is that of the vehicle's class, which may have speed limits of its own."""

    graph: LaneGraph
    lanes: Route


@dataclass(frozen=True, eq=False)
class Way:
    lanes: Route
    points: Floats
    keeps_to_lanes: bool
    speed_limit: float
    """The highest along it. The stretches hold the lower ones."""
    stretches: tuple[Stretch, ...]
    speed_factor: float = 1.0
    """By which the lanes' limits have been multiplied."""


class Ways:
    def __init__(self, scale: float) -> None:
        self._scale, self._car = scale, usual_car(scale).spec
        self._way = cache(self._built)
        self.at_factor = cache(_at_factor)

    def shared(self, driven: Iterable[tuple[Course, VehicleSpec]]) -> dict[Course, Way]:
        """A tail of another way takes its path, as the planner pays for each pair of paths."""
        radii: dict[object, float] = {}
        keys: dict[Course, object] = {}
        for course, spec in dict.fromkeys(driven):
            key = keys[course] = course.lanes, _limits(course)
            least = spec.wheelbase / math.tan(spec.max_steer)
            radii[key] = max(radii.get(key, 0.0), _U_TURN_SLACK * least)
        ways: dict[Course, Way] = {}
        by_end: dict[str, list[Course]] = {}
        for course in sorted(keys, key=lambda course: len(course.lanes), reverse=True):
            longer = by_end.setdefault(course.lanes[-1], [])
            host = next((c for c in longer if self._is_tail(course, c, ways[c])), None)
            with suppress(InputError):
                ways[course] = ways[host] if host else self._way(course, radii[keys[course]])
                longer += [] if host else [course]
        return ways

    def _is_tail(self, course: Course, other: Course, way: Way) -> bool:
        count = len(course.lanes)
        if other.lanes[-count:] != course.lanes or _limits(other)[-count:] != _limits(course):
            return False
        first = course.graph.lanes[course.lanes[0]]
        return count == len(other.lanes) or (
            # Or it would enter at the very end of a slower stretch.
            all(limit >= first.speed_limit for limit in _limits(other)[:-count])
            and way.keeps_to_lanes
            and distances_to(way.points, first.centre[:1])[0] < MAX_DEVIATION * self._scale
        )

    def _built(self, course: Course, radius: float) -> Way:
        centres, widened = blended_centres(*course, radius, self._scale)
        try:
            points = drivable_line(centres, self._car, brisk=True, scale=self._scale)
            keeps_to_lanes = not widened
        except InputError:
            points = simplified(joined(centres, self._scale), WRITTEN_TOLERANCE * self._scale)
            keeps_to_lanes = False
        return Way(course.lanes, points, keeps_to_lanes, *limits_along(*course, points, self._car))


def _limits(course: Course) -> tuple[float, ...]:
    return tuple(course.graph.lanes[id].speed_limit for id in course.lanes)


def _at_factor(way: Way, factor: float) -> Way:
    """Limits belong to a path, so each speed factor has a path of its own on the same points."""
    if factor == 1:
        return way
    stretches = tuple(
        each._replace(speed_limit=round(factor * each.speed_limit, 4)) for each in way.stretches
    )
    limit = round(factor * way.speed_limit, 4)
    return replace(way, speed_limit=limit, stretches=stretches, speed_factor=factor)
