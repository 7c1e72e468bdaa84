"""What stands on and beside an OpenDRIVE road. None of it is honoured, and some is reported."""

import cmath
import math
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from intersection_core.arrays import Floats
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.signs import is_of_priority
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remarks

_SOLID = {
    *("pole", "tree", "vegetation", "building", "railing", "barrier", "soundBarrier"),
    *("streetLamp", "trafficIsland"),
}
_SCENERY = _SOLID | {"gantry", "roadMark", "patch", "parkingSpace", "crosswalk"}
_GERMAN_SIGN = re.compile(r"[1-7]\d\d(\D.*)?")
_OVERHEAD = 2.5  # metres


class Roadside:
    def __init__(self, road: Element, remarks: Remarks) -> None:
        self._road, self._remarks = road, remarks
        self._report_signs()
        self._solids: list[str] = []
        places = []
        for thing in road.all("objects", "object"):
            if thing.get("type") not in _SCENERY:
                remarks.add("not read from the map's objects", quoted(thing.get("type")))
            elif thing.get("type") in _SOLID and _figure(thing, "zOffset") < _OVERHEAD:
                places += [(*place, len(self._solids)) for place in _places(thing)]
                self._solids.append(thing.get("type"))
        self._places = np.array(sorted(places)).reshape(-1, 4)
        self._reported: set[int] = set()

    def report_what_blocks(self, s: Floats, inner: Floats, outer: Floats) -> None:
        """Scenery that reaches into the middle half of the lane between these two offsets."""
        first, last = np.searchsorted(self._places[:, 0], [s[0] - 1e-6, s[-1] + 2e-6])
        along, t, reach, solid = self._places[first:last].T
        one, other = np.interp(along, s, inner), np.interp(along, s, outer)
        blocks = np.abs(t - (one + other) / 2) < reach + np.abs(one - other) / 4
        for k in sorted({int(k) for k in solid[blocks]} - self._reported):
            self._reported.add(k)
            self._remarks.add(
                "{} objects stand on a lane, and vehicles drive through them",
                quoted(self._solids[k]),
                f"on road {quoted(self._road['id'])}",
            )

    def _report_signs(self) -> None:
        """Writers disagree on the unit of a speed sign, so those are reported like the rest."""
        for signal in self._road.all("signals", "signal"):
            code = signal.get("type")
            is_light = signal.get("dynamic") == "yes" or code.replace(".", "").startswith("10000")
            if (not is_light or _GERMAN_SIGN.fullmatch(code)) and not is_of_priority(code):
                self._remarks.add("not read from the map's signs", quoted(code))


def _places(thing: Element) -> Iterator[tuple[float, float, float]]:
    """Each as s, t, and how far it reaches to either side."""
    repeats = list(thing.all("repeat"))
    outlines = [_corners(thing, each) for each in thing.walk() if each.tag == "outline"]
    for repeat in repeats:
        start, length = _figure(repeat, "s"), _figure(repeat, "length")
        first, last = (_figure(repeat, key, _figure(thing, "t")) for key in ("tStart", "tEnd"))
        yield from ((start + k * length, first + k * (last - first), 0.0) for k in (0, 0.5, 1))
    for corners in () if repeats else outlines:
        for one, other in pairwise(corners + corners[:1]):
            middle = (one + other) / 2
            yield middle.real, middle.imag, abs(one.imag - other.imag) / 2
    if not repeats and not any(outlines):
        length, width, heading = (_figure(thing, key) for key in ("length", "width", "hdg"))
        across = abs(length * math.sin(heading)) + abs(width * math.cos(heading))
        # A tree's size is that of its crown.
        yield _figure(thing, "s"), _figure(thing, "t"), across / 2 * (thing["type"] != "tree")


def _corners(thing: Element, outline: Element) -> list[complex]:
    """Each as s + it. The road's bend is left out of those in the object's own frame."""
    origin = complex(_figure(thing, "s"), _figure(thing, "t"))
    turn = cmath.rect(1.0, _figure(thing, "hdg"))
    return [
        complex(_figure(corner, "s"), _figure(corner, "t"))
        if corner.tag == "cornerRoad"
        else origin + turn * complex(_figure(corner, "u"), _figure(corner, "v"))
        for corner in outline.children
    ]


def _figure(element: Element, attribute: str, default: float = 0.0) -> float:
    """A slip in the scenery is no reason to refuse a map."""
    try:
        value = float(element.get(attribute))
    except ValueError:
        return default
    return value if math.isfinite(value) else default
