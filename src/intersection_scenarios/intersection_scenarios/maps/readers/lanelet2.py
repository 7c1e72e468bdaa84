"""Lanelet2 maps (.osm), with Autoware's extensions."""

import math
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter

import numpy as np
from scipy.spatial import KDTree

from intersection_core.arrays import Floats
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import REVERSE, Lane, LaneGraph
from intersection_scenarios.maps.limits import MAX_LANE_POINTS, MAX_NEIGHBOURS
from intersection_scenarios.maps.readers.crosswalks import (
    OPEN_TO_CARS,
    UNUSABLE,
    Crosswalk,
    straight_crossings,
)
from intersection_scenarios.maps.readers.lanelet2_bounds import aligned, centre_between, chained
from intersection_scenarios.maps.readers.lanelet2_nodes import members_of, node_positions, tags_of
from intersection_scenarios.maps.readers.lanelet2_obstacles import report_obstacles
from intersection_scenarios.maps.readers.lanelet2_rules import ROLES, Rules
from intersection_scenarios.maps.readers.terms import Terms
from intersection_scenarios.maps.readers.xml_tree import Element, by_id
from intersection_scenarios.maps.remarks import Remarks

_OF_EDITORS = "visible=true version changeset timestamp user uid"
VOCABULARY = {
    "osm": Terms("<node> <way> <relation>", "* <bounds> <bound> <MetaInfo> <meta> <note>"),
    "node": Terms("id lat lon action <tag>", _OF_EDITORS),
    "way": Terms("id action <nd> <tag>", _OF_EDITORS),
    "relation": Terms("id action <member> <tag>", _OF_EDITORS),
    "nd": Terms("ref"),
    "member": Terms("ref role type"),
    "tag": Terms("k v"),
}
_NEAR_MISS = 0.15  # in lane widths


def read(root: Element, origin: tuple[float, float] | None, remarks: Remarks) -> LaneGraph:
    nodes, ways, relations = (by_id(_live(root, tag)) for tag in ("node", "way", "relation"))
    lanelets = [each for each in relations.values() if tags_of(each).get("type") == "lanelet"]
    if not lanelets or not nodes:
        raise root.error(
            "there are no lanelets; for plain OpenStreetMap data, use SUMO's netconvert"
        )
    members = {id for each in lanelets for role in ROLES for id in members_of(each, role)}
    needed = {nd["ref"] for id in members & ways.keys() for nd in ways[id].all("nd")} & nodes.keys()
    positions, frame = node_positions(list(nodes.values()), needed, origin, remarks)
    rows = {id: row for row, id in enumerate(nodes)}
    lines = {
        id: positions[[rows[ref] for ref in refs]]
        for id, way in ways.items()
        if len(refs := [nd["ref"] for nd in way.all("nd")]) > 1
        if all(ref in rows for ref in refs)
    }
    used = (lines.get(member.get("ref"), ()) for each in lanelets for member in each.all("member"))
    if sum(map(len, used)) > MAX_LANE_POINTS:
        raise root.error(f"its lanes have more than the limit of {MAX_LANE_POINTS} points")
    lanes, rules = {}, Rules(ways, relations, remarks)
    for lanelet in lanelets:
        tags = tags_of(lanelet)
        if not rules.admits_cars(tags):
            continue
        rules.report_unread(lanelet, tags)
        if lane := _lane(lanelet, lines, rules.speed_limit(lanelet, tags), remarks):
            lanes[lanelet["id"]] = lane
            if rules.is_two_way(tags):
                lanes[lanelet["id"] + REVERSE] = lane.reversed()
    report_obstacles(lanes, ways, relations, lines, remarks)
    links = list(_links(lanes, root))
    links += list(_near_misses(lanes, links))
    for first, second in links:
        corners = {tuple(side[-1]) for side in lanes[first].bounds}
        one, other = (relations.get(id) or relations[id[: -len(REVERSE)]] for id in (first, second))
        if len(_end_nodes(one, ways) & _end_nodes(other, ways)) < len(corners):
            remarks.add(
                "joined {} pairs of lanelets that meet without sharing their nodes",
                example=f"{quoted(first)} to {quoted(second)}",
            )
    graph = LaneGraph(lanes, links, marks_junctions=False, frame=frame)
    crosswalks = list(_crosswalks(lanelets, lanes, lines, remarks))
    graph.crossings = straight_crossings(crosswalks, lanes.values(), remarks)
    return graph


def _live(root: Element, tag: str) -> Iterator[Element]:
    """JOSM keeps what was deleted in the file."""
    return (element for element in root.all(tag) if element.get("action") != "delete")


def _line(lanelet: Element, role: str, lines: dict[str, Floats]) -> Floats | None:
    ids = list(dict.fromkeys(members_of(lanelet, role)))
    return chained([lines[id] for id in ids]) if all(id in lines for id in ids) else None


def _crosswalks(
    lanelets: list[Element], lanes: dict[str, Lane], lines: dict[str, Floats], remarks: Remarks
) -> Iterator[Crosswalk]:
    for lanelet in lanelets:
        if tags_of(lanelet).get("subtype", "").lower() != "crosswalk":
            continue
        id, one, other = (
            lanelet["id"],
            _line(lanelet, "left", lines),
            _line(lanelet, "right", lines),
        )
        if id in lanes:
            remarks.add(OPEN_TO_CARS, example=quoted(id))
        elif one is None or other is None:
            remarks.add(UNUSABLE, example=quoted(id))
        else:
            yield Crosswalk.between(id, *aligned(one[:, :2], other[:, :2]))


def _lane(
    lanelet: Element, lines: dict[str, Floats], speed_limit: float, remarks: Remarks
) -> Lane | None:
    name = quoted(lanelet["id"])
    one, other, given = (_line(lanelet, role, lines) for role in ("left", "right", "centerline"))
    if one is None or other is None:
        # Maps cut from larger ones have such remnants along their edges.
        remarks.add("left out {} lanelets that lack a whole bound on each side", example=name)
        return None
    if len({*members_of(lanelet, "left"), *members_of(lanelet, "right")}) > 2:
        remarks.add("{} lanelets have a bound of several ways, which are joined", example=name)
    left, right = aligned(one[:, :2], other[:, :2])
    if given is None and members_of(lanelet, "centerline"):
        remarks.add("{} lanelets keep to their middle, as their centerline is broken", example=name)
    centre = centre_between(left, right) if given is None else given[:, :2]
    start = (left[0] + right[0]) / 2
    if math.dist(centre[-1], start) < math.dist(centre[0], start):
        centre = centre[::-1]
    return Lane(centre, (left, right), speed_limit, height=float(one[:, 2].mean()))


def _end_nodes(lanelet: Element, ways: dict[str, Element]) -> set[str]:
    bounds = [ways[id] for role in ("left", "right") for id in members_of(lanelet, role)]
    return {end["ref"] for way in bounds for end in itemgetter(0, -1)(list(way.all("nd")))}


def _gate(lane: Lane, end: int) -> Floats:
    return np.concatenate([side[end] for side in lane.bounds])


def _may_follow(first: str, second: str) -> bool:
    return first.removesuffix(REVERSE) != second.removesuffix(REVERSE)


def _links(lanes: dict[str, Lane], root: Element) -> Iterator[tuple[str, str]]:
    """One lanelet follows another where both of its bounds start at the ends of the other's."""
    starting = defaultdict(list)
    for id, lane in lanes.items():
        starting[tuple(_gate(lane, 0).round(2))].append(id)
    for id, lane in lanes.items():
        following = starting.get(tuple(_gate(lane, -1).round(2)), [])
        if len(following) > MAX_NEIGHBOURS:
            raise root.error(f"lanelet {quoted(id)} passes the limit of {MAX_NEIGHBOURS} links")
        yield from ((id, other) for other in following if _may_follow(id, other))


def _near_misses(lanes: dict[str, Lane], links: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """Where a map was drawn without sharing nodes, and a lanelet would be a dead end for it."""
    if not lanes:
        return
    ids, leading, led = list(lanes), {link[0] for link in links}, {link[1] for link in links}
    starts, ends = (np.array([_gate(lane, end) for lane in lanes.values()]) for end in (0, -1))
    gaps, nearest = KDTree(starts).query(ends, 8)
    widths = np.hypot(*(ends[:, :2] - ends[:, 2:]).T)
    for k, rank in zip(*np.nonzero(gaps < _NEAR_MISS * widths[:, None]), strict=True):
        first, second = ids[k], ids[nearest[k, rank]]
        is_level = abs(lanes[first].height - lanes[second].height) < widths[k]
        if is_level and _may_follow(first, second) and not (first in leading and second in led):
            yield first, second
