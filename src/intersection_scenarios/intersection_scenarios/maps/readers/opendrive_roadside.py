"""What stands on and beside an OpenDRIVE road. What may be in the way is reported."""

import re
from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from intersection_core.arrays import Floats
from intersection_core.contract import MAX_COORDINATE
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import Lane
from intersection_scenarios.maps.readers.opendrive_geometry import ReferenceLine
from intersection_scenarios.maps.readers.signs import is_of_priority
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remarks

_FENCES = {"railing", "barrier", "soundBarrier"}  # writers leave their outlines open
_SOLID = _FENCES | {"pole", "tree", "vegetation", "building", "streetLamp", "trafficIsland"}
_SCENERY = _SOLID | {"gantry", "roadMark", "patch", "parkingSpace", "crosswalk"}
_GERMAN_SIGN = re.compile(r"[1-7]\d\d(\D.*)?")
_OVERHEAD = 2.5  # metres
_ALONG = np.linspace(0.0, 1.0, 200)
_BOX = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j]) / 2


class Roadside:
    def __init__(self, road: Element, line: ReferenceLine, remarks: Remarks) -> None:
        self._road, self._remarks = road, remarks
        self._report_signs()
        self._solids: dict[int, str] = {}
        """The kinds of those that are not reported yet."""
        shapes: list[shapely.Geometry] = []
        for thing in road.all("objects", "object"):
            if thing.get("type") not in _SCENERY:
                remarks.add("not read from the map's objects", quoted(thing.get("type")))
            elif thing.get("type") in _SOLID and _figure(thing, "zOffset") < _OVERHEAD:
                self._solids[len(shapes)] = thing.get("type")
                shapes.append(shapely.MultiLineString(list(traces(thing, line))))
        # A line of no length must become a point, or it is near nothing.
        self._shapes = shapely.STRtree([shapely.make_valid(shape) for shape in shapes])

    def report_what_blocks(self, lane: Lane) -> None:
        """Scenery that reaches into the middle half of the lane."""
        if not self._solids:
            return
        near = self._shapes.query(shapely.LineString(lane.centre), "dwithin", lane.width / 4)
        for k in sorted(self._solids.keys() & near.tolist()):
            self._remarks.add(
                "{} objects stand on a lane, and vehicles drive through them",
                quoted(self._solids.pop(k)),
                f"on road {quoted(self._road['id'])}",
            )

    def _report_signs(self) -> None:
        """Writers disagree on the unit of a speed sign, so those are reported like the rest."""
        for signal in self._road.all("signals", "signal"):
            code = signal.get("type")
            is_light = signal.get("dynamic") == "yes" or code.replace(".", "").startswith("10000")
            if (not is_light or _GERMAN_SIGN.fullmatch(code)) and not is_of_priority(code):
                self._remarks.add("not read from the map's signs", quoted(code))


def traces(thing: Element, line: ReferenceLine) -> Iterator[Floats]:
    """The lines that it is repeated along, or else its outlines, or else its box."""
    for repeat in thing.all("repeat"):
        first, last = (_figure(repeat, key, _figure(thing, "t")) for key in ("tStart", "tEnd"))
        s = _figure(repeat, "s") + _ALONG * _figure(repeat, "length")
        yield line.beside(s, first + _ALONG * (last - first))
    if thing.first("repeat"):
        return
    outlines = [each.children for each in thing.walk() if each.tag == "outline" and each.children]
    for corners in outlines:
        ring = corners + (corners[-1:] if thing["type"] in _FENCES else corners[:1])
        s, t, u, v = (np.array([_figure(corner, key) for corner in ring]) for key in "stuv")
        is_local = ring[0].tag == "cornerLocal"
        yield _placed(thing, line, u + 1j * v) if is_local else line.extended(s, t)
    if not outlines:
        # A tree's size is that of its crown.
        length, width = (
            _figure(thing, key) * (thing["type"] != "tree") for key in ("length", "width")
        )
        yield _placed(thing, line, length * _BOX.real + 1j * width * _BOX.imag)


def frame_of(thing: Element, line: ReferenceLine) -> tuple[complex, complex]:
    """Its place, and the direction to the left of the road there."""
    s, t = _figure(thing, "s"), _figure(thing, "t")
    origin, beside = line.extended(np.array([s, s]), np.array([t, t + 1])) @ [1, 1j]
    return origin, beside - origin


def _placed(thing: Element, line: ReferenceLine, local: NDArray[np.complex128]) -> Floats:
    origin, to_the_left = frame_of(thing, line)
    points = origin + to_the_left * np.exp(1j * _figure(thing, "hdg")) * local / 1j
    return np.column_stack([points.real, points.imag])


def _figure(element: Element, attribute: str, default: float = 0.0) -> float:
    """A slip in the scenery is no reason to refuse a map."""
    try:
        value = float(element.get(attribute))
    except ValueError:
        return default
    return value if abs(value) < MAX_COORDINATE else default
