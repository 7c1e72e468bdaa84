"""What a Lanelet2 map draws across its lanes, such as a gate or a speed bump."""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from intersection_core.arrays import Floats
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import Lane
from intersection_scenarios.maps.readers.lanelet2_nodes import members_of, tags_of
from intersection_scenarios.maps.readers.lanelet2_rules import SOLID_AREAS
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remarks

_HARMLESS_WAYS = {
    *("", "virtual", "line_thin", "line_thick", "stop_line", "zig-zag", "arrow", "symbol"),
    *("pedestrian_marking", "zebra_marking", "bike_marking", "crosswalk_polygon", "rail"),
    *("traffic_light", "light_bulbs", "traffic_sign", "intersection_area", "visualization"),
    *("zebra", "wait_line", "start", "begin", "end", "trajectory"),
}


def report_obstacles(
    lanes: Mapping[str, Lane],
    ways: Mapping[str, Element],
    relations: Mapping[str, Element],
    lines: Mapping[str, Floats],
    remarks: Remarks,
) -> None:
    """Those that meet a lane's centre line."""
    centres = shapely.STRtree([shapely.linestrings(lane.centre) for lane in lanes.values()])
    for id, kind, shape in _things(ways, relations, lines):
        if len(centres.query(shape, "intersects")):
            text = "{} objects stand on a lane, and vehicles drive through them"
            remarks.add(text, quoted(kind), quoted(id))


def _things(
    ways: Mapping[str, Element], relations: Mapping[str, Element], lines: Mapping[str, Floats]
) -> Iterator[tuple[str, str, shapely.Geometry]]:
    bounds: set[str] = set()
    for id, relation in relations.items():
        tags = tags_of(relation)
        bounds.update(members_of(relation, "left"), members_of(relation, "right"))
        if tags.get("type") == "multipolygon" and tags.get("subtype") in SOLID_AREAS:
            rings = [*members_of(relation, "outer"), *members_of(relation, "inner")]
            edges = [shapely.LineString(lines[way][:, :2]) for way in rings if way in lines]
            outline = shapely.union_all(np.array(edges, dtype=object))
            yield id, tags["subtype"], shapely.build_area(outline)
    for id, line in lines.items():
        if id not in bounds and (kind := tags_of(ways[id]).get("type", "")) not in _HARMLESS_WAYS:
            yield id, kind, shapely.LineString(line[:, :2])
