"""From a route along roads to the lanes that drive it."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise

import networkx as nx

from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.routes import Route

_LANE_CHANGE = 1e6  # in metres, so that no saving of distance pays for one
_DETOUR = 20.0  # metres by which a way may be longer than another, and still be as good
_END = (-1, "")


class LaneChooser:
    def __init__(self, graph: LaneGraph) -> None:
        self._graph = graph
        self.road_of = {lane: road for road, lanes in graph.roads.items() for lane in lanes}
        self._hops = cache(lambda lane: list(self._hops_from(lane)))

    def onward(self, road: str) -> Iterator[Route]:
        """Each way from the road through a junction, with the lane on which it comes out."""
        return (hop for lane in self._graph.roads[road] for hop in self._hops(lane))

    def ways(self, roads: Sequence[str]) -> list[Route]:
        """Those from each lane of the first road that needs the fewest lane changes.

        There are several from one lane where it forks into equally good ones, as at a double turn
        lane. Two lanes of one road in a row are a lane change.
        """
        steps = self._steps(roads)
        costs: dict[Route, float] = {}
        # Ways differ by the lane from which they cross the last junction: a fork beyond is no use.
        hops = [
            (lane, after) for lane, after in steps.edges if lane[0] < after[0] == len(roads) - 1
        ]
        for kept in {lane for lane, _ in hops} or {None}:
            others = [hop for hop in hops if hop[0] != kept]
            costs |= _cheapest_ways(nx.restricted_view(steps, [], others))
        fewest = min(costs.values(), default=0.0) // _LANE_CHANGE
        ways = []
        for _, group in groupby(sorted(costs), lambda way: way[0]):
            own = list(group)
            if (least := min(costs[way] for way in own)) // _LANE_CHANGE == fewest:
                merges = {way: self._merges(way) for way in own if costs[way] <= least + _DETOUR}
                ways += [way for way in merges if merges[way] == min(merges.values())]
        return ways

    def _merges(self, way: Route) -> int:
        """How often other lanes join it. Each time is a conflict."""
        return sum(self._graph.links.in_degree(lane) > 1 for lane in way)

    def _steps(self, roads: Sequence[str]) -> nx.DiGraph:
        """Each node is a road's place in the route and one of its lanes."""
        lanes_of, steps = self._graph.roads, nx.DiGraph()
        steps.add_node(_END)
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
                for hop in self._hops(lane):
                    if hop[-1] in lanes_of[roads[k + 1]]:
                        length = self._graph.length(hop[:-1])
                        steps.add_edge((k, lane), (k + 1, hop[-1]), weight=length, lanes=hop)
        return steps

    def _hops_from(self, lane: str) -> Iterator[Route]:
        """Each way through a junction, with the lane on which it comes out."""
        seen: set[str] = set()
        unfinished: list[Route] = [(lane,)]
        while unfinished:
            way = unfinished.pop()
            for after in self._graph.links.succ[way[-1]]:
                if after in self.road_of:
                    yield (*way[1:], after)
                elif after not in seen:
                    seen.add(after)
                    unfinished.append((*way, after))


def _cheapest_ways(steps: nx.DiGraph) -> dict[Route, float]:
    """One from each lane of the first road, with its cost."""
    costs, back = nx.single_source_dijkstra(steps.reverse(copy=False), _END)
    return {
        (
            node[1],
            *(id for step in pairwise(back[node][::-1]) for id in steps.edges[step]["lanes"]),
        ): cost
        for node, cost in costs.items()
        if node[0] == 0
    }
