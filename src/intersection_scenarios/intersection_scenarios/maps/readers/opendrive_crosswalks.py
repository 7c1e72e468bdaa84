"""The marked crossings of an OpenDRIVE road."""

from collections.abc import Iterator

import numpy as np
import shapely

from intersection_core.arrays import Floats
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.crosswalks import UNUSABLE, Crosswalk
from intersection_scenarios.maps.readers.opendrive_geometry import ReferenceLine
from intersection_scenarios.maps.readers.opendrive_roadside import frame_of, traces
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remarks

_ZEBRA_SIGNAL = "1000003"
_PLAINLY_LONGER = 2.0
_LEAST_AREA = 1e-6  # square metres
_NOT_AN_OBJECT = "left out {} crossings that are no object of type crosswalk"


def read_crosswalks(root: Element, remarks: Remarks) -> Iterator[Crosswalk]:
    for path in root.all("junction", "crossPath"):
        remarks.add(_NOT_AN_OBJECT, "<crossPath>", f"road {quoted(path.get('crossingRoad'))}")
    for road in root.all("road"):
        place = f"on road {quoted(road['id'])}"
        for signal in road.all("signals", "signal"):
            if signal.get("type").replace(".", "") == _ZEBRA_SIGNAL:
                remarks.add(_NOT_AN_OBJECT, f"signal {_ZEBRA_SIGNAL}", place)
        things = [each for each in road.all("objects", "object") if each.get("type") == "crosswalk"]
        if not things:
            continue
        line = ReferenceLine(road)
        for thing in things:
            id = thing.get("id") or road["id"]
            hull = shapely.MultiPoint(np.concatenate(list(traces(thing, line)))).convex_hull
            if hull.area < _LEAST_AREA or thing.first("repeat"):
                remarks.add(UNUSABLE, example=f"{quoted(id)} {place}")
            else:
                _, to_the_left = frame_of(thing, line)
                yield _over(id, hull, np.array([to_the_left.real, to_the_left.imag]))


def _over(id: str, hull: shapely.Geometry, across_the_road: Floats) -> Crosswalk:
    """The format does not say which way people walk, and writers put `length` either way.

    It is across the road, unless the shape is plainly longer the other way: in a junction, a
    crossing may belong to a road that runs beside it.
    """
    # Far from the origin, the smallest rectangle loses its precision.
    origin = shapely.get_coordinates(hull)[0]
    hull = shapely.transform(hull, lambda points: points - origin)
    corners = shapely.get_coordinates(shapely.oriented_envelope(hull))[:4]
    short, long = sorted(np.diff(corners[:3], axis=0), key=lambda side: np.hypot(*side))
    lengths = np.hypot(*short), np.hypot(*long)
    is_across = abs(short @ across_the_road) / lengths[0] > abs(long @ across_the_road) / lengths[1]
    is_short_way = is_across and lengths[1] < _PLAINLY_LONGER * lengths[0]
    way, width = (short, lengths[1]) if is_short_way else (long, lengths[0])
    # The rectangle round a slanting crossing reaches beyond the kerbs.
    centre = shapely.LineString(corners.mean(axis=0) + np.outer([-1, 1], way)) & hull
    return Crosswalk(id, shapely.get_coordinates(centre)[[0, -1]] + origin, float(width))
