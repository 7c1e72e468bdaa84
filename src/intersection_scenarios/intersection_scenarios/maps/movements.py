"""A junction's movements: each route through it, with approach and exit, made drivable."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.smoothing import lengths_along
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.maps.centre_line import drivable_line
from intersection_scenarios.maps.lanes import REVERSE, LaneGraph
from intersection_scenarios.maps.polylines import between, turning
from intersection_scenarios.maps.routes import Route, routes_through

_SHARPEST_BRANCH = math.radians(135)  # an approach does not come out of a U-turn
_MAX_ARM_LANES = 200


@dataclass(frozen=True, eq=False)
class Movement:
    name: str
    entry: str
    points: Floats
    approach_length: float
    exit_length: float
    speed_limit: float
    lanes: Route


def movements_through(
    graph: LaneGraph,
    inside: Collection[str],
    approach_length: float,
    exit_length: float,
    spec: VehicleSpec | None = None,
) -> tuple[list[Movement], dict[str, str]]:
    """The movements that the vehicle can drive, and for each of the others the reason."""
    within, spec = set(inside), spec or VehicleSpec()

    @cache
    def arm(lane: str, forward: bool) -> tuple[Route, list[Floats]]:
        if lane in within:
            return (), []
        # On a two-way lane, an exit that ended sooner would end in the face of the queue.
        is_two_way = lane.endswith(REVERSE) or lane + REVERSE in graph.lanes
        length = max(exit_length, approach_length * is_two_way) if forward else approach_length
        return _arm(graph, lane, within, length, forward, spec)

    movements, left_out = [], {}
    for route in routes_through(graph, inside):
        name = f"{route[0]}_to_{route[-1]}"
        inner = [lane for lane in route if lane in within]
        (before, approach), (after, exit) = arm(route[0], False), arm(route[-1], True)
        try:
            centres = [*approach, *(graph.lanes[lane].centre for lane in inner), *exit]
            points = drivable_line(centres, spec, scale=graph.scale)
        except InputError as error:
            left_out[name] = str(error)
            continue
        lanes = (*before, *inner, *after)
        movements.append(
            Movement(
                name,
                route[0],
                points,
                min(graph.length(before), approach_length),
                sum(float(lengths_along(centre)[-1]) for centre in exit),
                min(graph.lanes[lane].speed_limit for lane in lanes),
                lanes,
            )
        )
    return movements, left_out


def _arm(
    graph: LaneGraph, first: str, inside: set[str], length: float, forward: bool, spec: VehicleSpec
) -> tuple[Route, list[Floats]]:
    """The lanes that lead on from the junction or up to it, and their lines, in driving order."""
    lanes = _straightest_chain(graph, first, inside, length, forward)
    while True:
        centres = [graph.lanes[lane].centre for lane in lanes]
        whole = graph.lanes[lanes[-1]].length
        kept = min(whole, length - graph.length(lanes[:-1]))
        centres[-1] = between(centres[-1], *((0.0, kept) if forward else (whole - kept, whole)))
        step = 1 if forward else -1
        # A bend that is too tight further out shortens the arm, and costs no movement.
        if len(lanes) == 1 or _is_drivable(centres[::step], spec, graph.scale):
            return tuple(lanes[::step]), centres[::step]
        lanes.pop()


def _straightest_chain(
    graph: LaneGraph, first: str, inside: set[str], length: float, forward: bool
) -> list[str]:
    """Outwards from the junction."""
    neighbours = graph.links.succ if forward else graph.links.pred
    lanes = [first]
    while graph.length(lanes) < length and len(lanes) < _MAX_ARM_LANES:
        bends = {
            lane: abs(turning(graph.lanes[lane].centre))
            for lane in neighbours[lanes[-1]]
            if lane not in inside and lane not in lanes
        }
        straightest = min(bends, key=bends.__getitem__, default=None)
        if straightest is None:
            break
        if bends[straightest] > _SHARPEST_BRANCH and graph.lanes[straightest].junction:
            break
        lanes.append(straightest)
    return lanes


def _is_drivable(centres: list[Floats], spec: VehicleSpec, scale: float) -> bool:
    try:
        drivable_line(centres, spec, scale=scale)
    except InputError:
        return False
    return True
