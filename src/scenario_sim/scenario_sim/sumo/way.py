"""The lanes that a vehicle will take if it changes none, and the next junction of ours on them."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Final

import shapely

from scenario_sim.sumo.network import Lane

_HORIZON: Final = 400.0  # metres beyond its lane, and beyond the junction
_CLEARANCE: Final = 0.4  # metres between two bodies
_SET_BACK: Final = 1.0  # metres short of a line at which vehicles wait


class Way:
    """Places are metres from the beginning of the first lane."""

    def __init__(self, lane: Lane, best: Mapping[str, Sequence[str]], route: Sequence[str]) -> None:
        """`best` has the lanes by which SUMO goes on from each. `route` has the edges to come."""
        self.lanes: list[Lane] = []
        self.begins: list[float] = []
        self.length = 0.0
        self._waits: list[int] = []
        self.entry = self.exit = -1
        """The first lane in the junction, and the first beyond it. Either may be missing."""
        self._follow(lane)
        onward = best.get(self.lanes[-1].id, ())[1:]
        self.is_dead_end = len(onward) + lane.is_internal < len(route)
        """Whether the route goes on from another lane beside its last."""
        for id in onward:
            last = self.lanes[-1]
            horizon = _HORIZON + (self.begins[self.exit] if self.exit >= 0 else lane.length)
            link = next((each for each in last.links if each.to.id == id), None)
            if link is None or (self.length > horizon and not last.group):
                self.is_dead_end = link is None
                break
            if link.yields or (link.via or link.to).group:
                self._waits.append(len(self.lanes))
            self._follow(link.via or link.to)
        self.group = self.lanes[self.entry].group if self.entry >= 0 else ""
        self.line = self.begins[self.entry] if self.entry >= 0 else math.inf
        self.gate = self._short_of(self.entry) if self.entry > 0 else -math.inf
        """Where it waits until it is cleared."""
        self.yields_first = bool(self._waits) and self._waits[0] < self.entry
        """Whether it must give way, or may meet a signal, before it comes to the junction."""
        self.next_wait = next((k for k in self._waits if k > self.exit >= 0), -1)
        """The first lane beyond the junction that it may have to wait for; or -1."""
        self.next_gate = self._short_of(self.next_wait) if self.next_wait > 0 else math.inf

    @property
    def through(self) -> list[Lane]:
        """Up to the first lane beyond the junction."""
        return self.lanes[: self.exit + 1] if self.exit >= 0 else self.lanes

    def is_rest_of(self, other: "Way") -> bool:
        """As far as through the junction."""
        lanes = self.through
        return lanes == other.through[-len(lanes) :]

    def ends_before(self, lane: Lane) -> bool:
        """Whether a vehicle that has come to this lane is through the junction."""
        beyond = self.lanes[self.exit :] if self.exit >= 0 else []
        return lane not in self.lanes[: max(self.exit, 0)] and (
            lane in beyond or (self.entry == 0 and not lane.group)
        )

    def onward(self) -> dict[str, list[str]]:
        """As `best`, for a way that keeps to this one."""
        roads = [lane.id for lane in self.lanes if not lane.is_internal]
        return {id: roads[k:] for k, id in reversed(list(enumerate(roads)))}

    def lane_at(self, place: float) -> tuple[Lane, float]:
        """And the place on that."""
        k = max(bisect_right(self.begins, place) - 1, 0)
        return self.lanes[k], min(place - self.begins[k], self.lanes[k].length)

    def _short_of(self, lane: int) -> float:
        return self.begins[lane] - min(_SET_BACK, self.lanes[lane - 1].length / 2)

    def _follow(self, lane: Lane) -> None:
        """And on from it to the next road, if it lies in a junction."""
        while True:
            if lane.group and self.entry < 0:
                self.entry = len(self.lanes)
            elif self.entry >= 0 and self.exit < 0 and not lane.group:
                self.exit = len(self.lanes)
            self.lanes.append(lane)
            self.begins.append(self.length)
            self.length += lane.length
            if not (lane.is_internal and lane.links):
                return
            lane = lane.links[0].via or lane.links[0].to


def ways_cross(way: Way, other: Way, needed: float) -> bool:
    """Within the junction, for bodies that need so much between the middles of their lanes. Two
    that come by one lane only follow each other."""
    if way.entry and way.lanes[way.entry - 1] in other.lanes[: other.entry]:
        return False
    ours, theirs = way.through[way.entry :], other.through[other.entry :]
    pairs = ((lane, each) for lane in ours if lane.group for each in theirs if each.group)
    return any(_apart(lane, each) < needed + _CLEARANCE for lane, each in pairs)


@lru_cache(maxsize=100_000)
def _apart(lane: Lane, other: Lane) -> float:
    return float(shapely.linestrings(lane.shape).distance(shapely.linestrings(other.shape)))
