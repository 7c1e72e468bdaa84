"""Write rows of regular crossings in each map format, for tests and the scaling benchmark."""

import math
from dataclasses import replace

import numpy as np

from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.regular import regular_junction

SPEED_LIMIT = 10.0


def crossings(count=1, **shape):
    one = regular_junction(**{"lanes": 1, "arm_length": 60.0} | shape)
    lanes, links = {}, []
    for k in range(count):
        shift = 200.0 * np.array(divmod(k, 10))
        for id, lane in one.lanes.items():
            junction = lane.junction and f"J{k}"
            lanes[f"{id}_{k}"] = replace(lane, centre=lane.centre + shift, junction=junction)
        links += [(f"{a}_{k}", f"{b}_{k}") for a, b in one.links.edges]
    return LaneGraph(lanes, links, marks_junctions=True)


def sumo(graph, internal_lanes=True):
    def edge(id):
        junction = graph.lanes[id].junction
        return f":{junction}_{numbers[id]}" if junction else id

    numbers, lines = _numbers(graph), []
    for id, lane in graph.lanes.items():
        if lane.junction and not internal_lanes:
            continue
        ahead = [graph.lanes[other].junction for other in graph.links.succ[id]]
        kind = 'function="internal"' if lane.junction else f'to="{ahead[0] if ahead else "end"}"'
        shape = " ".join(f"{x:.3f},{y:.3f}" for x, y in lane.centre)
        lines.append(
            f'<edge id="{edge(id)}" {kind}>\n<lane id="{edge(id)}_0" index="0" '
            f'speed="{SPEED_LIMIT}" width="{lane.sides}" shape="{shape}"/>\n</edge>'
        )
    for id in (id for id, lane in graph.lanes.items() if lane.junction):
        (before,), (after,) = graph.links.pred[id], graph.links.succ[id]
        rest = f'to="{after}" fromLane="0" toLane="0"'
        via = f' via="{edge(id)}_0"' if internal_lanes else ""
        lines.append(f'<connection from="{before}" {rest}{via}/>')
        if internal_lanes:
            lines.append(f'<connection from="{edge(id)}" {rest}/>')
    return _document("net", lines)


def lanelet2(graph):
    """In Autoware's form. Bounds are stored in all four combinations of directions."""
    nodes, lines = {}, []
    for id, number in _numbers(graph).items():
        members = ""
        for side, (role, bound) in enumerate(
            zip(("left", "right"), _bounds(graph, id), strict=True)
        ):
            points = bound[::-1] if number >> side & 1 else bound
            refs = [nodes.setdefault(tuple(point), len(nodes) + 1) for point in points.round(3)]
            way = 2 * number + side
            lines.append(f'<way id="{way}">' + "".join(f'<nd ref="{n}"/>' for n in refs) + "</way>")
            members += f'<member type="way" role="{role}" ref="{way}"/>'
        lines.append(
            f'<relation id="{number}">{members}<tag k="type" v="lanelet"/>'
            f'<tag k="subtype" v="road"/><tag k="speed_limit" v="{SPEED_LIMIT * 3.6}"/></relation>'
        )
    points = [
        f'<node id="{n}" lat="" lon=""><tag k="local_x" v="{x}"/><tag k="local_y" v="{y}"/></node>'
        for (x, y), n in nodes.items()
    ]
    return _document("osm", points + lines)


def commonroad(graph):
    """2018b, which has no intersection elements."""
    numbers, lines = _numbers(graph), []
    for id, number in numbers.items():
        lines.append(f'<lanelet id="{number}">')
        for tag, bound in zip(("leftBound", "rightBound"), _bounds(graph, id), strict=True):
            points = "".join(f"<point><x>{x:.3f}</x><y>{y:.3f}</y></point>" for x, y in bound)
            lines.append(f"<{tag}>{points}</{tag}>")
        lines += [f'<successor ref="{numbers[other]}"/>' for other in graph.links.succ[id]]
        lines.append(f"<speedLimit>{SPEED_LIMIT}</speedLimit></lanelet>")
    return _document("commonRoad", lines)


def opendrive(graph):
    """A road for each lane, which must be one line or one arc."""
    lines = []
    for id, lane in graph.lanes.items():
        (x, y), chords = lane.centre[0], np.diff(lane.centre, axis=0)
        yaws = np.unwrap(np.arctan2(chords[:, 1], chords[:, 0]))
        step = yaws[1] - yaws[0] if len(yaws) > 1 else 0.0
        curvature = step / math.hypot(*chords[0])
        road_links = lane_links = ""
        for tag, others, contact in (
            ("predecessor", graph.links.pred[id], "end"),
            ("successor", graph.links.succ[id], "start"),
        ):
            for other in others if lane.junction else ():
                road_links += (
                    f'<{tag} elementType="road" elementId="{other}" contactPoint="{contact}"/>'
                )
                lane_links += f'<{tag} id="-1"/>'
        lines += [
            f'<road id="{id}" length="{lane.length}" junction="{lane.junction or -1}">',
            f'<link>{road_links}</link><type s="0"><speed max="36" unit="km/h"/></type>',
            f'<planView><geometry s="0" x="{x}" y="{y}" hdg="{yaws[0] - step / 2}" '
            f'length="{lane.length}"><arc curvature="{curvature}"/></geometry></planView>',
            f'<lanes><laneOffset s="0" a="{lane.sides / 2}" b="0" c="0" d="0"/>',
            f'<laneSection s="0"><right><lane id="-1" type="driving"><link>{lane_links}</link>',
            f'<width sOffset="0" a="{lane.sides}" b="0" c="0" d="0"/>',
            "</lane></right></laneSection></lanes></road>",
        ]
    return _document("OpenDRIVE", lines)


WRITERS = {"sumo": sumo, "lanelet2": lanelet2, "commonroad": commonroad, "opendrive": opendrive}


def _numbers(graph):
    return {id: number for number, id in enumerate(graph.lanes, 1)}


def _bounds(graph, id):
    """Each starts exactly where those of the lanes before it end."""
    bounds = graph.lanes[id].bounds
    for side, bound in enumerate(bounds):
        for other in list(graph.links.pred[id])[:1]:
            bound[0] = _end_of(graph, other, side)
        bound[-1] = _end_of(graph, id, side)
    return bounds


def _end_of(graph, id, side):
    following = list(graph.links.succ[id])
    if following and len(graph.links.pred[following[0]]) > 1:
        return graph.lanes[following[0]].bounds[side][0]
    return graph.lanes[id].bounds[side][-1]


def _document(root, lines):
    return "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', f"<{root}>", *lines, f"</{root}>\n"]
    )
