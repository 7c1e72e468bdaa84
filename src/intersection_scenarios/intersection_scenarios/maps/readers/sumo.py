"""SUMO networks (.net.xml)."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import Lane, LaneGraph
from intersection_scenarios.maps.polylines import distinct
from intersection_scenarios.maps.readers.crosswalks import UNUSABLE, Crosswalk, straight_crossings
from intersection_scenarios.maps.readers.sumo_classes import (
    CARS,
    admits,
    class_name,
    permission_of,
)
from intersection_scenarios.maps.readers.terms import Terms
from intersection_scenarios.maps.readers.xml_tree import Element, by_id
from intersection_scenarios.maps.remarks import Remarks

DISTRICTS = {
    "taz": Terms("id edges <tazSource> <tazSink>", "shape center fill color name <param>"),
    # Only od2trips draws by the weights.
    **dict.fromkeys(("tazSource", "tazSink"), Terms("id", "weight")),
}
VOCABULARY = DISTRICTS | {
    "net": Terms(
        "<location> <type> <edge> <connection> <roundabout> <taz>",
        "* <junction> <tlLogic> <prohibition>",
    ),
    "location": Terms("netOffset projParameter", "convBoundary origBoundary"),
    "type": Terms("id <restriction>", "* <laneType> <meso>"),  # the edges repeat the rest
    "restriction": Terms("vClass speed"),
    "edge": Terms(
        "id function from to type <lane>",
        "name priority shape spreadType distance bidi crossingEdges <param> <stopOffset>",
    ),
    "lane": Terms(
        "id allow disallow speed length width shape",
        "index type endOffset acceleration customShape outlineShape friction=1 "
        "<neigh> <param> <stopOffset>",
    ),
    "connection": Terms(
        "from to fromLane toLane via allow disallow speed state tl",
        "dir shape type indirect linkIndex linkIndex2 pass keepClear contPos visibility "
        "uncontrolled <param> <conflict>",
    ),
    "roundabout": Terms("edges", "nodes"),
}
_ROADS, _ON_FOOT = ("normal", "connector"), ("crossing", "walkingarea")
_DEFAULT_WIDTH = 3.2
_GIVING_WAY = 1.5  # seconds that SUMO's router adds where a link has no priority


def read(root: Element, remarks: Remarks) -> LaneGraph:
    network = Network(root)
    for edge in network.edges.values():
        if (function := _function(edge)) not in (*_ROADS, *_ON_FOOT, "internal"):
            remarks.add("left out {} edges of unknown function", quoted(function))
    graph = network.open_to(CARS)
    graph.crossings = straight_crossings(
        list(_crosswalks(network, remarks)), graph.lanes.values(), remarks
    )
    return graph


def _crosswalks(network: "Network", remarks: Remarks) -> Iterator[Crosswalk]:
    for id, edge in network.edges.items():
        if _function(edge) == "crossing":
            try:
                lane = edge.child("lane")
                width = lane.number("width", _DEFAULT_WIDTH)
                yield Crosswalk(id.removeprefix(":"), _shape(lane), width)
            except InputError:
                remarks.add(UNUSABLE, example=quoted(id))


class Network:
    """All of its lanes, whoever may use them."""

    def __init__(self, root: Element) -> None:
        self.root = root
        self.edges = by_id(root.all("edge"))
        self._lanes = by_id(root.all("edge", "lane"))
        # By their place, as SUMO does: a network can give two lanes of an edge the same index.
        self._ids = {
            (edge, str(index)): lane["id"]
            for edge, element in self.edges.items()
            for index, lane in enumerate(element.all("lane"))
        }
        self._connections = list(root.all("connection"))
        self._permissions = set(map(permission_of, (*self._lanes.values(), *self._connections)))
        self._minor = {
            each.get("via")
            for each in self._connections
            if not each.get("tl") and not each.get("state", "M").isupper()
        }
        self._graphs: dict[object, LaneGraph] = {}

    def open_to(self, classes: frozenset[str]) -> LaneGraph:
        """The lanes that any of them may use. Classes that the network treats alike share one."""
        admitted = frozenset(each for each in self._permissions if admits(each, classes))
        limits = {
            kind["id"]: each.number("speed")
            for kind in self.root.all("type")
            for each in kind.all("restriction")
            if {class_name(each["vClass"])} == classes
        }
        key = admitted, tuple(limits.items())
        if key not in self._graphs:
            self._graphs[key] = self._graph(admitted, limits)
            self._graphs[key].network = self
        return self._graphs[key]

    def stated_length(self, id: str, drawn: float) -> float:
        """In which SUMO measures places along a lane."""
        stated = self._lanes[id].number("length", drawn) if id in self._lanes else drawn
        return stated if stated > 0 else drawn

    def travel_time(self, id: str, lane: Lane) -> float:
        """As SUMO's router reckons on an empty road."""
        speed = lane.speed_limit
        if lane.junction and id in self._lanes:
            speed = max(self._lanes[id].number("speed", speed), 1e-3)
        return self.stated_length(id, lane.length) / speed + _GIVING_WAY * (id in self._minor)

    def _graph(self, admitted: frozenset[object], limits: dict[str, float]) -> LaneGraph:
        lanes = {
            lane["id"]: _lane(edge, lane, limits.get(edge.get("type")))
            for edge in self.edges.values()
            if _function(edge) in (*_ROADS, "internal")
            for lane in edge.all("lane")
            if permission_of(lane) in admitted
        }
        links = [
            link
            for connection in self._connections
            if permission_of(connection) in admitted
            for link in self._links(connection, lanes)
        ]
        roads = {
            id: [lane["id"] for lane in edge.all("lane") if lane["id"] in lanes]
            for id, edge in self.edges.items()
            if _function(edge) in _ROADS
        }
        rings = [
            [lane for edge in ring.get("edges").split() for lane in roads.get(edge, ())]
            for ring in self.root.all("roundabout")
        ]
        return LaneGraph(lanes, links, marks_junctions=True, rings=rings, roads=roads)

    def _links(self, connection: Element, lanes: dict[str, Lane]) -> Iterator[tuple[str, str]]:
        """The connection's own lane is added to `lanes`, or gets its speed limit there."""
        first, second = (_end(connection, end, self._ids) for end in ("from", "to"))
        if via := connection.get("via"):
            if via not in self._lanes:
                raise connection.error(f"there is no lane {quoted(via)}")
            yield first, via
        elif first in lanes and second in lanes:
            if lanes[first].junction is None:
                # The network was built without internal lanes.
                via = f":{first}_{second}"
                node = self.edges[connection["from"]].get("to", connection["from"])
                lanes[via] = _connector(lanes[first], lanes[second], node)
                yield first, via
            yield via or first, second
        if via in lanes and (speed := connection.number("speed", 0.0)) > 0:
            lanes[via] = replace(lanes[via], speed_limit=speed)


def _function(edge: Element) -> str:
    return edge.get("function") or "normal"


def _end(connection: Element, end: str, ids: dict[tuple[str, str], str]) -> str:
    edge, index = connection[end], connection[f"{end}Lane"]
    if (edge, index) not in ids:
        raise connection.error(f"there is no lane {quoted(index)} on edge {quoted(edge)}")
    return ids[edge, index]


def _lane(edge: Element, lane: Element, own_limit: float | None) -> Lane:
    """`own_limit` is the one that the edge's type sets for the vehicle's class."""
    shape, width = _shape(lane), lane.number("width", _DEFAULT_WIDTH)
    if edge.get("function") == "internal":
        # Its id is ":JUNCTION_NUMBER". Its speed is SUMO's guess at what the curve allows.
        return Lane(shape, width, junction=edge["id"].removeprefix(":").rpartition("_")[0])
    speed = own_limit or lane.number("speed", math.inf)
    return Lane(shape, width, speed if speed > 0 else math.inf)


def _shape(lane: Element) -> Floats:
    points = [point.split(",") for point in lane["shape"].split()]
    if not points or any(len(point) not in (2, 3) for point in points):
        raise lane.error("shape must be a list of x,y or x,y,z points")
    shape = np.array([[lane.parse(value, "shape") for value in point[:2]] for point in points])
    return shape if len(shape) > 1 else shape[[0, 0]]


def _connector(before: Lane, after: Lane, junction: str) -> Lane:
    """A curve that leaves one lane and joins the other, each in its own direction."""
    ends = np.array([before.centre[-1], after.centre[0]])
    last, first = distinct(before.centre)[-2:], distinct(after.centre)[:2]
    directions = np.array([last[-1] - last[0], first[-1] - first[0]])
    directions /= np.maximum(np.hypot(*directions.T), 1e-9)[:, None]
    # This length of tangent makes a symmetric turn very nearly an arc.
    turn = math.acos(np.clip(directions[0] @ directions[1], -1.0, 1.0))
    tangents = directions * math.dist(*ends) / math.cos(turn / 4) ** 2
    centre = CubicHermiteSpline([0, 1], ends, tangents)(np.linspace(0, 1, 17))
    return Lane(centre, before.sides, junction=junction)
