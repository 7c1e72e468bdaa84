"""Read a map of any supported format, told from its content."""

import os
from collections.abc import Collection
from pathlib import Path

from intersection_core.errors import InputError
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.limits import MAX_NEIGHBOURS
from intersection_scenarios.maps.readers import commonroad, lanelet2, opendrive, sumo
from intersection_scenarios.maps.readers.xml_tree import Element, read_xml

_TAGS_BY_ROOT = {
    "net": sumo.TAGS,
    "osm": lanelet2.TAGS,
    "OpenDRIVE": opendrive.TAGS,
    "commonRoad": commonroad.TAGS,
}


def read_map(file: str | os.PathLike[str], origin: tuple[float, float] | None = None) -> LaneGraph:
    """`origin` is the latitude and longitude of (0, 0), for a Lanelet2 map that is in degrees."""
    root = read_xml(Path(file), _wanted_tags)
    if root.tag == "osm":
        graph = lanelet2.read(root, origin)
    elif origin is not None:
        raise InputError(f"{file}: an origin applies only to Lanelet2 maps")
    else:
        readers = {"net": sumo.read, "OpenDRIVE": opendrive.read, "commonRoad": commonroad.read}
        graph = readers[root.tag](root)
    if not graph.lanes:
        raise InputError(f"{file}: the map has no lane that is open to cars")
    if max(degree for _, degree in graph.links.degree) > MAX_NEIGHBOURS:
        raise InputError(f"{file}: a lane has more than the limit of {MAX_NEIGHBOURS} links")
    return graph


def _wanted_tags(root: Element) -> Collection[str]:
    if root.tag not in _TAGS_BY_ROOT:
        known = ", ".join(f"<{tag}>" for tag in _TAGS_BY_ROOT)
        raise root.error(f"not a SUMO, Lanelet2, OpenDRIVE or CommonRoad map, which are {known}")
    return _TAGS_BY_ROOT[root.tag]
