"""Put each wish on a path, with a place and a speed at which to enter."""

import math
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.path import Path
from intersection_core.speed_limits import (
    planned_stopping_distance,
    speed_for_stretches,
    speed_limits,
)
from intersection_core.stretch import Stretch
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.demand.blending import blended_centres
from intersection_scenarios.demand.lane_choice import LaneChooser
from intersection_scenarios.demand.lane_limits import limits_along
from intersection_scenarios.demand.route_files import Demand, Wish
from intersection_scenarios.format.entry import suggestion
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.centre_line import MAX_DEVIATION, drivable_line, joined
from intersection_scenarios.maps.junctions import find_junctions
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.polylines import distances_to, simplified
from intersection_scenarios.maps.routes import Route

_SPEED_STEP = 2.0
_U_TURN_SLACK = 1.4
_ROOM_TO_SPARE = 2.0
_INSET = 0.1  # metres from a lane's beginning to the rear bumper of a vehicle that SUMO inserts


@dataclass(frozen=True, eq=False)
class Way:
    lanes: Route
    points: Floats
    keeps_to_lanes: bool
    speed_limit: float
    """The highest along it. The stretches hold the lower ones."""
    stretches: tuple[Stretch, ...]


@dataclass(frozen=True)
class Journey:
    wish: Wish
    lanes: Route
    way: Way
    """It may begin further back than `lanes`, to be shared with vehicles that do."""
    start: float
    goal: float
    speed: float
    enters_at_the_limit: bool
    """That of its first lane."""


def plan_journeys(graph: LaneGraph, demand: Demand, through: Collection[str] = ()) -> list[Journey]:
    """Only those that use one of the lanes `through`, if any. The rest is counted in `demand`."""
    chosen = _with_lanes(graph, demand, set(through))
    ways = _shared_ways(graph, chosen)
    contested = {lane for junction in find_junctions(graph) for lane in junction.lanes}

    @cache
    def entry(lanes: Route, spec: VehicleSpec) -> tuple[float, float, float] | None:
        with suppress(InputError):
            return _entry(graph, lanes, ways[lanes], spec, contested) if lanes in ways else None
        return None

    journeys = []
    for wish, lanes in chosen:
        if (found := entry(lanes, wish.spec)) is None:
            ends = f"{quoted(wish.roads[0])} to {quoted(wish.roads[-1])}"
            demand.left_out[f"they cannot steer the way from {ends}"] += 1
            continue
        if not ways[lanes].keeps_to_lanes:
            demand.changed["swing wide of a turn that is too tight to steer"] += 1
        start, goal, highest = found
        speed = highest if wish.speed >= highest else wish.speed // _SPEED_STEP * _SPEED_STEP
        at_the_limit = speed >= graph.lanes[lanes[0]].speed_limit
        journeys.append(Journey(wish, lanes, ways[lanes], start, goal, speed, at_the_limit))
    return journeys


def _with_lanes(graph: LaneGraph, demand: Demand, through: set[str]) -> list[tuple[Wish, Route]]:
    """The lane that a vehicle asks for if that will do, and else the one that is longest unused."""
    chooser = LaneChooser(graph)
    options: dict[tuple[str, ...], list[Route]] = {}
    last_used: dict[str | Route, float] = defaultdict(lambda: -math.inf)
    chosen = []
    for wish in demand.wishes:
        if wish.roads not in options:
            for road in wish.roads:
                if road not in graph.roads:
                    hint = suggestion(road, graph.roads)
                    raise wish.source.error(f"the map has no edge {quoted(road)}{hint}")
            options[wish.roads] = chooser.ways(chooser.completed(wish.roads))
        if not (ways := options[wish.roads]):
            demand.left_out["no lanes that are open to cars lead along their route"] += 1
            continue
        asked = [way for way in ways if way[0] == f"{wish.roads[0]}_{wish.lane}"]
        lanes = min(asked or ways, key=lambda way: (last_used[way[0]], way[0], last_used[way]))
        if through and through.isdisjoint(lanes):
            demand.left_out["they do not pass the chosen junction"] += 1
            continue
        last_used[lanes[0]] = last_used[lanes] = wish.depart
        chosen.append((wish, lanes))
    return chosen


def _shared_ways(graph: LaneGraph, chosen: list[tuple[Wish, Route]]) -> dict[Route, Way]:
    """A tail of another way takes its path, as the planner pays for each pair of paths."""
    radii: dict[Route, float] = {}
    for wish, lanes in chosen:
        least = wish.spec.wheelbase / math.tan(wish.spec.max_steer)
        radii[lanes] = max(radii.get(lanes, 0.0), _U_TURN_SLACK * least)
    ways: dict[Route, Way] = {}
    by_end: dict[str, list[Way]] = {}
    for lanes in sorted(radii, key=len, reverse=True):
        first = graph.lanes[lanes[0]]
        for way in by_end.setdefault(lanes[-1], []):
            head, tail = way.lanes[: -len(lanes)], way.lanes[-len(lanes) :]
            if (
                tail == lanes
                # Or it would enter at the very end of a slower stretch.
                and all(graph.lanes[lane].speed_limit >= first.speed_limit for lane in head)
                and way.keeps_to_lanes
                and distances_to(way.points, first.centre[:1])[0] < MAX_DEVIATION
            ):
                ways[lanes] = way
                break
        else:
            with suppress(InputError):
                ways[lanes] = _way(graph, lanes, radii[lanes])
                by_end[lanes[-1]].append(ways[lanes])
    return ways


def _way(graph: LaneGraph, lanes: Route, radius: float) -> Way:
    centres, widened = blended_centres(graph, lanes, radius)
    try:
        points, keeps_to_lanes = drivable_line(centres, VehicleSpec(), brisk=True), not widened
    except InputError:
        points, keeps_to_lanes = simplified(joined(centres), 0.004), False
    return Way(lanes, points, keeps_to_lanes, *limits_along(graph, lanes, points))


def _entry(
    graph: LaneGraph, lanes: Route, way: Way, spec: VehicleSpec, contested: set[str]
) -> tuple[float, float, float]:
    """The rear axle's start and goal, and the speed from which it can wait short of a junction.

    As in SUMO, it starts with its body on the first lane, and arrives with its front bumper.
    """
    spec = replace(spec, max_speed=min(spec.max_speed, way.speed_limit))
    path = Path.through(way.points, spec)
    first = graph.lanes[lanes[0]]
    nearest = np.hypot(*(path.points - first.centre[0]).T).argmin()
    beginning = 0.0 if lanes == way.lanes else float(path.progress[nearest])
    inset = max(min(_INSET + spec.length, first.length) - spec.front, 0.0)
    start, goal = round(beginning + inset, 2), round(path.length - spec.front, 2)
    if goal <= start:  # The route is no longer than the vehicle.
        start, goal = round(beginning, 2), math.floor(100 * path.length) / 100
    planned = float(np.interp(start, path.progress, speed_limits(path, spec, way.stretches)))
    allowed = min(spec.max_speed, speed_for_stretches(way.stretches, spec, start))
    speed = math.floor(100 * min(planned, allowed) + 1e-6) / 100
    if not contested.isdisjoint(lanes):
        approach = graph.length(takewhile(lambda lane: lane not in contested, lanes))
        room = approach - (start - beginning) - spec.front - _ROOM_TO_SPARE
        while speed > 0 and planned_stopping_distance(speed, spec) > room:
            speed = (math.ceil(speed / _SPEED_STEP) - 1) * _SPEED_STEP
    return start, goal, min(speed, allowed)
