"""Brakes that differ from one vehicle to the next, and stalls that try a follower's trust."""

import math
from dataclasses import replace

import numpy as np

from intersection_scenarios import Fault, Vehicle

SAME_LANE = 0.05
"""Metres between the first points of two paths."""

_WORSE, _BETTER, _HARDEST = (2.5, 3.0), (5.0, 7.0), 9.0  # m/s^2
_AT_SPEED = (2.0, 12.0)  # seconds between which most queues are on the move


def with_brakes(random: np.random.Generator, vehicles: tuple[Vehicle, ...]) -> tuple[Vehicle, ...]:
    """Of three makes, one brakes worse than usual and one better. A fleet in four is of one."""
    makes = [
        brakes | {"hardest_decel": _hardest_decel(random, brakes.get("max_decel", _BETTER[0]))}
        for brakes in (
            {"max_decel": round(random.uniform(*_WORSE), 1)},
            {},
            {"max_decel": round(random.uniform(*_BETTER), 1)},
        )
    ]
    if random.random() < 0.25:
        makes = [makes[random.integers(len(makes))]]
    changed = []
    for vehicle in vehicles:
        make = makes[random.integers(len(makes))]
        brakes = make.get("max_decel", vehicle.trip.spec.max_decel)
        hardest = brakes if math.isnan(make["hardest_decel"]) else make["hardest_decel"]
        spec = replace(vehicle.trip.spec, max_decel=brakes, hardest_decel=hardest)
        changed.append(replace(vehicle, trip=vehicle.trip.changed(spec=spec)))
    return tuple(changed)


def _hardest_decel(random: np.random.Generator, least: float) -> float:
    """NaN stands for each vehicle's own `max_decel`."""
    between, great = (round(random.uniform(each, _HARDEST), 1) for each in (least, _HARDEST - 1))
    return (math.nan, between, great, 0.0)[random.choice(4, p=[0.45, 0.1, 0.25, 0.2])]


def with_hardest_stalls(
    random: np.random.Generator, vehicles: tuple[Vehicle, ...], faults: tuple[Fault, ...]
) -> tuple[Fault, ...]:
    """Adds stalls at bad moments. In every stall, a vehicle that may stop dead does."""
    # A leap can only be told by a tracker that saw it begin.
    leapers = {fault.vehicle for fault in faults if fault.kind == "leap"}
    for _ in range(random.integers(1, 4)):
        faults += _stall_at_a_bad_moment(random, vehicles, leapers)
    unknown = {vehicle.trip.id for vehicle in vehicles if not vehicle.trip.spec.hardest_decel}
    return tuple(
        replace(fault, decel=math.inf)
        if fault.kind == "stall" and fault.vehicle in unknown
        else fault
        for fault in faults
    )


def _stall_at_a_bad_moment(
    random: np.random.Generator, vehicles: tuple[Vehicle, ...], leapers: set[str]
) -> tuple[Fault, Fault]:
    def seconds(least: float, most: float) -> float:
        return round(random.uniform(least, most), 1)

    pair = _leader_and_follower(random, vehicles)
    at, struck = seconds(*_AT_SPEED), pair[random.integers(2)]
    stall = Fault(kind="stall", vehicle=pair[0], at=at, duration=seconds(2.0, 6.0))
    kind = str(random.choice(["blackout", "blackout", "restart_planner", "restart_tracker"]))
    if kind == "blackout" or (kind == "restart_tracker" and struck in leapers):
        begin, duration = seconds(at - 1.0, at), seconds(1.5, 6.0)
        return stall, Fault(kind="blackout", vehicle=struck, at=begin, duration=duration)
    vehicle, begin = struck if kind == "restart_tracker" else "", seconds(at - 0.4, at + 0.2)
    return stall, Fault(kind=kind, vehicle=vehicle, at=begin, duration=seconds(0.1, 0.5))


def _leader_and_follower(
    random: np.random.Generator, vehicles: tuple[Vehicle, ...]
) -> tuple[str, str]:
    """Mostly neighbours in a queue; otherwise any two, which may meet in the junction."""
    queued = [vehicle.trip for vehicle in vehicles if not vehicle.depart]
    neighbours = []
    for leader in queued:
        lane = (each for each in queued if math.dist(each.points[0], leader.points[0]) < SAME_LANE)
        if behind := [each for each in lane if each.start < leader.start]:
            neighbours.append((leader.id, max(behind, key=lambda trip: trip.start).id))
    if neighbours and random.random() < 0.75:
        return neighbours[random.integers(len(neighbours))]
    first, second = random.choice(len(queued), 2, replace=False)
    return queued[first].id, queued[second].id
