"""The quickest way along roads, for the vehicles to which one lane graph is open."""

import heapq
from collections.abc import Sequence
from functools import cache

from intersection_scenarios.demand.lane_choice import LaneChooser
from intersection_scenarios.maps.lanes import LaneGraph

Roads = tuple[str, ...]


class Router:
    def __init__(self, graph: LaneGraph) -> None:
        self.graph = graph
        self._chooser = LaneChooser(graph)
        self.ways = cache(self._chooser.ways)
        self.onward = cache(self._onward)
        self.quickest = cache(self._quickest)

    def round_trip(self, road: str) -> Roads:
        """Out of the road and back into it. Empty if there is no way."""
        rest = self.quickest((tuple(self.onward(road)), (road,)))
        return (road, *rest) if rest else ()

    def _quickest(self, places: Sequence[Roads]) -> Roads:
        """Through one road of each place in turn. Empty if there is no way."""
        whole: list[str] = []
        for k, place in enumerate(places[1:] or places):
            starts = whole[-1:] if k else places[0]
            if not (leg := self._leg(starts, set(place))):
                return ()
            whole[-1:] = leg
        return tuple(whole)

    def _leg(self, starts: Sequence[str], ends: set[str]) -> list[str]:
        if len(starts) == len(ends) == 1 and ends <= self.onward(starts[0]).keys():
            return [*starts, *ends]
        lanes_of, before = self.graph.roads, dict[str, str]()
        reached = [(self._time(lanes_of[road][:1]), road, "") for road in starts if lanes_of[road]]
        heapq.heapify(reached)
        while reached:
            time, road, previous = heapq.heappop(reached)
            if road in before:
                continue
            before[road] = previous
            if road in ends:
                leg = [road]
                while before[leg[-1]]:
                    leg.append(before[leg[-1]])
                return leg[::-1]
            for after, more in self.onward(road).items():
                heapq.heappush(reached, (time + more, after, road))
        return []

    def _onward(self, road: str) -> dict[str, float]:
        """The seconds from its end to the end of each road that it leads into."""
        times: dict[str, float] = {}
        for hop in self._chooser.onward(road):
            after, time = self._chooser.road_of[hop[-1]], self._time(hop)
            times[after] = min(time, times.get(after, time))
        return times

    def _time(self, ids: Sequence[str]) -> float:
        lanes, network = self.graph.lanes, self.graph.network
        if network is None:
            return sum(lanes[id].length / lanes[id].speed_limit for id in ids)
        return sum(network.travel_time(id, lanes[id]) for id in ids)
