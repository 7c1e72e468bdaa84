"""SUMO's pedestrians and bicycles, as a roadside sensor at each junction would report them."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from intersection_core.objects import ObjectKind, TrackedObject
from scenario_sim.sumo.crosswalk import Crosswalk
from scenario_sim.sumo.groups import Group
from scenario_sim.sumo.network import Network
from scenario_sim.sumo.vehicle import Vehicle

_WALKERS_SEEN = 8.0  # metres from a crossing with no signal, so that they are seen in time
_CYCLISTS_SEEN = 35.0  # metres from the junction
# Seconds for which vehicles stand before the crossings turn red, and for which those stay so once
# they are empty: at most, and after the last vehicle has set off.
_PEOPLES_TURN, _VEHICLES_TURN, _LEAST_TURN = 6.0, 20.0, 5.0
_TAILGATING = 2.0  # metres
_PAUSE, _WAITING = 0.5, 5.0  # seconds for which somebody has stood: on foot, and on a bicycle
_LONGEST_VEHICLE = 40.0
_HALTED = 1e-4  # as a speed factor
_SHORTEST_CROSSING = 0.1


class People:
    """At one junction."""

    def __init__(self, sumo: Any, network: Network, group: Group) -> None:
        self._sumo = sumo
        self._flowed_at = self._red_until = 0.0
        self._held: dict[str, float] = {}
        """Each with their own speed factor."""
        self.crosswalks = {
            lane.edge: Crosswalk(lane, group.lanes)
            for lane in group.lanes
            if lane.is_crossing and math.dist(*lane.shape[[0, -1]]) > _SHORTEST_CROSSING
        }
        self._corners = [
            lane.edge
            for lane in group.lanes
            if lane.is_internal and lane.is_for_walking and not lane.is_crossing
        ]
        roads = (network.arriving[each] + network.leaving[each] for each in group.junctions)
        self._roads = list(dict.fromkeys(edge.id for some in roads for edge in some))
        points = np.vstack([lane.shape for lane in group.lanes] or [np.full((1, 2), np.inf)])
        self._least = (points.min(axis=0) - _CYCLISTS_SEEN).tolist()
        self._most = (points.max(axis=0) + _CYCLISTS_SEEN).tolist()

    def walkers(self, time: float, vehicles: Sequence[Vehicle]) -> list[TrackedObject]:
        """Those who are on a crossing, or may step onto one. `vehicles` are those around."""
        ask, on = self._sumo.person, self._sumo.edge.getLastStepPersonIDs
        is_vehicles_turn = self._is_vehicles_turn(time, vehicles, any(map(on, self.crosswalks)))
        ids = []
        for edge, crosswalk in self.crosswalks.items():
            crosswalk.watch(vehicles, is_vehicles_turn)
            ids += [id for id in on(edge) if not (crosswalk.is_stood_on and self._stands(id))]
        at_red = []
        for id in (id for edge in self._corners for id in on(edge)):
            if wanted := self.crosswalks.get(ask.getNextEdge(id)):
                ids += [] if wanted.stays_red else [id]
                if not (wanted.has_signal or wanted.has_gap):
                    at_red += [id] if wanted.is_at_kerb(ask.getPosition(id)) else []
        self._hold(at_red)
        kerbs = [p for c in self.crosswalks.values() if not c.has_signal for p in c.marked.points]
        for id in (id for edge in (self._roads if kerbs else ()) for id in on(edge)):
            place = ask.getPosition(id)
            is_near = any(math.dist(place, kerb) < _WALKERS_SEEN for kerb in kerbs)
            ids += [id] if is_near and not (ask.getVehicle(id) or self._stands(id)) else []
        return [_seen(ask, id, ObjectKind.PEDESTRIAN) for id in ids]

    def _hold(self, ids: Sequence[str]) -> None:
        """In place of a red light. SUMO's people would step into the side of a long vehicle."""
        ask, gone = self._sumo.person, self._held.keys() - ids
        for id in sorted(gone):
            with suppress(self._sumo.TraCIException):
                ask.setSpeedFactor(id, self._held.pop(id))
        for id in (id for id in ids if id not in self._held):
            self._held[id] = ask.getSpeedFactor(id)
            ask.setSpeedFactor(id, _HALTED)

    def _stands(self, person: str) -> bool:
        return bool(self._sumo.person.getWaitingTime(person) > _PAUSE)

    def _is_vehicles_turn(self, time: float, vehicles: Sequence[Vehicle], some_cross: bool) -> bool:
        """Without it, a steady stream of people would stop the traffic."""
        if not any(each.stands() for each in vehicles):
            self._flowed_at = time
            self._red_until = min(self._red_until, time + _LEAST_TURN)
        else:
            stood = time - max(self._flowed_at, self._red_until)
            if some_cross if time < self._red_until else stood > _PEOPLES_TURN:
                self._red_until = time + _VEHICLES_TURN
        return time < self._red_until

    def among(self, cyclists: Sequence[TrackedObject]) -> list[TrackedObject]:
        (left, bottom), (right, top) = self._least, self._most
        return [each for each in cyclists if left < each.x < right and bottom < each.y < top]


def cyclists_on(
    sumo: Any, bicycles: Sequence[Vehicle], vehicles: Mapping[str, Vehicle]
) -> list[TrackedObject]:
    """Those that have green, but for any that would hold a vehicle of ours for good: one right
    behind it, which seems to touch it, and one that SUMO keeps waiting for it."""
    seen = []
    for bicycle in (each for each in bicycles if each.has_room or each.is_committed()):
        leader = sumo.vehicle.getLeader(bicycle.id, _LONGEST_VEHICLE)
        ahead = vehicles.get(leader[0]) if leader and leader[1] < _TAILGATING else None
        if not (ahead and ahead.passages) and sumo.vehicle.getWaitingTime(bicycle.id) < _WAITING:
            seen.append(_seen(sumo.vehicle, bicycle.id, ObjectKind.CYCLIST))
    return seen


def _seen(ask: Any, id: str, kind: ObjectKind) -> TrackedObject:
    """SUMO gives the place of the front, and a compass heading."""
    (x, y), yaw = ask.getPosition(id), math.radians(90.0 - ask.getAngle(id))
    length, width, speed = ask.getLength(id), ask.getWidth(id), ask.getSpeed(id)
    cos, sin = math.cos(yaw), math.sin(yaw)
    middle = x - cos * length / 2, y - sin * length / 2
    is_box = kind == ObjectKind.CYCLIST
    size = (0.0, length, width) if is_box else (max(length, width) / 2, 0.0, 0.0)
    name = f"{kind.name.lower()} {id}"
    return TrackedObject(name, kind, *middle, yaw, speed * cos, speed * sin, *size)
