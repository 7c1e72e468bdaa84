"""The lanes of one OpenDRIVE road."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import MAX_COORDINATE
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import Lane
from intersection_scenarios.maps.polylines import simplified
from intersection_scenarios.maps.readers.opendrive_geometry import STEP, Cubics, ReferenceLine
from intersection_scenarios.maps.readers.opendrive_roadside import Roadside
from intersection_scenarios.maps.readers.signs import UNITS, WALKING_PACE
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remarks

_FOR_CARS = {
    *("driving", "bidirectional", "shared", "slipLane", "entry", "exit", "mwyEntry", "mwyExit"),
    *("onRamp", "offRamp", "connectingRamp"),
}
_NOT_FOR_CARS = {
    *("none", "shoulder", "border", "stop", "restricted", "parking", "median", "curb", "biking"),
    *("sidewalk", "walking", "tram", "rail", "bus", "taxi", "HOV", "roadWorks"),
}
_CARS = {"passengerCar", "autonomousTraffic", "simulator"}
_OTHER_USERS = {
    *("pedestrian", "bus", "delivery", "emergency", "taxi", "truck", "trucks", "bicycle"),
    *("motorcycle", "HOV"),
}
_TOLERANCE = 0.005
_DRY = 0.7  # the friction of dry asphalt, at the least


class Strip(NamedTuple):
    """One lane of one lane section."""

    element: Element
    lane: Lane
    """Pointing along the road's reference line."""
    forward: bool
    backward: bool


Section = dict[int, Strip]


def read_road(road: Element, narrowest: float, remarks: Remarks) -> dict[str, list[Section]]:
    """For the left and the right side, the lanes open to cars in each section.

    A lane that is nowhere wider than `narrowest` only keeps the numbering.
    """
    reader = _Road(road, narrowest, remarks)
    for side in ("left", "right"):
        for lane in road.all("lanes", "laneSection", side, "lane"):
            if (kind := lane.get("type")) not in _FOR_CARS | _NOT_FOR_CARS:
                remarks.add("left out {} lanes of unknown type", quoted(kind))
    sections = sorted(road.all("lanes", "laneSection"), key=lambda section: section.number("s"))
    length = road.number("length")
    sides: dict[str, list[Section]] = {}
    for side in ("left", "right"):
        own = [each for each in sections if each.get("singleSide") != "true" or each.first(side)]
        ends = [min(max(each.number("s"), 0.0), length) for each in own] + [length]
        sides[side] = [
            dict(reader.strips(section, side, _stations(start, end)))
            for section, start, end in zip(own, ends, ends[1:], strict=False)
        ]
    return sides


def lane_number(element: Element, attribute: str = "id") -> int:
    return int(element.number(attribute))


def _stations(start: float, end: float) -> Floats:
    # Just short of the end, where the next section's offset may already apply.
    end = max(start, end - 1e-6)
    return np.linspace(start, end, max(math.ceil((end - start) / STEP), 1) + 1)


class _Road:
    def __init__(self, road: Element, narrowest: float, remarks: Remarks) -> None:
        self._road, self._narrowest, self._remarks = road, narrowest, remarks
        self._line = ReferenceLine(road)
        self._roadside = Roadside(road, self._line, remarks)
        self._offset = Cubics(road.all("lanes", "laneOffset"), "s")
        self._kinds = sorted(road.all("type"), key=lambda kind: kind.number("s", 0.0))

    def strips(self, section: Element, side: str, s: Floats) -> Iterator[tuple[int, Strip]]:
        road, outwards = self._road, 1.0 if side == "left" else -1.0
        junction = None if road.get("junction", "-1") in ("-1", "") else road["junction"]
        runs_forward = (side == "left") == (road.get("rule") == "LHT")
        outer = self._offset(s)
        for element in sorted(section.all(side, "lane"), key=lambda lane: abs(lane_number(lane))):
            width, border = (Cubics(element.all(t), "sOffset", s[0]) for t in ("width", "border"))
            by_border, inner = border.is_given and not width.is_given, outer
            outer = border(s) if by_border else inner + outwards * width(s)
            if np.abs([inner, outer]).max() > MAX_COORDINATE:
                raise element.error(f"it lies further than {MAX_COORDINATE:g} m from its road")
            widths = np.abs(outer - inner)
            if not _admits_cars(element) or self._is_too_narrow(element, s, widths):
                continue
            self._report_unheeded(element, s, widths)
            centre, left, right = (
                simplified(self._line.beside(s, t), _TOLERANCE)
                for t in ((inner + outer) / 2, np.maximum(inner, outer), np.minimum(inner, outer))
            )
            lane = Lane(centre, (left, right), self._speed_limit(element, s), junction)
            self._roadside.report_what_blocks(lane)
            both = element.get("direction") == "both" or element.get("type") == "bidirectional"
            forward = runs_forward != (element.get("direction") == "reversed")
            noted = {each.get("travelDir") for each in element.all("userData", "vectorLane")}
            if not both and {"backward" if forward else "forward", "bidirectional"} & noted:
                text = "{} lanes run as the standard says, and not as their travelDir does"
                self._remarks.add(text, example=self._name(element))
            yield lane_number(element), Strip(element, lane, both or forward, both or not forward)

    def _is_too_narrow(self, lane: Element, s: Floats, widths: Floats) -> bool:
        widest = widths.max()
        if not widest < self._narrowest < s[-1] - s[0]:
            return False
        if widest > _TOLERANCE:
            text = "left out {} lanes that are too narrow to drive on"
            self._remarks.add(text, example=self._name(lane))
        return True

    def _name(self, lane: Element) -> str:
        return f"lane {lane_number(lane)} of road {quoted(self._road['id'])}"

    def _report_unheeded(self, lane: Element, s: Floats, widths: Floats) -> None:
        if (np.diff(np.flatnonzero(widths > self._narrowest)) > 1).any():
            text = "{} lanes close up on the way, and are driven all the same"
            self._remarks.add(text, example=self._name(lane))
        for user in sorted(set().union(*map(_users, lane.all("access"))) - _CARS - _OTHER_USERS):
            self._remarks.add("{} rules of access are taken not to be about cars", quoted(user))
        if any(each.number("friction", _DRY) < _DRY for each in lane.all("material")):
            self._remarks.add("{} lanes have a low friction, for which nobody slows")
        kinds = {kind.get("type") for kind in self._kinds_between(s[0], s[-1])}
        for kind in sorted(kinds & {"pedestrian", "bicycle"}):
            self._remarks.add("{} lanes are open to cars on a road for others", quoted(kind))

    def _kinds_between(self, start: float, end: float) -> list[Element]:
        at_start = [kind for kind in self._kinds if kind.number("s", 0.0) <= start + 1e-6][-1:]
        return at_start + [k for k in self._kinds if start + 1e-6 < k.number("s", 0.0) < end]

    def _speed_limit(self, lane: Element, s: Floats) -> float:
        """The lowest along it. From where a lane's own limits begin, they replace its road's."""
        own = list(lane.all("speed"))
        offset = min((each.number("sOffset", 0.0) for each in own), default=math.inf)
        kinds = self._kinds_between(s[0], min(s[0] + offset, s[-1])) if offset > 1e-6 else []
        return min([*map(_speed, own), *map(_limit_of_kind, kinds)], default=math.inf)


def _limit_of_kind(kind: Element) -> float:
    usual = WALKING_PACE if kind.get("type") == "townPlayStreet" else math.inf
    return min(map(_speed, kind.all("speed")), default=usual)


def _users(access: Element) -> set[str]:
    users = {access.get("restriction"), *(each["type"] for each in access.all("restriction"))}
    return users - {"", "none"}


def _admits_cars(lane: Element) -> bool:
    allowed: set[str] = set()
    denied: set[str] = set()
    for access in lane.all("access"):
        (allowed if access.get("rule") == "allow" else denied).update(_users(access))
    is_shut_out = bool(allowed) and _CARS.isdisjoint(allowed)
    return lane.get("type") in _FOR_CARS and not is_shut_out and _CARS.isdisjoint(denied)


def _speed(record: Element) -> float:
    if record.get("max") in ("no limit", "undefined"):
        return math.inf
    unit = record.get("unit", "m/s")
    if unit not in UNITS:
        raise record.error(f"unit must be one of {', '.join(UNITS)}, not {quoted(unit)}")
    speed = record.number("max") * UNITS[unit]
    return speed if speed > 0 else math.inf
