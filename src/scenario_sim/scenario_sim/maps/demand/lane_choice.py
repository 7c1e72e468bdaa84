"""From a route along roads to the lanes that drive it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import networkx as nx

from scenario_sim.maps.lanes import LaneGraph
from scenario_sim.maps.routes import Route

_LANE_CHANGE = 1e6  # in metres, so that no saving of distance pays for one
_END = (-1, "")


class LaneChooser:
    def __init__(self, graph: LaneGraph) -> None:
        self._graph = graph
        self._road_of = {lane: road for road, lanes in graph.roads.items() for lane in lanes}
        self._hops = {lane: list(self._hops_from(lane)) for lane in self._road_of}
        self._roads = nx.DiGraph()
        self._roads.add_nodes_from(graph.roads)
        for lane, hops in self._hops.items():
            for *_, after in hops:
                time = graph.lanes[after].length / graph.lanes[after].speed_limit
                self._roads.add_edge(self._road_of[lane], self._road_of[after], weight=time)

    def completed(self, roads: Sequence[str]) -> list[str]:
        """With the quickest way between those that are not joined. Empty if there is none."""
        whole = [roads[0]]
        for first, second in pairwise(roads):
            if self._roads.has_edge(first, second):
                whole.append(second)
                continue
            try:
                whole += nx.dijkstra_path(self._roads, first, second)[1:]
            except nx.NetworkXNoPath:
                return []
        return whole

    def ways(self, roads: Sequence[str]) -> list[Route]:
        """One for each lane of the first road from which the fewest lane changes are needed.

        Two lanes of one road in a row are a lane change.
        """
        lanes_of, steps = self._graph.roads, nx.DiGraph()
        for k, road in enumerate(roads):
            for first, second in pairwise(lanes_of[road]):
                # Change where there is most room.
                cost = _LANE_CHANGE + 1e3 / (1.0 + self._graph.lanes[first].length)
                steps.add_edge((k, first), (k, second), weight=cost, lanes=(second,))
                steps.add_edge((k, second), (k, first), weight=cost, lanes=(first,))
            for lane in lanes_of[road]:
                if k + 1 == len(roads):
                    steps.add_edge((k, lane), _END, weight=0.0, lanes=())
                    continue
                for hop in self._hops[lane]:
                    if hop[-1] in lanes_of[roads[k + 1]]:
                        length = self._graph.length(hop[:-1])
                        steps.add_edge((k, lane), (k + 1, hop[-1]), weight=length, lanes=hop)
        if _END not in steps:
            return []
        costs, back = nx.single_source_dijkstra(steps.reverse(copy=False), _END)
        changes = {node: cost // _LANE_CHANGE for node, cost in costs.items() if node[0] == 0}
        return [
            (
                node[1],
                *(id for step in pairwise(back[node][::-1]) for id in steps.edges[step]["lanes"]),
            )
            for node in sorted(changes)
            if changes[node] == min(changes.values())
        ]

    def _hops_from(self, lane: str) -> Iterator[Route]:
        """Each way through a junction, with the lane on which it comes out."""
        seen: set[str] = set()
        unfinished: list[Route] = [(lane,)]
        while unfinished:
            way = unfinished.pop()
            for after in self._graph.links.succ[way[-1]]:
                if after in self._road_of:
                    yield (*way[1:], after)
                elif after not in seen:
                    seen.add(after)
                    unfinished.append((*way, after))
