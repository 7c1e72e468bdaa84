"""The ways through a junction, as sequences of lanes."""

from collections.abc import Collection

import networkx as nx

from intersection_scenarios.maps.lanes import LaneGraph

Route = tuple[str, ...]


def routes_through(graph: LaneGraph, inside: Collection[str]) -> list[Route]:
    """The shortest way from each entry to each exit that it reaches without changing lane.

    Entry and exit are the lanes just outside. In a junction that was found by its shape, they may
    be inner ones, where the map ends there. In a marked one, such a lane serves other traffic.
    """
    within = set(inside)
    links = graph.links
    inner = nx.DiGraph()
    inner.add_nodes_from(inside)
    # One lane may be both an exit and an entry, so exits get a node of their own.
    inner.add_weighted_edges_from(
        (lane, after if after in within else (after,), weight)
        for lane, after, weight in links.out_edges(inside, data="weight")
    )
    entries = [lane for lane in inside if not (links.pred[lane] or graph.marks_junctions)]
    for before, lane, weight in links.in_edges(inside, data="weight"):
        if before not in within:
            inner.add_edge(before, lane, weight=weight)
            entries.append(before)
    routes = []
    for entry in dict.fromkeys(entries):
        for end, lanes in nx.single_source_dijkstra_path(inner, entry).items():
            if isinstance(end, tuple):
                routes.append((*lanes[:-1], *end))
            elif not (links.succ[end] or graph.marks_junctions):
                routes.append(tuple(lanes))
    return routes
