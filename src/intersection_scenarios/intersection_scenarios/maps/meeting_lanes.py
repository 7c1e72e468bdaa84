"""Junctions from geometry alone, for formats that need not mark them."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
import shapely

from intersection_core.errors import InputError
from intersection_scenarios.maps.lanes import REVERSE, LaneGraph
from intersection_scenarios.maps.limits import MAX_NEIGHBOURS
from intersection_scenarios.maps.polylines import turning

# Metres, at full size.
_BRIDGE_HEIGHT = 3.5
_SHORTEST_ROAD = 12.0  # a lane between two meetings is part of them if no queue fits on it
_ALONGSIDE, _SLIP_ROAD = 4.0, 15.0
_LEAST_TURN = np.radians(45)
_BATCH = 256


def meeting_lanes(graph: LaneGraph) -> list[list[str]]:
    """Groups of lanes that cross or merge, with the lanes among and beside them."""
    ids = list(graph.lanes)
    lines = shapely.STRtree([shapely.linestrings(graph.lanes[id].centre) for id in ids])
    together = nx.Graph(_crossings(graph, ids, lines))
    for lane in ids:
        if len(merging := graph.links.pred[lane]) > 1:
            nx.add_path(together, merging)
    together.add_nodes_from(id for id in ids if graph.lanes[id].junction is not None)
    for lane in ids:
        # A fork alone, as into a turning lane, is no junction.
        if any(branch in together for branch in graph.links.succ[lane]):
            nx.add_path(together, graph.links.succ[lane])
    together.add_edges_from(
        (id, id + REVERSE) for id in ids if id + REVERSE in together and id in together
    )
    apart = together.copy()
    for chain in list(_short_links(graph, together)):
        nx.add_path(together, chain)
    groups = []
    for lanes in nx.connected_components(together):
        points = np.concatenate([graph.lanes[lane].centre for lane in lanes])
        area = shapely.multipoints(points).convex_hull
        within = [ids[k] for k in lines.query(area.buffer(_ALONGSIDE * graph.scale), "contains")]
        near = [ids[k] for k in lines.query(area.buffer(_SLIP_ROAD * graph.scale), "contains")]
        within += [lane for lane in near if _is_slip_road(graph, lane, lanes)]
        group = [*lanes, *(lane for lane in within if lane not in together)]
        if _has_a_way_in(graph, set(group)):
            groups.append(group)
        else:
            # On a laboratory's closed track, one meeting leads to the next all the way round.
            groups += map(list, nx.connected_components(apart.subgraph(lanes)))
    return groups


def _has_a_way_in(graph: LaneGraph, lanes: set[str]) -> bool:
    before = graph.links.pred
    return any(not before[lane] or not lanes.issuperset(before[lane]) for lane in lanes)


def _is_slip_road(graph: LaneGraph, lane: str, junction: set[str]) -> bool:
    """A turn that bypasses the junction, as against a bend on the way to it or from it."""
    if abs(turning(graph.lanes[lane].centre)) < _LEAST_TURN:
        return False
    linked = nx.single_source_shortest_path(graph.links.to_undirected(as_view=True), lane, 3)
    return junction.isdisjoint(linked)


def _crossings(graph: LaneGraph, ids: list[str], lines: shapely.STRtree) -> list[tuple[str, str]]:
    crossings = []
    budget = MAX_NEIGHBOURS * max(len(ids), 10 * MAX_NEIGHBOURS)
    for first in range(0, len(ids), _BATCH):
        some, others = lines.query(lines.geometries[first : first + _BATCH])
        budget -= len(some)
        if budget < 0:
            raise InputError(f"lanes lie on more than the limit of {MAX_NEIGHBOURS} others each")
        pairs = np.column_stack([some + first, others])[some + first < others]
        for a, b in pairs[shapely.crosses(*lines.geometries[pairs.T])]:
            rise = abs(graph.lanes[ids[a]].height - graph.lanes[ids[b]].height)
            if rise < _BRIDGE_HEIGHT * graph.scale and not _are_joined(graph.links, ids[a], ids[b]):
                crossings.append((ids[a], ids[b]))
    return crossings


def _are_joined(links: nx.DiGraph, a: str, b: str) -> bool:
    """Lanes that follow each other or fork may seem to cross where they touch."""
    return a in links.succ[b] or b in links.succ[a] or bool(links.pred[a].keys() & links.pred[b])


def _short_links(graph: LaneGraph, meeting: nx.Graph) -> Iterator[list[str]]:
    """Chains from one meeting lane to another, with little or nothing between them."""
    for lane in meeting:
        near = nx.single_source_dijkstra_path(
            graph.links, lane, cutoff=_SHORTEST_ROAD * graph.scale
        )
        for chain in near.values():
            yield from ([*chain, end] for end in graph.links.succ[chain[-1]] if end in meeting)
