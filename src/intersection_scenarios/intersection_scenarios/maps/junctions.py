"""Find a map's junctions."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import shapely

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.choice import named_junction
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.limits import MAX_MOVEMENTS
from intersection_scenarios.maps.meeting_lanes import meeting_lanes
from intersection_scenarios.maps.rings import find_rings
from intersection_scenarios.maps.routes import Route, routes_through


@dataclass(frozen=True, eq=False)
class Junction:
    id: str
    is_roundabout: bool
    lanes: list[str]
    routes: list[Route]
    position: Floats
    other_ids: list[str]
    """Of the map's own junctions that are part of this one."""

    @property
    def entries(self) -> int:
        return len({route[0] for route in self.routes})


def find_junctions(graph: LaneGraph) -> list[Junction]:
    """Every place where routes from different lanes cross or merge, the busiest first."""
    return [junction for junction in _candidates(graph) if _routes_meet(graph, junction)]


def _candidates(graph: LaneGraph) -> list[Junction]:
    """With the map's junctions at which lanes only fork or carry on."""
    together = nx.Graph()
    marked = defaultdict(list)
    for id, lane in graph.lanes.items():
        if lane.junction is not None:
            marked[lane.junction].append(id)
    rings = find_rings(graph) if graph.rings is None else graph.rings
    groups = [*marked.values(), *([] if graph.marks_junctions else meeting_lanes(graph))]
    for group in groups:
        nx.add_path(together, group)
    for ring in rings:
        touching = [other for lane in ring for other in nx.all_neighbors(graph.links, lane)]
        nx.add_path(together, [*ring, *(lane for lane in touching if lane in together)])
    on_ring = {lane for ring in rings for lane in ring}
    place = {id: index for index, id in enumerate(graph.lanes)}
    junctions = [
        _junction(graph, sorted(lanes, key=place.__getitem__), not on_ring.isdisjoint(lanes))
        for lanes in nx.connected_components(together)
    ]
    found = [junction for junction in junctions if junction.routes]
    return sorted(found, key=lambda junction: (-len(junction.routes), junction.id))


def choose_junction(graph: LaneGraph, id: str | None = None) -> Junction:
    """By default the busiest. `id` may also be its beginning, a number in the list, or "X,Y".

    By its id, it may be one at which no routes meet.
    """
    candidates = _candidates(graph)
    if id is None:
        junction = next((each for each in candidates if _routes_meet(graph, each)), None)
        if junction is None:
            raise InputError("the map has no junction at which lanes for cars cross or merge")
    else:
        listed = cache(lambda: [each for each in candidates if _routes_meet(graph, each)])
        junction = named_junction(id, graph, candidates, listed)
    if len(junction.routes) > MAX_MOVEMENTS:
        raise InputError(
            f"junction {quoted(junction.id)} has more than the limit of {MAX_MOVEMENTS} movements"
        )
    return junction


def _junction(graph: LaneGraph, lanes: list[str], is_roundabout: bool) -> Junction:
    marks = _distinct(graph.lanes[lane].junction for lane in lanes)
    id = marks[0] if marks else f"at_{lanes[0]}"
    points = np.concatenate([graph.lanes[lane].centre for lane in lanes])
    position = (points.min(axis=0) + points.max(axis=0)) / 2
    return Junction(id, is_roundabout, lanes, routes_through(graph, lanes), position, marks[1:])


def _distinct(marks: Iterable[str | None]) -> list[str]:
    return [mark for mark in dict.fromkeys(marks) if mark is not None]


def _routes_meet(graph: LaneGraph, junction: Junction) -> bool:
    if junction.entries < 2:
        return False
    routes = junction.routes
    if len(routes) > len({route[-1] for route in routes}):
        return True
    inside = set(junction.lanes)
    lines = [
        shapely.linestrings(
            np.concatenate([graph.lanes[id].centre for id in route if id in inside])
        )
        for route in routes
    ]
    return any(
        routes[a][0] != routes[b][0] and lines[a].crosses(lines[b])
        for a, b in combinations(range(len(routes)), 2)
    )
