"""Junctions that lie too close for separate approaches are run as one."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from scenario_sim.sumo.network import Edge, Lane, Network

_TOO_CLOSE = 25.0  # metres of road between two; less holds no queue, and hardly a long bus
_MOST_JUNCTIONS = 6  # the work for one order grows faster than its junctions do
_CLASSES = ("passenger", "bus", "truck")


class Group(NamedTuple):
    junctions: tuple[str, ...]
    """It is named after the first."""
    lanes: tuple[Lane, ...]
    """Those of its junctions, and of the roads between them."""

    @property
    def name(self) -> str:
        return self.junctions[0]


def grouped(network: Network, chosen: Sequence[str]) -> list[Group]:
    """Each lane learns of its group."""
    members: dict[str, tuple[str, ...]] = {junction: (junction,) for junction in chosen}
    roads = [road for junction in chosen for road in _short_roads(network, junction, members)]
    for road in sorted(roads, key=lambda road: sum(edge.length for edge in road)):
        ends = (road[0].begin, *(edge.end for edge in road))
        joined = tuple(dict.fromkeys(each for end in ends for each in members.get(end, (end,))))
        if len(joined) <= _MOST_JUNCTIONS and _needs_no_lane_change(network, joined):
            members |= dict.fromkeys(joined, joined)
    groups = []
    for junctions in dict.fromkeys(members.values()):
        lanes = [lane for junction in junctions for lane in network.within[junction]]
        lanes += [lane for edge in _inner_edges(network, junctions) for lane in edge.lanes]
        for lane in lanes:
            lane.group = junctions[0]
        groups.append(Group(junctions, tuple(lanes)))
    return groups


def _short_roads(
    network: Network, junction: str, chosen: Collection[str], behind: tuple[Edge, ...] = ()
) -> Iterator[tuple[Edge, ...]]:
    """From this junction to another that is chosen."""
    for edge in network.leaving[junction]:
        road = (*behind, edge)
        if sum(each.length for each in road) < _TOO_CLOSE and all(
            edge.end != each.begin for each in road
        ):
            if edge.end in chosen:
                yield road
            else:
                yield from _short_roads(network, edge.end, chosen, road)


def _inner_edges(network: Network, junctions: Collection[str]) -> list[Edge]:
    leaving = (edge for junction in junctions for edge in network.leaving[junction])
    return [edge for edge in leaving if edge.end in junctions and edge.length < _TOO_CLOSE]


def _needs_no_lane_change(network: Network, junctions: Collection[str]) -> bool:
    inner = {edge.id: edge for edge in _inner_edges(network, junctions)}

    def serves(lanes: list[Lane], edge: Edge, vehicle_class: str, passed: set[str]) -> bool:
        """Whether these lanes of an edge lead wherever any of its lanes do."""
        onward: dict[str, list[Lane]] = {}
        for lane in (lane for lane in edge.lanes if lane.allows(vehicle_class)):
            for to, _, _ in lane.links:
                if not to.is_internal and to.allows(vehicle_class):
                    onward.setdefault(to.edge, []).extend([to] if lane in lanes else [])
        return all(onward.values()) and all(
            serves(reached, inner[id], vehicle_class, passed | {edge.begin})
            for id, reached in onward.items()
            if id in inner and inner[id].end not in passed | {edge.begin}
        )

    entries = [e for each in junctions for e in network.arriving[each] if e.id not in inner]
    return all(serves(edge.lanes, edge, each, set()) for edge in entries for each in _CLASSES)
