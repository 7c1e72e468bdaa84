"""One of SUMO's vehicles: where it is, and what it is told."""

import math
from contextlib import suppress
from typing import Any, Final

from intersection_core.contract import CONTROL_PERIOD, PLANNED_BRAKING
from intersection_core.speed_limits import stoppable_speed
from scenario_sim.sumo.network import Lane, Network
from scenario_sim.sumo.passage import Passage
from scenario_sim.sumo.reins import ANY_BRAKING, NO_HEED, NO_RIGHT_OF_WAY, USUAL, Reins
from scenario_sim.sumo.trips import Make, approach_length, layout_for
from scenario_sim.sumo.way import Way

_LEAST_APPROACH: Final = 2.0  # seconds of travel, beyond what it needs to stop
_LANE_END: Final = 60.0  # metres, within which one that must change lane is let in
_FOLLOWERS_SEEN: Final = 100.0  # metres
_FOLLOWERS_REACTION: Final = 0.5  # seconds
_NUDGE: Final = 1.0  # m/s
_NUDGED_FROM: Final = 1.5  # metres before a line
_LANES_KEPT: Final = 8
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
        self.turns_with_ring = False
        """It needs none, as the first of the road beyond leaves at the same time."""
        self.lane_offset = 0
        """To the lane that is best for its route."""
        self.is_on_wrong_lane = False
        self._lane = self._route = ""
        self._edges: tuple[str, ...] = ()
        self._passed: list[Lane] = []
        """The last lanes before its present one, since it last changed lane."""
        self._approach = 0.0
        self._lost_before: dict[Passage, float] = {}
        self.reins = Reins(sumo, id)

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

    def is_committed(self) -> bool:
        """To the junction on its way: it is in there, or has been let go too far to stop."""
        is_within = self.way is not None and self.way.entry == 0
        may_go = self.has_room and (self.is_driven or self.is_bicycle)
        return is_within or (may_go and not self.can_stop())

    def lanes_around(self) -> list[tuple[Lane, float]]:
        """Those lately passed and those to come, each with the place at which it begins."""
        lanes, begin = (
            list(zip(self.way.lanes, self.way.begins, strict=True)) if self.way else [],
            0.0,
        )
        for lane in reversed(self._passed):
            begin -= lane.length
            lanes.append((lane, begin))
        return lanes

    def stands(self) -> bool:
        return self.speed < _STANDING

    def observe(self) -> None:
        ask, id = self._ask, self.id
        lane, route = ask.getLaneID(id), ask.getRouteID(id)
        if lane != self._lane or route != self._route:
            self._move_on(lane, route)
        way = self.way
        if way and (way.group or self.passages or self.is_on_wrong_lane or self.is_bicycle):
            self.speed = ask.getSpeed(id)
            self.place = ask.getLanePosition(id) - self._lag * self.speed
        self.is_near = self.passage is not None or self.to_line() <= self._reach()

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
        way = self.way
        if way and self.is_near and not self.can_stop():
            # Between two junctions that are run as one, it must not reach the next unasked.
            gate = way.gate if way.entry else way.lanes[0].length - self.make.length
            self.place += self._lag * self.speed
            wanted = self._speed_to_stop_at(gate, self.speed)
            self.speed = min(self.speed, max(wanted, self._least_speed_for_follower()))
            self.place -= self._lag * self.speed
            self._ask.setPreviousSpeed(self.id, self.speed, 0.0)

    def command(self, peers: str) -> None:
        """`peers` are the ids of those from whom the junction's planner keeps it."""
        has_green = self.is_bicycle and self.is_near and (self.has_room or self.is_committed())
        way, driven = self.way, self.is_driven or has_green
        # SUMO sets right of way aside only while a speed is set. Its own limits still hold.
        speed = self.make.top_speed if has_green else math.inf
        mode, keeps_lane = NO_RIGHT_OF_WAY if driven else USUAL, False
        for passage in self.passages:
            speed, keeps_lane = min(speed, passage.speed), keeps_lane or passage.has_begun
        if way and self.is_near:
            bound = self._speed_to_stop_at(way.next_gate, self.speed) if driven else math.inf
            if way.entry > 0 and not (driven and self.has_room):
                bound = min(bound, self._speed_for_gate(way))
                mode = mode if driven or self.can_stop() else ANY_BRAKING
            if bound < self.speed + self.make.accel * CONTROL_PERIOD:
                speed = min(speed, bound)
        if self._is_kept_out(speed):
            speed, mode = min(speed, _NUDGE), NO_HEED
        is_stuck = self.is_on_wrong_lane and self.stands()
        self.reins.hold(speed, mode, keeps_lane and not is_stuck, peers if driven else "")
        if way and way.group and self.wanted_lane():
            # SUMO would put the change off, as the lane goes on into the junction.
            self.reins.ask_for_lane(self._index_beside())

    def let_go(self) -> None:
        for passage in self.passages:
            passage.is_over = True
        self.reins.drop()

    def begin(self, id: str, is_tight: bool) -> Passage:
        assert self.way
        make = self.make._replace(is_tight=is_tight)
        layout = layout_for(self.way, make, self._lanes_under_tail())
        passage = self.passage = Passage(id, self.id, make, self.way, layout, self.place, self._lag)
        self.passages.append(passage)
        self._lost_before[passage] = self._ask.getTimeLoss(self.id)
        return passage

    def end(self, passage: Passage) -> None:
        passage.is_over = True
        passage.time_lost = self._ask.getTimeLoss(self.id) - self._lost_before.pop(passage)
        self.passages.remove(passage)
        if passage is self.passage:
            self.passage, self.has_room = None, False

    def _is_kept_out(self, speed: float) -> bool:
        """By SUMO, for want of room beyond a junction, though the planner counts on its going."""
        way = self.way
        if not (way and self.is_driven and speed > 0 and self.speed <= _NUDGE):
            return False
        if not (way.entry == 0 or self.turns_with_ring) or len(way.lanes) < 2:
            return False
        if way.lanes[0].is_internal or way.lanes[0].length - self.place > _NUDGED_FROM:
            return False
        leader = self._ask.getLeader(self.id, _FOLLOWERS_SEEN)
        return not (leader and leader[1] < _NUDGE) and not self._ask.getStopState(self.id)

    def _least_speed_for_follower(self) -> float:
        """SUMO put it down where the one behind could keep clear, at the speed that it had."""
        name, gap = self._ask.getFollower(self.id, _FOLLOWERS_SEEN)
        if not name:
            return 0.0
        speed, decel = self._ask.getSpeed(name), self._ask.getDecel(name)
        overrun = speed * (_FOLLOWERS_REACTION + speed / (2 * decel)) - gap
        return math.sqrt(2 * max(decel, self.make.decel) * max(overrun, 0.0))

    def _lanes_under_tail(self) -> tuple[Lane, ...]:
        lanes: list[Lane] = []
        left = self.make.length - self.place
        for lane in reversed(self._passed):
            if left > 0:
                lanes.insert(0, lane)
                left -= lane.length
        return tuple(lanes)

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

    def _move_on(self, lane: str, route: str) -> None:
        ask, before, passage = self._ask, self.way, self.passage
        is_bound = self.is_driven and not self.can_stop()
        if is_bound and lane and route != self._route:
            self._take_up_old_route()
            route = ask.getRouteID(self.id)
        if route != self._route:
            self._edges = ask.getRoute(self.id)
        self._lane, self._route = lane, route
        self._look_ahead(None)
        if before and passage and is_bound and self._has_left(before, passage):
            self._keep_to(before)
        if before and self.way and self.way.lanes[0] in before.lanes:
            passed = before.lanes[: before.lanes.index(self.way.lanes[0])]
            self._passed = (self._passed + passed)[-_LANES_KEPT:]
        else:
            self._passed = []
        if self.way is None:
            for each in list(self.passages):
                self.end(each)
        elif before and passage and self._has_left(before, passage):
            self.end(passage)
        if self.way is None or (before and before.ends_before(self.way.lanes[0])):
            self.passage, self.asked_for_room = None, math.inf
            self.has_room = self.turns_with_ring = False

    def _has_left(self, before: Way, passage: Passage) -> bool:
        """Whether it is no longer on, or bound for, the lanes of its trip."""
        way = self.way
        return way is not None and not (before.ends_before(way.lanes[0]) or passage.follows(way))

    def _look_ahead(self, kept: Way | None) -> None:
        self.way, self.is_on_wrong_lane, self.lane_offset = None, False, 0
        if not self._lane:
            return
        ask, lane = self._ask, self._network.lanes[self._lane]
        choices = ask.getBestLanes(self.id)
        onward = kept.onward() if kept else {each[0]: each[5] for each in choices}
        way = self.way = Way(lane, onward, self._edges[ask.getRouteIndex(self.id) + 1 :])
        self.is_on_wrong_lane = way.is_dead_end and way.exit < 0
        self.lane_offset = next((each[3] for each in choices if each[0] == lane.id), 0)
        self._approach = approach_length(way) if way.group else 0.0

    def _take_up_old_route(self) -> None:
        """It is too late for a new one, as it is for SUMO's own drivers."""
        here = self._ask.getRoute(self.id)[self._ask.getRouteIndex(self.id)]
        with suppress(self._refusal, ValueError):
            self._ask.setRoute(self.id, self._edges[self._edges.index(here) :])

    def _keep_to(self, way: Way) -> None:
        """SUMO may choose another of the lanes that lead off from one, even at the last moment."""
        ask, id = self._ask, self.id
        if self._network.lanes[self._lane] not in way.lanes:
            speed = ask.getSpeed(id)
            driven = (self.speed + speed) / 2 * CONTROL_PERIOD
            lane, place = way.lane_at(self.place + driven + self._lag * speed)
            if lane is way.lanes[0]:
                return  # It was let change lane.
            try:
                ask.moveTo(id, lane.id, place)
            except self._refusal:
                return
            self._lane = lane.id
        self._look_ahead(way)
