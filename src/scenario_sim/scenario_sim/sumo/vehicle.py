"""One of SUMO's vehicles: where it is, and what it is told."""

import math
from contextlib import suppress
from typing import Any, Final

from intersection_core.contract import CONTROL_PERIOD, PLANNED_BRAKING
from intersection_core.speed_limits import stoppable_speed
from scenario_sim.sumo.network import Lane, Network
from scenario_sim.sumo.passage import Passage
from scenario_sim.sumo.trips import Make, approach_length
from scenario_sim.sumo.way import Way

# SUMO's speed modes. All keep its own safe speed behind a leader, at a stop and at a signal.
_USUAL: Final = 0b11111
_NO_RIGHT_OF_WAY: Final = 0b10111
_ANY_BRAKING: Final = 0b11011
_USUAL_LANE_CHANGES: Final = 0b011001010101
_IGNORED: Final = "junctionModel.ignoreIDs"
_LEAST_APPROACH: Final = 2.0  # seconds of travel, beyond what it needs to stop
_LANE_END: Final = 60.0  # metres, within which one that must change lane is let in
_STANDING: Final = 0.1  # m/s, as in SUMO


class Vehicle:
    def __init__(self, sumo: Any, network: Network, id: str, lag: float) -> None:
        """SUMO's usual update moves a vehicle by its new speed. That is the motion that the tracker
        assumes, but half a step ahead. So places are taken as they were `lag` seconds ago."""
        self._ask, self._refusal = sumo.vehicle, sumo.TraCIException
        self._network, self.id, self._lag = network, id, lag
        self.make = Make.of(sumo, id)
        self.is_bicycle: bool = self._ask.getVehicleClass(id) == "bicycle"
        self.way: Way | None = None
        """None while it is parked beside the road."""
        self.place = self.speed = 0.0
        self.is_near = False
        """Whether it is on the approach of a junction of ours, or in that."""
        self.passages: list[Passage] = []
        """It may still be leaving one junction as it comes to the next."""
        self.passage: Passage | None = None
        """Of those, the one through the junction on its way."""
        self.has_room = False
        """Beyond that junction."""
        self.asked_for_room = math.inf
        self.lane_offset = 0
        """To the lane that is best for its route."""
        self.is_on_wrong_lane = False
        self._lane = self._route = ""
        self._edges: tuple[str, ...] = ()
        self._approach = 0.0
        self._lost_before: dict[Passage, float] = {}
        self._speed_set, self._mode, self._may_change_lane = -1.0, _USUAL, True
        self._always_ignored: str = self._ask.getParameter(id, _IGNORED)
        self._ignored = ""

    @property
    def is_driven(self) -> bool:
        return self.passage is not None and self.passage.has_begun

    def to_line(self) -> float:
        return self.way.line - self.place if self.way else math.inf

    def braking_distance(self) -> float:
        return self.speed * (CONTROL_PERIOD + self.speed / (2 * PLANNED_BRAKING * self.make.decel))

    def can_stop(self) -> bool:
        """Short of the junction."""
        shortest = self.speed * self.speed / (2 * self.make.decel)
        return self.way is not None and self.way.entry > 0 and shortest <= self.to_line()

    def stands(self) -> bool:
        return self.speed < _STANDING

    def observe(self) -> None:
        ask, id = self._ask, self.id
        lane, route = ask.getLaneID(id), ask.getRouteID(id)
        moved_on = lane != self._lane or route != self._route
        if moved_on:
            self._look_ahead(lane, route)
        way = self.way
        if way and (way.group or self.passages or self.is_on_wrong_lane):
            self.speed = ask.getSpeed(id)
            self.place = ask.getLanePosition(id) - self._lag * self.speed
        if moved_on:
            self._keep_to_passage(route)
        self.is_near = not self.is_bicycle and (
            self.passage is not None or self.to_line() <= self._reach()
        )

    def is_on_approach(self) -> bool:
        return self.to_line() <= self._approach

    def wanted_lane(self) -> Lane | None:
        """The one beside it, if it cannot go much further on its own."""
        way = self.way
        if not (way and self.is_on_wrong_lane and self.lane_offset):
            return None
        if min(way.length, way.line) - self.place > _LANE_END or way.lanes[0].is_internal:
            return None
        return self._network.lanes[f"{way.lanes[0].edge}_{self._index_beside()}"]

    def stops_first(self) -> bool:
        """Whether it has a stop of its own before the junction."""
        way = self.way
        for stop in self._ask.getStops(self.id, 1) if way else ():
            assert way
            edge = stop.lane.rpartition("_")[0]
            for k in range(way.entry):
                if way.lanes[k].edge == edge and way.begins[k] + stop.endPos > self.place - 1.0:
                    return True
        return False

    def leader_before_line(self) -> str:
        reach = self.to_line() - self.make.gap
        leader = self._ask.getLeader(self.id, max(reach, 0.1))
        return str(leader[0]) if leader and leader[1] < reach - self._lag * self.speed else ""

    def enter_gently(self) -> None:
        """For one that has just been put on the road. SUMO does the same before a red light."""
        if self.is_near and self.way and self.way.entry > 0 and not self.can_stop():
            self.place += self._lag * self.speed
            self.speed = self._speed_to_stop_at(self.way.gate, 0.0)
            self.place -= self._lag * self.speed
            self._ask.setPreviousSpeed(self.id, self.speed, 0.0)

    def command(self, peers: str) -> None:
        """`peers` are the ids of those from whom the junction's planner keeps it."""
        way, driven = self.way, self.is_driven
        speed, mode, keeps_lane = math.inf, _NO_RIGHT_OF_WAY if driven else _USUAL, False
        for passage in self.passages:
            speed, keeps_lane = min(speed, passage.speed), keeps_lane or passage.has_begun
        if way and self.is_near:
            bound = self._speed_to_stop_at(way.next_gate, self.speed) if driven else math.inf
            if way.entry > 0 and not (driven and self.has_room):
                bound = min(bound, self._speed_for_gate(way))
                mode = mode if driven or self.can_stop() else _ANY_BRAKING
            if bound < self.speed + self.make.accel * CONTROL_PERIOD:
                speed = min(speed, bound)
        is_stuck = self.is_on_wrong_lane and self.stands()
        self._tell(-1.0 if speed == math.inf else speed, mode, is_stuck or not keeps_lane)
        self._ignore(peers if driven else "")
        if way and way.group and way.exit < 0 and self.wanted_lane():
            # SUMO would put the change off, as the lane goes on into the junction.
            self._ask.changeLane(self.id, self._index_beside(), CONTROL_PERIOD)

    def is_commanded(self) -> bool:
        return self._speed_set >= 0 or self._mode != _USUAL or not self._may_change_lane

    def let_go(self) -> None:
        """SUMO may have forgotten it already."""
        for passage in self.passages:
            passage.is_over = True
        if self.is_commanded():
            with suppress(self._refusal):
                self._tell(-1.0, _USUAL, True)
                self._ignore("")

    def begin(self, id: str) -> Passage:
        assert self.way
        passage = self.passage = Passage(id, self.id, self.make, self.way, self.place, self._lag)
        self.passages.append(passage)
        self._lost_before[passage] = self._ask.getTimeLoss(self.id)
        return passage

    def end(self, passage: Passage) -> None:
        passage.is_over = True
        passage.time_lost = self._ask.getTimeLoss(self.id) - self._lost_before.pop(passage)
        self.passages.remove(passage)
        if passage is self.passage:
            self.passage = None

    def _reach(self) -> float:
        return max(self._approach, self.braking_distance() + _LEAST_APPROACH * self.speed)

    def _index_beside(self) -> int:
        return int(self._lane.rpartition("_")[2]) + (1 if self.lane_offset > 0 else -1)

    def _speed_for_gate(self, way: Way) -> float:
        speed = self._speed_to_stop_at(way.gate, self.speed)
        # Its stop may lie right at the line, and SUMO halts it there.
        return math.inf if speed < self.speed + 1.0 and self.stops_first() else speed

    def _speed_to_stop_at(self, place: float, speed: float) -> float:
        room = place - self.place - speed * CONTROL_PERIOD / 2
        return stoppable_speed(room, PLANNED_BRAKING * self.make.decel, CONTROL_PERIOD)

    def _look_ahead(self, lane: str, route: str) -> None:
        ask, id, before = self._ask, self.id, self.way
        self._lane = lane
        self.way, self.is_on_wrong_lane, self.lane_offset = None, False, 0
        if not lane:
            return
        edges = self._edges if route == self._route else ask.getRoute(id)
        ahead = edges[ask.getRouteIndex(id) + 1 :]
        choices = ask.getBestLanes(id)
        onward = {each[0]: each[5] for each in choices}
        way = self.way = Way(self._network.lanes[lane], onward, ahead)
        self.is_on_wrong_lane = way.is_dead_end and way.exit < 0
        self.lane_offset = next((each[3] for each in choices if each[0] == lane), 0)
        self._approach = approach_length(way) if way.group else 0.0
        if before and before.entry == 0 and way.entry != 0:
            self.passage, self.has_room, self.asked_for_room = None, False, math.inf

    def _keep_to_passage(self, route: str) -> None:
        passage, way = self.passage, self.way
        if way is None:
            for each in list(self.passages):
                self.end(each)
        elif passage and not passage.follows(way):
            if route != self._route and passage.has_begun and not self.can_stop():
                # It is too late for a new route, as it is for SUMO's own drivers.
                self._take_up_old_route()
                route = self._ask.getRouteID(self.id)
                self._look_ahead(self._lane, route)
            if not (self.way and passage.follows(self.way)):
                self.end(passage)
                self.has_room = False
        if route != self._route:
            self._route, self._edges = route, self._ask.getRoute(self.id)

    def _take_up_old_route(self) -> None:
        here = self._ask.getRoute(self.id)[self._ask.getRouteIndex(self.id)]
        with suppress(self._refusal, ValueError):
            self._ask.setRoute(self.id, self._edges[self._edges.index(here) :])

    def _tell(self, speed: float, mode: int, may_change_lane: bool) -> None:
        if speed != self._speed_set:
            self._ask.setSpeed(self.id, speed)
        if mode != self._mode:
            self._ask.setSpeedMode(self.id, mode)
        if may_change_lane != self._may_change_lane:
            self._ask.setLaneChangeMode(self.id, _USUAL_LANE_CHANGES if may_change_lane else 0)
        self._speed_set, self._mode, self._may_change_lane = speed, mode, may_change_lane

    def _ignore(self, peers: str) -> None:
        if peers != self._ignored:
            self._ask.setParameter(self.id, _IGNORED, f"{self._always_ignored} {peers}".strip())
            self._ignored = peers
