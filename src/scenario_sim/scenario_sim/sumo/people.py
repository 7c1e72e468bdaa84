"""SUMO's pedestrians and bicycles around one junction, as a roadside sensor would see them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from intersection_core.objects import ObjectKind, TrackedObject
from intersection_core.site import Crossing
from scenario_sim.sumo.groups import Group
from scenario_sim.sumo.network import Network

_WALKERS_SEEN = 8.0  # metres from a crossing's end, so that they are seen in time
_CYCLISTS_SEEN = 35.0  # metres from the junction


class People:
    def __init__(self, sumo: Any, network: Network, group: Group) -> None:
        self._sumo = sumo
        on_foot = [lane for lane in group.lanes if lane.is_internal and lane.is_for_walking]
        crossings = [lane for lane in on_foot if lane.edge.rpartition("_")[2].startswith("c")]
        self.crossings = [
            Crossing(lane.edge, tuple(map(tuple, lane.shape[[0, -1]].tolist())), lane.width)
            for lane in crossings
            if math.dist(*lane.shape[[0, -1]]) > 0.1
        ]
        self._kerbs = [point for each in self.crossings for point in each.points]
        self._on_crossings = {lane.edge for lane in crossings}
        roads = (network.arriving[each] + network.leaving[each] for each in group.junctions)
        edges = [lane.edge for lane in on_foot] + [edge.id for some in roads for edge in some]
        self._edges = list(dict.fromkeys(edges)) if self.crossings else []
        corners = np.vstack([lane.shape for lane in group.lanes] or [np.full((1, 2), np.inf)])
        self._least = (corners.min(axis=0) - _CYCLISTS_SEEN).tolist()
        self._most = (corners.max(axis=0) + _CYCLISTS_SEEN).tolist()

    def walkers(self) -> list[TrackedObject]:
        """SUMO's leave the pavement only at a crossing."""
        ask, seen = self._sumo.person, []
        for edge in self._edges:
            for id in self._sumo.edge.getLastStepPersonIDs(edge):
                place = ask.getPosition(id)
                is_near = any(math.dist(place, kerb) < _WALKERS_SEEN for kerb in self._kerbs)
                if (is_near or edge in self._on_crossings) and ask.getLaneID(id):
                    seen.append(_seen(ask, id, ObjectKind.PEDESTRIAN))
        return seen

    def among(self, cyclists: Iterable[TrackedObject]) -> list[TrackedObject]:
        (left, bottom), (right, top) = self._least, self._most
        return [each for each in cyclists if left < each.x < right and bottom < each.y < top]


def cyclist(sumo: Any, id: str) -> TrackedObject:
    return _seen(sumo.vehicle, id, ObjectKind.CYCLIST)


def _seen(ask: Any, id: str, kind: ObjectKind) -> TrackedObject:
    """SUMO gives the place of the front, and a compass heading."""
    (x, y), yaw = ask.getPosition(id), math.radians(90.0 - ask.getAngle(id))
    length, width, speed = ask.getLength(id), ask.getWidth(id), ask.getSpeed(id)
    cos, sin = math.cos(yaw), math.sin(yaw)
    middle = x - cos * length / 2, y - sin * length / 2
    size = (
        (0.0, length, width) if kind == ObjectKind.CYCLIST else (max(length, width) / 2, 0.0, 0.0)
    )
    name = f"{kind.name.lower()} {id}"
    return TrackedObject(name, kind, *middle, yaw, speed * cos, speed * sin, *size)
