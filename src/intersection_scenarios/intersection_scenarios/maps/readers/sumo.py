"""SUMO networks (.net.xml)."""

import math

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from intersection_core.arrays import Floats
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import Lane, LaneGraph
from intersection_scenarios.maps.polylines import distinct
from intersection_scenarios.maps.readers.xml_tree import Element, by_id

TAGS = {"edge", "lane", "connection", "roundabout"}
_DEFAULT_WIDTH = 3.2
_CARS = {"passenger", "all"}


def read(root: Element) -> LaneGraph:
    edges = by_id(root.all("edge"))
    by_id(root.all("edge", "lane"))
    # By their place, as SUMO does: a network can give two lanes of an edge the same index.
    ids = {
        (edge, str(index)): lane["id"]
        for edge, element in edges.items()
        for index, lane in enumerate(element.all("lane"))
    }
    lanes = {
        lane["id"]: _lane(edge, lane)
        for edge in edges.values()
        if edge.get("function", "normal") in ("normal", "internal")
        for lane in edge.all("lane")
        if _admits_cars(lane)
    }
    links = []
    for connection in filter(_admits_cars, root.all("connection")):
        first, second = _end(connection, "from", ids), _end(connection, "to", ids)
        if via := connection.get("via"):
            links.append((first, via))
        elif first in lanes and second in lanes:
            if lanes[first].junction is None:
                # The network was built without internal lanes.
                via = f":{first}_{second}"
                node = edges[connection["from"]].get("to", connection["from"])
                lanes[via] = _connector(lanes[first], lanes[second], node)
                links.append((first, via))
            links.append((via or first, second))
    rings = [
        [
            lane["id"]
            for edge in ring.get("edges").split()
            if edge in edges
            for lane in edges[edge].all("lane")
            if lane["id"] in lanes
        ]
        for ring in root.all("roundabout")
    ]
    roads = {
        id: [lane["id"] for lane in edge.all("lane") if lane["id"] in lanes]
        for id, edge in edges.items()
        if edge.get("function", "normal") == "normal"
    }
    return LaneGraph(lanes, links, marks_junctions=True, rings=rings, roads=roads)


def _admits_cars(element: Element) -> bool:
    if allowed := element.get("allow").split():
        return not _CARS.isdisjoint(allowed)
    return _CARS.isdisjoint(element.get("disallow").split())


def _end(connection: Element, end: str, ids: dict[tuple[str, str], str]) -> str:
    edge, index = connection[end], connection[f"{end}Lane"]
    if (edge, index) not in ids:
        raise connection.error(f"there is no lane {quoted(index)} on edge {quoted(edge)}")
    return ids[edge, index]


def _lane(edge: Element, lane: Element) -> Lane:
    shape, width = _shape(lane), lane.number("width", _DEFAULT_WIDTH)
    if edge.get("function") == "internal":
        # Its id is ":JUNCTION_NUMBER". Its speed is SUMO's guess at what the curve allows.
        return Lane(shape, width, junction=edge["id"].removeprefix(":").rpartition("_")[0])
    speed = lane.number("speed", math.inf)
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
