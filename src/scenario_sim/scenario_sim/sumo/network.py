"""The lanes of the simulation that is running."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.smoothing import lengths_along, points_at


class Lane:
    def __init__(self, sumo: Any, id: str) -> None:
        self._sumo, self.id = sumo, id
        self.edge: str = sumo.lane.getEdgeID(id)
        self.length: float = sumo.lane.getLength(id)
        self.is_internal = id.startswith(":")
        self.links: list[Link] = []
        self.group = ""
        """The junction of ours within which it lies, if any."""

    @property
    def speed_limit(self) -> float:
        """As it is now. A variable sign may change it."""
        return float(self._sumo.lane.getMaxSpeed(self.id))

    @property
    def width(self) -> float:
        return float(self._sumo.lane.getWidth(self.id))

    @property
    def shape(self) -> Floats:
        return np.array(self._sumo.lane.getShape(self.id), dtype=float)

    @property
    def is_for_walking(self) -> bool:
        return tuple(self._sumo.lane.getAllowed(self.id)) == ("pedestrian",)

    @property
    def is_crossing(self) -> bool:
        return self.is_internal and self.edge.rpartition("_")[2].startswith("c")

    def allows(self, vehicle_class: str) -> bool:
        return vehicle_class not in self._sumo.lane.getDisallowed(self.id)

    def points(self, places: Floats) -> Floats:
        """SUMO's length of a lane need not be that of its shape."""
        shape = self.shape
        return points_at(shape, places * lengths_along(shape)[-1] / self.length)


class Link(NamedTuple):
    to: Lane
    via: Lane | None
    yields: bool
    """Or has a signal."""


class Edge(NamedTuple):
    id: str
    begin: str
    end: str
    """The junctions at its two ends."""
    lanes: list[Lane]

    @property
    def length(self) -> float:
        return self.lanes[0].length


class Network:
    def __init__(self, sumo: Any) -> None:
        self.lanes = {id: Lane(sumo, id) for id in sumo.lane.getIDList()}
        by_edge: dict[str, list[Lane]] = defaultdict(list)
        for lane in self.lanes.values():
            by_edge[lane.edge].append(lane)
            for to, _, _, _, via, state, *_ in sumo.lane.getLinks(lane.id):
                lane.links.append(Link(self.lanes[to], self.lanes.get(via), state not in "MO"))
        self.leaving: dict[str, list[Edge]] = defaultdict(list)
        self.arriving: dict[str, list[Edge]] = defaultdict(list)
        self.within: dict[str, list[Lane]] = defaultdict(list)
        """Each by junction. Its own lanes include crossings and walking areas."""
        for id, lanes in by_edge.items():
            edge = Edge(id, sumo.edge.getFromJunction(id), sumo.edge.getToJunction(id), lanes)
            if lanes[0].is_internal:
                self.within[edge.end] += lanes
            else:
                self.leaving[edge.begin].append(edge)
                self.arriving[edge.end].append(edge)

    def links_through(self, junction: str) -> list[Link]:
        """Those for vehicles."""
        lanes = (lane for edge in self.arriving[junction] for lane in edge.lanes)
        return [link for lane in lanes for link in lane.links if not link.to.is_internal]
