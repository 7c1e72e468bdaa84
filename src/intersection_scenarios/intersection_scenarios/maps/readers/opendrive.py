"""OpenDRIVE maps (.xodr): how the lanes of the roads join up."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from intersection_scenarios.maps.lanes import REVERSE, Lane, LaneGraph
from intersection_scenarios.maps.limits import MAX_LANE_POINTS
from intersection_scenarios.maps.readers.opendrive_geometry import KINDS, STEP
from intersection_scenarios.maps.readers.opendrive_road import (
    Section,
    Strip,
    lane_number,
    read_road,
)
from intersection_scenarios.maps.readers.xml_tree import Element, by_id

TAGS = {
    *("road", "link", "predecessor", "successor", "type", "speed", "planView", "geometry", *KINDS),
    *("lanes", "laneOffset", "laneSection", "left", "right", "lane", "width", "border"),
    *("access", "restriction", "junction", "connection", "laneLink"),
}
_LINK_AT = {"start": "predecessor", "end": "successor"}


class _End(NamedTuple):
    """The start or the end of a strip, as seen along its road's reference line."""

    id: str
    strip: Strip
    contact: str

    def way(self, towards: bool) -> str | None:
        """The id of the lane that drives towards this end, or away from it."""
        forward = towards == (self.contact == "end")
        if not (self.strip.forward if forward else self.strip.backward):
            return None
        return self.id + REVERSE if self.strip.forward and not forward else self.id

    def gap_to(self, other: "_End") -> float:
        ends = [end.strip.lane.centre[-1 if end.contact == "end" else 0] for end in (self, other)]
        return math.dist(*ends)


Joint = tuple[_End | None, _End | None]


def read(root: Element) -> LaneGraph:
    network = _Network(root)
    lanes: dict[str, Lane] = {}
    joints: list[Joint] = []
    for road, sides in network.sides.items():
        for sections in sides.values():
            for index, section in enumerate(sections):
                for number, strip in section.items():
                    id = _id(road, index, number)
                    lanes[id] = strip.lane if strip.forward else strip.lane.reversed()
                    if strip.forward and strip.backward:
                        lanes[id + REVERSE] = strip.lane.reversed()
                    joints += network.linked(road, index, number, strip, len(sections))
    links = list(_links(joints))
    for junction in root.all("junction"):
        for connection in junction.all("connection"):
            for first, second in _links(network.connected(junction, connection)):
                if not connection.get("linkedRoad"):
                    links.append((first, second))
                    continue
                # A direct junction has no roads of its own, so it gets lanes of no length.
                inner = f"{first}>{second}"
                lanes[inner] = Lane(lanes[first].centre[[-1, -1]], 0.0, junction=junction["id"])
                links += [(first, inner), (inner, second)]
    return LaneGraph(lanes, links, marks_junctions=True)


def _links(joints: Iterable[Joint]) -> Iterator[tuple[str, str]]:
    """A joint says only that two ends touch. The lanes' directions decide who drives over it."""
    for one, other in joints:
        for before, after in ((one, other), (other, one)):
            first = before and before.way(towards=True)
            second = after and after.way(towards=False)
            if first and second:
                yield first, second


def _id(road: str, section: int, number: int) -> str:
    return f"{road}.{section}.{number}"


class _Network:
    def __init__(self, root: Element) -> None:
        self.roads = by_id(root.all("road"))
        if sum(map(_metres_sampled, self.roads.values())) / STEP > MAX_LANE_POINTS:
            raise root.error(
                f"its lanes are longer than the limit of {MAX_LANE_POINTS * STEP / 1000:g} km"
            )
        self.sides = {id: read_road(road) for id, road in self.roads.items()}

    def linked(self, road: str, index: int, number: int, strip: Strip, count: int) -> list[Joint]:
        """The joints that a lane's own <link> gives."""
        joints: list[Joint] = []
        for contact, step in (("start", -1), ("end", 1)):
            own, tag = _End(_id(road, index, number), strip, contact), _LINK_AT[contact]
            onward = self.roads[road].first("link", tag)
            for other in map(lane_number, strip.element.all("link", tag)):
                if 0 <= index + step < count:
                    facing = "start" if contact == "end" else "end"
                    joints.append((own, self._end(road, other, facing, index + step)))
                elif onward and onward.get("elementType", "road") == "road":
                    contacts = [onward["contactPoint"]] if onward.get("contactPoint") else _LINK_AT
                    ends = [self._end(onward["elementId"], other, each) for each in contacts]
                    joints.append((own, min(filter(None, ends), key=own.gap_to, default=None)))
        return joints

    def connected(self, junction: Element, connection: Element) -> Iterator[Joint]:
        """The joints that a junction's <connection> gives."""
        incoming = connection.get("incomingRoad")
        onward = connection.get("linkedRoad") or connection.get("connectingRoad")
        if incoming not in self.roads or junction.get("type") == "virtual":
            return
        contacts = [
            contact
            for contact, tag in _LINK_AT.items()
            for link in self.roads[incoming].all("link", tag)
            if link.get("elementType") == "junction" and link.get("elementId") == junction["id"]
        ]
        for link in connection.all("laneLink"):
            other = self._end(onward, lane_number(link, "to"), connection.get("contactPoint"))
            if other:
                # A road may meet one junction at both of its ends.
                ends = [self._end(incoming, lane_number(link, "from"), each) for each in contacts]
                yield min(filter(None, ends), key=other.gap_to, default=None), other

    def _end(self, road: str, number: int, contact: str, index: int | None = None) -> _End | None:
        """Without an index, of the section at that end of the road."""
        sides = self.sides.get(road, {})
        sections: list[Section] = sides.get("left" if number > 0 else "right", [])
        if index is None:
            index = len(sections) - 1 if contact == "end" else 0
        if contact not in _LINK_AT or not 0 <= index < len(sections):
            return None
        strip = sections[index].get(number)
        return strip and _End(_id(road, index, number), strip, contact)


def _metres_sampled(road: Element) -> float:
    if road.number("length") < 0:
        raise road.error("its length is negative")
    sections = road.all("lanes", "laneSection")
    widest = max(
        (sum(len(side.children) for side in each.children) for each in sections), default=0
    )
    drawn = sum(abs(each.number("length")) for each in road.all("planView", "geometry"))
    return drawn + widest * road.number("length")
