"""Read a map of any supported format, told from its content."""

import logging
import os
from pathlib import Path

from intersection_core.errors import InputError
from intersection_core.text import printable
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.limits import MAX_NEIGHBOURS
from intersection_scenarios.maps.loose_ends import loose_ends
from intersection_scenarios.maps.readers import (
    commonroad,
    lanelet2,
    opendrive,
    opendrive_terms,
    sumo,
    sumo_config,
)
from intersection_scenarios.maps.readers.sumo_classes import ANY_VEHICLE
from intersection_scenarios.maps.readers.terms import Vocabulary
from intersection_scenarios.maps.readers.xml_tree import Element, read_xml
from intersection_scenarios.maps.remarks import Remarks

_log = logging.getLogger(__name__)

MAP_VOCABULARIES = {
    "net": sumo.VOCABULARY,
    "osm": lanelet2.VOCABULARY,
    "OpenDRIVE": opendrive_terms.VOCABULARY,
    "commonRoad": commonroad.VOCABULARY,
}


def read_map(file: str | os.PathLike[str], origin: tuple[float, float] | None = None) -> LaneGraph:
    """`origin` is the latitude and longitude of (0, 0), for a Lanelet2 map that is in degrees.

    For a SUMO configuration, it is the network that this names. Its `warnings` are also logged.
    """
    files, remarks = [Path(file)], Remarks()
    root = read_xml(files[0], _vocabulary)
    configuration = sumo_config.Configuration(root) if root.tag in sumo_config.ROOTS else None
    if configuration:
        files.append(configuration.network)
        root = read_xml(files[1], _of_a_network)
    if root.tag == "osm":
        graph = lanelet2.read(root, origin, remarks)
    elif origin is not None:
        raise InputError(f"{file}: an origin applies only to Lanelet2 maps")
    else:
        readers = {"net": sumo.read, "OpenDRIVE": opendrive.read, "commonRoad": commonroad.read}
        graph = readers[root.tag](root, remarks)
    for id in () if graph.network else loose_ends(graph):
        remarks.add("{} lanes end where another begins, with no link to it", example=quoted(id))
    for element in root.walk():
        for name in element.unread or ():
            place = "" if element is root else f" in <{element.tag}>"
            remarks.add("not read from the map", f"{name[:60]}{place}")
    graph.files, graph.configuration, graph.warnings = files, configuration, remarks.lines()
    whole = graph.network.open_to(ANY_VEHICLE) if graph.network and not graph.lanes else graph
    if not whole.lanes:
        causes = [f"{root.file}: the map has no lane that is open to cars", *graph.warnings]
        raise InputError("; ".join(causes))
    if max(degree for _, degree in whole.links.degree) > MAX_NEIGHBOURS:
        raise InputError(f"{root.file}: a lane has more than the limit of {MAX_NEIGHBOURS} links")
    for warning in graph.warnings:
        _log.warning("%s: %s", printable(root.file.name), warning)
    return graph


def _vocabulary(root: Element) -> Vocabulary:
    if root.tag in sumo_config.ROOTS:
        return sumo_config.VOCABULARY
    if root.tag not in MAP_VOCABULARIES:
        known = ", ".join(f"<{tag}>" for tag in MAP_VOCABULARIES)
        raise root.error(f"not a SUMO, Lanelet2, OpenDRIVE or CommonRoad map, which are {known}")
    return MAP_VOCABULARIES[root.tag]


def _of_a_network(root: Element) -> Vocabulary:
    if root.tag != "net":
        raise root.error("not a SUMO network, which is <net>")
    return sumo.VOCABULARY
