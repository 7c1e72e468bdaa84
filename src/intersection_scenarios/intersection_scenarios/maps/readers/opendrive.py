"""OpenDRIVE maps (.xodr): how the lanes of the roads join up."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import REVERSE, Lane, LaneGraph
from intersection_scenarios.maps.limits import MAX_LANE_POINTS
from intersection_scenarios.maps.readers.crosswalks import straight_crossings
from intersection_scenarios.maps.readers.opendrive_crosswalks import read_crosswalks
from intersection_scenarios.maps.readers.opendrive_geometry import STEP
from intersection_scenarios.maps.readers.opendrive_road import (
    Section,
    Strip,
    lane_number,
    read_road,
)
from intersection_scenarios.maps.readers.xml_tree import Element, by_id
from intersection_scenarios.maps.remarks import Remarks

_NARROWEST = 0.5  # metres; less on a model
_LINK_AT = {"start": "predecessor", "end": "successor"}


@dataclass(frozen=True, eq=False)
class _End:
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


def read(root: Element, remarks: Remarks) -> LaneGraph:
    network = _Network(root, remarks)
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
        if (kind := junction.get("type", "default")) not in ("default", "direct", ""):
            remarks.add("left out {} junctions of a type that is not read", quoted(kind))
            continue
        for connection in junction.all("connection"):
            joints += (own := list(network.connected(junction, connection)))
            for first, second in _links(own):
                if not connection.get("linkedRoad"):
                    links.append((first, second))
                    continue
                # A direct junction has no roads of its own, so it gets lanes of no length.
                inner = f"{first}>{second}"
                lanes[inner] = Lane(lanes[first].centre[[-1, -1]], 0.0, junction=junction["id"])
                links += [(first, inner), (inner, second)]
    for one, other in joints:
        if one and other and not any(_links([(one, other)])):
            pair = f"{quoted(one.id)} and {quoted(other.id)}"
            remarks.add("left out {} links between lanes that oppose each other", example=pair)
    graph = LaneGraph(lanes, links, marks_junctions=True)
    crosswalks = list(read_crosswalks(root, remarks))
    graph.crossings = straight_crossings(crosswalks, lanes.values(), remarks)
    return graph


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
    def __init__(self, root: Element, remarks: Remarks) -> None:
        self.roads, self._remarks = by_id(root.all("road")), remarks
        if sum(map(_metres_sampled, self.roads.values())) / STEP > MAX_LANE_POINTS:
            raise root.error(
                f"its lanes are longer than the limit of {MAX_LANE_POINTS * STEP / 1000:g} km"
            )
        widths = [abs(each.number("a", 0.0)) for each in root.walk() if each.tag == "width"]
        self._narrowest = min(max(widths, default=0.0) / 7, _NARROWEST)
        self.sides = {
            id: read_road(road, self._narrowest, remarks) for id, road in self.roads.items()
        }
        self._numbers = {
            id: {
                lane_number(lane)
                for side in ("left", "right")
                for lane in road.all("lanes", "laneSection", side, "lane")
            }
            for id, road in self.roads.items()
        }

    def linked(self, road: str, index: int, number: int, strip: Strip, count: int) -> list[Joint]:
        """The joints that a lane's own <link> gives."""
        joints: list[Joint] = []
        for contact, step in (("start", -1), ("end", 1)):
            own, tag = _End(_id(road, index, number), strip, contact), _LINK_AT[contact]
            onward = self.roads[road].first("link", tag)
            for other in map(lane_number, strip.element.all("link", tag)):
                if 0 <= index + step < count:
                    self._check_exists(road, other)
                    facing = "start" if contact == "end" else "end"
                    joints.append((own, self._end(road, other, facing, index + step)))
                elif onward and onward.get("elementType", "road") == "road":
                    ends = self._ends(onward["elementId"], other, [onward.get("contactPoint")])
                    joints.append(self._nearest({own: True}, ends))
        return joints

    def connected(self, junction: Element, connection: Element) -> Iterator[Joint]:
        """The joints that a junction's <connection> gives."""
        incoming = connection.get("incomingRoad")
        onward = connection.get("linkedRoad") or connection.get("connectingRoad")
        contacts = [
            contact
            for contact, tag in _LINK_AT.items()
            if incoming in self.roads
            for link in self.roads[incoming].all("link", tag)
            if link.get("elementType") == "junction" and link.get("elementId") == junction["id"]
        ]
        for link in connection.all("laneLink"):
            yield self._nearest(
                self._ends(incoming, lane_number(link, "from"), contacts),
                self._ends(onward, lane_number(link, "to"), [connection.get("contactPoint")]),
            )

    def _ends(self, road: str, number: int, stated: list[str]) -> dict[_End, bool]:
        """Both ends of a lane, each with whether the file allows that it is the one meant."""
        self._check_exists(road, number)
        ends = filter(None, (self._end(road, number, contact) for contact in _LINK_AT))
        return {end: end.contact in stated or not any(stated) for end in ends}

    def _nearest(self, ones: dict[_End, bool], others: dict[_End, bool]) -> Joint:
        """Writers state the wrong end or none, and a road may meet one junction at both."""
        gaps = {(one, other): one.gap_to(other) for one, other in product(ones, others)}
        stated = [(one, other) for one, other in gaps if ones[one] and others[other]]
        best = min(stated, key=gaps.__getitem__, default=None)
        if best is None:
            return None, None
        nearest = min(gaps, key=gaps.__getitem__)
        if gaps[nearest] < self._narrowest and gaps[best] > 2 * self._narrowest:
            self._remarks.add(
                "{} links join the ends that meet, in place of the stated ones",
                example=f"{quoted(best[0].id)} and {quoted(best[1].id)}",
            )
            return nearest
        return best

    def _check_exists(self, road: str, number: int) -> None:
        if number not in self._numbers.get(road, ()):
            lane = f"lane {number} of road {quoted(road)}"
            self._remarks.add("{} references lead to nothing in the map", example=lane)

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
