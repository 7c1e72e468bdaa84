"""A map's lanes for cars, their links and its crossings, by other people's libraries.

As a script it prints the lanes and links as JSON.
It imports nothing of ours, so any environment can run it.
"""

import json
import re
import sys
import xml.etree.ElementTree as ET
from pathlib import Path
from tempfile import TemporaryDirectory


def by_sumolib(file):
    import sumolib

    net = sumolib.net.readNet(file, withInternal=True)
    every = [lane for edge in net.getEdges() for lane in edge.getLanes()]
    lanes = [lane for lane in every if lane.allows("passenger")]
    links = [
        (lane.getID(), link.getViaLaneID() or link.getToLane().getID())
        for lane in lanes
        for link in lane.getOutgoing()
        if link.allows("passenger")
    ]
    return {lane.getID(): lane.getShape() for lane in lanes}, links


def crossings_by_sumolib(file):
    """By id, the centre line, the width and the edges that it crosses."""
    import sumolib

    # With lxml, sumolib does not link a crossing to its edges.
    net = sumolib.net.readNet(file, withInternal=True, withPedestrianConnections=True, lxml=False)
    return {
        edge.getID(): (
            edge.getLane(0).getShape(),
            edge.getLane(0).getWidth(),
            {crossed.getID() for crossed in edge.getCrossingEdges()},
        )
        for edge in net.getEdges()
        if edge.getFunction() == "crossing"
    }


def _lanelet_map(file, latitude, longitude):
    import lanelet2

    origin = lanelet2.io.Origin(float(latitude), float(longitude))
    return lanelet2.io.loadRobust(file, lanelet2.projection.UtmProjector(origin))[0]


def crossings_by_lanelet2(file, latitude, longitude):
    """By id, the outline."""
    return {
        str(each.id): [(p.x, p.y) for p in [*each.leftBound, *list(each.rightBound)[::-1]]]
        for each in _lanelet_map(file, latitude, longitude).laneletLayer
        if "subtype" in each.attributes and each.attributes["subtype"] == "crosswalk"
    }


def by_lanelet2(file, latitude, longitude):
    import lanelet2

    whole = _lanelet_map(file, latitude, longitude)
    rules = lanelet2.traffic_rules.create("de", lanelet2.traffic_rules.Participants.Vehicle)
    routing = lanelet2.routing.RoutingGraph(whole, rules)

    def id_of(lanelet):
        return f"{lanelet.id}{'_reverse' * lanelet.inverted()}"

    bounded = [each for each in whole.laneletLayer if len(each.leftBound) and len(each.rightBound)]
    lanes = [way for each in bounded for way in (each, each.invert()) if rules.canPass(way)]
    links = [(id_of(lane), id_of(after)) for lane in lanes for after in routing.following(lane)]
    return {id_of(lane): [(p.x, p.y) for p in lane.centerline] for lane in lanes}, links


def by_pyxodr(file):
    from pyxodr.road_objects.network import RoadNetwork

    # pyxodr fails on a spiral of constant curvature, so it is given the same curve as an arc.
    def as_arc(match):
        is_arc = abs(float(match[1]) - float(match[2])) < 1e-6
        arc = f'<arc curvature="{match[1]}"/>' if abs(float(match[1])) > 1e-6 else "<line/>"
        return arc if is_arc else match[0]

    text = re.sub(r'<spiral curvStart="(.*?)" curvEnd="(.*?)" */>', as_arc, Path(file).read_text())
    with TemporaryDirectory() as folder:
        (copy := Path(folder, "map.xodr")).write_text(text)
        roads = RoadNetwork(str(copy), resolution=0.1).get_roads()
    ids = {
        lane: f"{road.id}.{index}.{lane.id}"
        for road in roads
        for index, section in enumerate(road.lane_sections)
        for lane in section.lanes
        if lane.type == "driving"
    }
    links = [(ids[a], ids[b]) for a in ids for b in a.traffic_flow_successors if b in ids]
    return {id: lane.centre_line[:, :2].tolist() for lane, id in ids.items()}, links


def by_commonroad_io(file):
    from commonroad.common.file_reader import CommonRoadFileReader

    closed = {"sidewalk", "crosswalk", "bicycleLane", "busLane", "restricted"}
    every = CommonRoadFileReader(file).open_lanelet_network().lanelets
    lanes = [each for each in every if closed.isdisjoint(kind.value for kind in each.lanelet_type)]
    links = [(str(each.lanelet_id), str(after)) for each in lanes for after in each.successor]
    return {str(each.lanelet_id): each.center_vertices[:, :2].tolist() for each in lanes}, links


READERS = {
    "net": by_sumolib,
    "osm": by_lanelet2,
    "OpenDRIVE": by_pyxodr,
    "commonRoad": by_commonroad_io,
}


def format_of(file):
    with open(file, "rb") as stream:
        return next(ET.iterparse(stream, ["start"]))[1].tag


if __name__ == "__main__":
    lanes, links = READERS[format_of(sys.argv[1])](*sys.argv[1:])
    print(json.dumps([lanes, [link for link in links if set(link) <= lanes.keys()]]))
