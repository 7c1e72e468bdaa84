"""CommonRoad scenarios (2018b and 2020a). Only the road is read."""

import math
from collections.abc import Iterator

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import REVERSE, Lane, LaneGraph
from intersection_scenarios.maps.readers.crosswalks import (
    OPEN_TO_CARS,
    UNUSABLE,
    Crosswalk,
    straight_crossings,
)
from intersection_scenarios.maps.readers.signs import KMH, is_of_priority, speed_in
from intersection_scenarios.maps.readers.terms import Terms
from intersection_scenarios.maps.readers.xml_tree import Element, by_id
from intersection_scenarios.maps.remarks import Remarks

_INNER_LANES = [
    name + turn for name in ("successors", "outgoing") for turn in ("Left", "Straight", "Right")
]
VOCABULARY = {
    "commonRoad": Terms(
        "<lanelet> <trafficSign> <intersection>", "* <location> <scenarioTags> <trafficLight>"
    ),
    "lanelet": Terms(
        "id <leftBound> <rightBound> <predecessor> <successor> <laneletType> <userOneWay> "
        "<userBidirectional> <speedLimit> <trafficSignRef>",
        "<adjacentLeft> <adjacentRight> <stopLine> <trafficLightRef>",
    ),
    **dict.fromkeys(("leftBound", "rightBound"), Terms("<point>", "<lineMarking>")),
    "point": Terms("<x> <y> <z>"),
    "trafficSign": Terms("id <trafficSignElement>", "<position> <virtual>"),
    "trafficSignElement": Terms("<trafficSignID> <additionalValue>"),
    "intersection": Terms("id <incoming> <crossing>"),
    "crossing": Terms("<crossingLanelet>", "*"),
    "crossingLanelet": Terms("ref"),
    "incoming": Terms(
        " ".join(f"<{tag}>" for tag in _INNER_LANES), "id <incomingLanelet> <isLeftOf>"
    ),
    **dict.fromkeys(("predecessor", "successor", "trafficSignRef", *_INNER_LANES), Terms("ref")),
}
_CARS = {"vehicle", "car"}
_OTHER_USERS = {"truck", "bus", "taxi", "motorcycle", "bicycle", "pedestrian", "train"}
_EMERGENCY = {"priorityVehicle"}
_FOR_CARS = {
    *("urban", "country", "highway", "interstate", "driveWay", "mainCarriageWay", "accessRamp"),
    *("exitRamp", "intersection", "unknown"),
}
_NOT_FOR_CARS = {
    *("sidewalk", "crosswalk", "bicycleLane", "busLane", "busStop"),
    *("shoulder", "border", "parking", "restricted", "restricted_area"),
}
# Each country's signs for a speed limit. Without a unit, their value is in m/s everywhere.
_SPEED_SIGNS = {"274", "274.1", "3.24", "B14", "B31", "C43", "R15", "R2-1", "r301", "\u03a1-32"}
_DANGLING = "{} references lead to nothing in the map"


def read(root: Element, remarks: Remarks) -> LaneGraph:
    signs = {sign["id"]: _signed_limit(sign, remarks) for sign in root.all("trafficSign")}
    junctions = {
        lane["ref"]: junction["id"]
        for junction in root.all("intersection")
        for turn in _INNER_LANES
        for lane in junction.all("incoming", turn)
    }
    lanelets = by_id(root.all("lanelet"))
    lanes, links = {}, []
    for id, lanelet in lanelets.items():
        if not _admits_cars(lanelet, remarks):
            continue
        lanes[id] = _lane(lanelet, _speed_limit(lanelet, signs, remarks), junctions.get(id))
        if not _CARS.isdisjoint(_texts(lanelet, "userBidirectional")):
            lanes[id + REVERSE] = lanes[id].reversed()
        links += [(id, other["ref"]) for other in lanelet.all("successor")]
        links += [(other["ref"], id) for other in lanelet.all("predecessor")]
    for id in (id for link in links for id in link if id not in lanelets):
        remarks.add(_DANGLING, example=f"lanelet {quoted(id)}")
    used = {sign["ref"] for sign in root.all("lanelet", "trafficSignRef")}
    for id in (id for id, limit in signs.items() if limit < math.inf and id not in used):
        remarks.add("{} speed limits belong to no lanelet", example=quoted(id))
    graph = LaneGraph(lanes, _directed(links, lanes), marks_junctions=False)
    crosswalks = list(_crosswalks(root, lanes, remarks))
    graph.crossings = straight_crossings(crosswalks, lanes.values(), remarks)
    return graph


def _crosswalks(root: Element, lanes: dict[str, Lane], remarks: Remarks) -> Iterator[Crosswalk]:
    """An intersection may also list a pavement as crossing it."""
    listed = {each.get("ref") for each in root.all("intersection", "crossing", "crossingLanelet")}
    for lanelet in root.all("lanelet"):
        id, kinds = lanelet["id"], _texts(lanelet, "laneletType")
        if "crosswalk" not in kinds and not (id in listed and "sidewalk" in kinds):
            continue
        if id in lanes:
            remarks.add(OPEN_TO_CARS, example=quoted(id))
            continue
        try:
            left, right = (_bound(lanelet.child(tag)) for tag in ("leftBound", "rightBound"))
        except InputError:
            remarks.add(UNUSABLE, example=quoted(id))
        else:
            yield Crosswalk.between(id, left, right)


def _texts(element: Element, tag: str) -> set[str]:
    return {child.text for child in element.all(tag)}


def _admits_cars(lanelet: Element, remarks: Remarks) -> bool:
    # That an ambulance may drive against the traffic does not close a road to that traffic.
    users = _texts(lanelet, "userOneWay") | (_texts(lanelet, "userBidirectional") - _EMERGENCY)
    kinds = _texts(lanelet, "laneletType")
    if users and _CARS.isdisjoint(users):
        for user in sorted(users - _OTHER_USERS - _EMERGENCY)[:1]:
            remarks.add("left out {} lanelets whose users are unknown", quoted(user))
        return False
    if not users and not _NOT_FOR_CARS.isdisjoint(kinds):
        return False
    for kind in sorted(kinds - _FOR_CARS - _NOT_FOR_CARS)[:1]:
        remarks.add("{} lanelets of unknown type are taken for roads", quoted(kind))
    return True


def _signed_limit(sign: Element, remarks: Remarks) -> float:
    limits = []
    for part in sign.all("trafficSignElement"):
        code = min(_texts(part, "trafficSignID"), default="")
        value = part.first("additionalValue")
        if code in _SPEED_SIGNS and value and value.text:
            limits.append(_speed(value.text, remarks))
        elif code == "274.1":
            limits.append(30 * KMH)  # the zone's usual limit
        elif not is_of_priority(code):
            remarks.add("not read from the map's signs", quoted(code))
    return min(limits, default=math.inf)


def _speed(text: str, remarks: Remarks) -> float:
    if (speed := speed_in(text, 1.0)) is None and text.lower() != "inf":
        remarks.add("{} speed limits are not understood, and do not hold", quoted(text))
    return speed or math.inf


def _speed_limit(lanelet: Element, signs: dict[str, float], remarks: Remarks) -> float:
    limits = [_speed(limit.text, remarks) for limit in lanelet.all("speedLimit")]
    for sign in lanelet.all("trafficSignRef"):
        if sign["ref"] not in signs:
            remarks.add(_DANGLING, example=f"sign {quoted(sign['ref'])}")
        limits.append(signs.get(sign["ref"], math.inf))
    return min(limits, default=math.inf)


def _lane(lanelet: Element, speed_limit: float, junction: str | None) -> Lane:
    left, right = _bound(lanelet.child("leftBound")), _bound(lanelet.child("rightBound"))
    if len(left) != len(right):
        raise lanelet.error(f"its bounds have {len(left)} and {len(right)} points, and must match")
    heights = [z.parse(z.text, "z") for z in lanelet.all("leftBound", "point", "z")]
    height = float(np.mean(heights or 0.0))
    return Lane((left + right) / 2, (left, right), speed_limit, junction, height)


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
