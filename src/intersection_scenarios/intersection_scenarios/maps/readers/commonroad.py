"""CommonRoad scenarios (2018b and 2020a). Only the road is read."""

import math

import numpy as np

from intersection_core.arrays import Floats
from intersection_scenarios.maps.lanes import REVERSE, Lane, LaneGraph
from intersection_scenarios.maps.readers.xml_tree import Element, by_id

_INNER_LANES = ("successorsLeft", "successorsStraight", "successorsRight")
TAGS = {
    *("lanelet", "leftBound", "rightBound", "point", "x", "y", "z", "predecessor", "successor"),
    *("laneletType", "userOneWay", "userBidirectional", "speedLimit", "trafficSignRef"),
    *("trafficSign", "trafficSignElement", "trafficSignID", "additionalValue"),
    *("intersection", "incoming", *_INNER_LANES),
}
_CARS = {"vehicle", "car"}
_NOT_FOR_CARS = {
    *("sidewalk", "crosswalk", "bicycleLane", "busLane", "busStop"),
    *("shoulder", "border", "parking", "restricted", "restricted_area"),
}
# Each country's signs for a speed limit. Their value is in m/s everywhere.
_SPEED_SIGNS = {"274", "274.1", "3.24", "B14", "B31", "C43", "R15", "R2-1", "r301", "\u03a1-32"}


def read(root: Element) -> LaneGraph:
    signs = {sign["id"]: _signed_limit(sign) for sign in root.all("trafficSign")}
    junctions = {
        lane["ref"]: junction["id"]
        for junction in root.all("intersection")
        for turn in _INNER_LANES
        for lane in junction.all("incoming", turn)
    }
    lanes, links = {}, []
    for id, lanelet in by_id(root.all("lanelet")).items():
        both_ways = not _CARS.isdisjoint(_texts(lanelet, "userBidirectional"))
        if not (both_ways or _admits_cars(lanelet)):
            continue
        lanes[id] = _lane(lanelet, signs, junctions.get(id))
        if both_ways:
            lanes[id + REVERSE] = lanes[id].reversed()
        links += [(id, other["ref"]) for other in lanelet.all("successor")]
        links += [(other["ref"], id) for other in lanelet.all("predecessor")]
    return LaneGraph(lanes, _directed(links, lanes), marks_junctions=False)


def _texts(element: Element, tag: str) -> set[str]:
    return {child.text for child in element.all(tag)}


def _admits_cars(lanelet: Element) -> bool:
    if users := _texts(lanelet, "userOneWay") | _texts(lanelet, "userBidirectional"):
        return not _CARS.isdisjoint(users)
    return _NOT_FOR_CARS.isdisjoint(_texts(lanelet, "laneletType"))


def _signed_limit(sign: Element) -> float:
    limits = [
        value.parse(value.text, "a speed limit")
        for part in sign.all("trafficSignElement")
        if _texts(part, "trafficSignID") & _SPEED_SIGNS
        if (value := part.first("additionalValue"))
    ]
    return min(limits, default=math.inf)


def _lane(lanelet: Element, signs: dict[str, float], junction: str | None) -> Lane:
    left, right = _bound(lanelet.child("leftBound")), _bound(lanelet.child("rightBound"))
    if len(left) != len(right):
        raise lanelet.error(f"its bounds have {len(left)} and {len(right)} points, and must match")
    limits = [signs.get(sign["ref"], math.inf) for sign in lanelet.all("trafficSignRef")]
    limits += [
        limit.parse(limit.text, "a speed limit")
        for limit in lanelet.all("speedLimit")
        if limit.text.lower() != "inf"
    ]
    heights = [z.parse(z.text, "z") for z in lanelet.all("leftBound", "point", "z")]
    return Lane(
        (left + right) / 2,
        (left, right),
        min((limit for limit in limits if limit > 0), default=math.inf),
        junction,
        float(np.mean(heights or 0.0)),
    )


def _bound(bound: Element) -> Floats:
    points = [(point.child("x"), point.child("y")) for point in bound.all("point")]
    if len(points) < 2:
        raise bound.error("a bound needs at least two points")
    return np.array([[axis.parse(axis.text, axis.tag) for axis in point] for point in points])


def _directed(links: list[tuple[str, str]], lanes: dict[str, Lane]) -> list[tuple[str, str]]:
    """Where a two-way lanelet takes part, the link joins whichever of the ends meet."""
    directed = []
    for first, second in links:
        if first + REVERSE not in lanes and second + REVERSE not in lanes:
            directed.append((first, second))
            continue
        ways = [[way for way in (id, id + REVERSE) if way in lanes] for id in (first, second)]
        pairs = [pair for a in ways[0] for b in ways[1] for pair in ((a, b), (b, a))]
        gaps = [math.dist(lanes[a].centre[-1], lanes[b].centre[0]) for a, b in pairs]
        directed += [pair for pair, gap in zip(pairs, gaps, strict=True) if gap < min(gaps) + 0.01]
    return directed
