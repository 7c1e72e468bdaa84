"""The lanes of one OpenDRIVE road."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import Lane
from intersection_scenarios.maps.limits import MAX_COORDINATE
from intersection_scenarios.maps.polylines import simplified
from intersection_scenarios.maps.readers.opendrive_geometry import STEP, Cubics, ReferenceLine
from intersection_scenarios.maps.readers.signs import UNITS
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
_TOLERANCE = 0.005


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
    line = ReferenceLine(road)
    for side in ("left", "right"):
        for lane in road.all("lanes", "laneSection", side, "lane"):
            if (kind := lane.get("type")) not in _FOR_CARS | _NOT_FOR_CARS:
                remarks.add("left out {} lanes of unknown type", quoted(kind))
    offset = Cubics(road.all("lanes", "laneOffset"), "s")
    sections = sorted(road.all("lanes", "laneSection"), key=lambda section: section.number("s"))
    length = road.number("length")
    sides: dict[str, list[Section]] = {}
    for side in ("left", "right"):
        own = [each for each in sections if each.get("singleSide") != "true" or each.first(side)]
        ends = [min(max(each.number("s"), 0.0), length) for each in own] + [length]
        sides[side] = [
            dict(_strips(road, section, side, _stations(start, end), line, offset, narrowest))
            for section, start, end in zip(own, ends, ends[1:], strict=False)
        ]
    return sides


def lane_number(element: Element, attribute: str = "id") -> int:
    return int(element.number(attribute))


def _stations(start: float, end: float) -> Floats:
    # Just short of the end, where the next section's offset may already apply.
    end = max(start, end - 1e-6)
    return np.linspace(start, end, max(math.ceil((end - start) / STEP), 1) + 1)


def _strips(
    road: Element,
    section: Element,
    side: str,
    s: Floats,
    line: ReferenceLine,
    offset: Cubics,
    narrowest: float,
) -> Iterator[tuple[int, Strip]]:
    outwards = 1.0 if side == "left" else -1.0
    junction = None if road.get("junction", "-1") in ("-1", "") else road["junction"]
    runs_forward = (side == "left") == (road.get("rule") == "LHT")
    outer = offset(s)
    for element in sorted(section.all(side, "lane"), key=lambda lane: abs(lane_number(lane))):
        width, border = (Cubics(element.all(tag), "sOffset", s[0]) for tag in ("width", "border"))
        inner = outer
        outer = border(s) if border.is_given and not width.is_given else inner + outwards * width(s)
        if np.abs([inner, outer]).max() > MAX_COORDINATE:
            raise element.error(f"it lies further than {MAX_COORDINATE:g} m from its road")
        if not _admits_cars(element) or (np.abs(outer - inner).max() < narrowest < s[-1] - s[0]):
            continue
        centre, left, right = (
            simplified(line.beside(s, t), _TOLERANCE)
            for t in ((inner + outer) / 2, np.maximum(inner, outer), np.minimum(inner, outer))
        )
        lane = Lane(centre, (left, right), _speed_limit(road, element, s[0], s[-1]), junction)
        both = element.get("direction") == "both" or element.get("type") == "bidirectional"
        forward = runs_forward != (element.get("direction") == "reversed")
        yield lane_number(element), Strip(element, lane, both or forward, both or not forward)


def _admits_cars(lane: Element) -> bool:
    allowed: set[str] = set()
    denied: set[str] = set()
    for access in lane.all("access"):
        users = {access.get("restriction"), *(each["type"] for each in access.all("restriction"))}
        (allowed if access.get("rule") == "allow" else denied).update(users - {"", "none"})
    is_shut_out = bool(allowed) and _CARS.isdisjoint(allowed)
    return lane.get("type") in _FOR_CARS and not is_shut_out and _CARS.isdisjoint(denied)


def _speed_limit(road: Element, lane: Element, start: float, end: float) -> float:
    """The lowest between two stations. A lane's own limits replace its road's."""
    records = list(lane.all("speed"))
    if not records:
        kinds = sorted(road.all("type"), key=lambda kind: kind.number("s", 0.0))
        at_start = [kind for kind in kinds if kind.number("s", 0.0) <= start + 1e-6][-1:]
        later = [kind for kind in kinds if start + 1e-6 < kind.number("s", 0.0) < end]
        records = [speed for kind in at_start + later for speed in kind.all("speed")]
    return min(map(_speed, records), default=math.inf)


def _speed(record: Element) -> float:
    if record.get("max") in ("no limit", "undefined"):
        return math.inf
    unit = record.get("unit", "m/s")
    if unit not in UNITS:
        raise record.error(f"unit must be one of {', '.join(UNITS)}, not {quoted(unit)}")
    speed = record.number("max") * UNITS[unit]
    return speed if speed > 0 else math.inf
