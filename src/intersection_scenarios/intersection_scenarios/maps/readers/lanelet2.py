"""Lanelet2 maps (.osm), with Autoware's extensions."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from intersection_core.arrays import Floats
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import REVERSE, Lane, LaneGraph
from intersection_scenarios.maps.limits import MAX_LANE_POINTS, MAX_NEIGHBOURS
from intersection_scenarios.maps.readers.lanelet2_bounds import aligned, centre_between
from intersection_scenarios.maps.readers.lanelet2_nodes import node_positions, tags_of
from intersection_scenarios.maps.readers.xml_tree import Element, by_id

_log = logging.getLogger(__name__)

TAGS = {"node", "way", "nd", "relation", "member", "tag"}
_FOR_CARS = {"", "road", "highway", "play_street", "exit"}
_YES, _NO = ("yes", "true", "1"), ("no", "false", "0")
_SPEED = re.compile(r"(?:de274-)?(\d{1,3}(?:\.\d*)?) *(km/?h|mph|m/s|mps)?", re.ASCII)
_SPEED_UNITS = {"mph": 0.44704, "m/s": 1.0, "mps": 1.0}
_SIGNS = {"de274": "30", "de274_1": "30", "de274.1": "30", "de310": "50"}


def read(root: Element, origin: tuple[float, float] | None) -> LaneGraph:
    nodes, ways, relations = (by_id(_live(root, tag)) for tag in ("node", "way", "relation"))
    lanelets = [each for each in relations.values() if tags_of(each).get("type") == "lanelet"]
    if not lanelets or not nodes:
        raise root.error(
            "there are no lanelets; for plain OpenStreetMap data, use SUMO's netconvert"
        )
    positions, frame = node_positions(list(nodes.values()), origin)
    rows = {id: row for row, id in enumerate(nodes)}
    lines = {
        id: positions[[rows[ref] for ref in refs]]
        for id, way in ways.items()
        if len(refs := [nd["ref"] for nd in way.all("nd")]) > 1
        if all(ref in rows for ref in refs)
    }
    limits = {id: _regulated_limit(relation, ways) for id, relation in relations.items()}
    used = (lines.get(member.get("ref"), ()) for each in lanelets for member in each.all("member"))
    if sum(map(len, used)) > MAX_LANE_POINTS:
        raise root.error(f"its lanes have more than the limit of {MAX_LANE_POINTS} points")
    lanes = {}
    for lanelet in lanelets:
        tags = tags_of(lanelet)
        if _admits_cars(tags) and (lane := _lane(lanelet, tags, lines, limits)):
            lanes[lanelet["id"]] = lane
            if _for_cars(tags, "one_way").lower() in _NO:
                lanes[lanelet["id"] + REVERSE] = lane.reversed()
    return LaneGraph(lanes, _links(lanes, root), marks_junctions=False, frame=frame)


def _live(root: Element, tag: str) -> Iterator[Element]:
    """JOSM keeps what was deleted in the file."""
    return (element for element in root.all(tag) if element.get("action") != "delete")


def _for_cars(tags: dict[str, str], key: str) -> str:
    """The value of the most specific form of the key that applies to a car."""
    return tags.get(f"{key}:vehicle:car") or tags.get(f"{key}:vehicle") or tags.get(key, "")


def _admits_cars(tags: dict[str, str]) -> bool:
    # A lanelet that names any participant is closed to all whom it does not name.
    if any(key.startswith("participant:") for key in tags):
        return _for_cars(tags, "participant").lower() in _YES
    return tags.get("subtype", "") in _FOR_CARS


def _members(relation: Element, role: str) -> list[str]:
    return [member["ref"] for member in relation.all("member") if member.get("role") == role]


def _speed(text: str, element: Element) -> float:
    if not text:
        return math.inf
    match = _SPEED.fullmatch(_SIGNS.get(text, text).lower())
    if match is None:
        _log.warning("%s", element.error(f"the speed limit {quoted(text)} is not understood"))
        return math.inf
    return float(match[1]) * _SPEED_UNITS.get(match[2], 1 / 3.6) or math.inf


def _regulated_limit(relation: Element, ways: dict[str, Element]) -> float:
    tags = tags_of(relation)
    if tags.get("subtype") != "speed_limit":
        return math.inf
    signs = [
        tags_of(ways[id]).get("subtype", "") for id in _members(relation, "refers") if id in ways
    ]
    return _speed(tags.get("sign_type") or next(iter(signs), ""), relation)


def _lane(
    lanelet: Element, tags: dict[str, str], lines: dict[str, Floats], limits: dict[str, float]
) -> Lane | None:
    ids = _members(lanelet, "left"), _members(lanelet, "right")
    if not all(len(side) == 1 and side[0] in lines for side in ids):
        # Maps cut from larger ones have such remnants along their edges.
        _log.warning("%s", lanelet.error("left out, as it lacks one whole bound on each side"))
        return None
    bounds = [lines[side[0]] for side in ids]
    left, right = aligned(bounds[0][:, :2], bounds[1][:, :2])
    given = [lines[id][:, :2] for id in _members(lanelet, "centerline") if id in lines]
    centre = given[0] if given else centre_between(left, right)
    start = (left[0] + right[0]) / 2
    if math.dist(centre[-1], start) < math.dist(centre[0], start):
        centre = centre[::-1]
    regulated = [limits.get(id, math.inf) for id in _members(lanelet, "regulatory_element")]
    limit = min([_speed(_for_cars(tags, "speed_limit"), lanelet), *regulated])
    return Lane(centre, (left, right), limit, height=float(bounds[0][:, 2].mean()))


def _links(lanes: dict[str, Lane], root: Element) -> Iterator[tuple[str, str]]:
    """One lanelet follows another where both of its bounds start at the ends of the other's."""

    def gate(lane: Lane, end: int) -> tuple[float, ...]:
        return tuple(np.concatenate([side[end] for side in lane.bounds]).round(2))

    starting = defaultdict(list)
    for id, lane in lanes.items():
        starting[gate(lane, 0)].append(id)
    for id, lane in lanes.items():
        following = starting.get(gate(lane, -1), [])
        if len(following) > MAX_NEIGHBOURS:
            raise root.error(f"lanelet {quoted(id)} passes the limit of {MAX_NEIGHBOURS} links")
        for other in following:
            if other.removesuffix(REVERSE) != id.removesuffix(REVERSE):
                yield id, other
