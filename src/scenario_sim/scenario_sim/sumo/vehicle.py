"""One of SUMO's vehicles: where it is, where it is bound, and its passages."""

import math
from contextlib import suppress
from typing import Any, Final

from intersection_core.contract import CONTROL_PERIOD, PLANNED_BRAKING
from intersection_core.speed_limits import stoppable_speed
from scenario_sim.sumo.network import Lane, Network
from scenario_sim.sumo.passage import Passage
from scenario_sim.sumo.reins import Reins
from scenario_sim.sumo.trips import Make, approach_length, layout_for
from scenario_sim.sumo.way import Way

_LEAST_APPROACH: Final = 2.0  # seconds of travel, beyond what it needs to stop
_LANE_END: Final = 60.0  # metres, within which one that must change lane is let in
_LANES_KEPT: Final = 8
_PARKS: Final = 1  # of SUMO's flags of a stop
_OFF_CENTRE: Final = 0.05  # metres
_STANDING: Final = 0.1  # m/s, as in SUMO


class Vehicle:
    def __init__(self, sumo: Any, network: Network, id: str, lag: float) -> None:
        """SUMO's usual update moves a vehicle by its new speed. That is the motion that the tracker
        assumes, but half a step ahead. So places are taken as they were `lag` seconds ago."""
        self.ask, self._refusal = sumo.vehicle, sumo.TraCIException
        self._network, self.id, self.lag = network, id, lag
        self.make = Make.of(self.ask, id)
        self.is_bicycle: bool = self.ask.getVehicleClass(id) == "bicycle"
        self.way: Way | None = None
        """None while it is parked beside the road, and once it is gone."""
        self.way_in: Way | None = None
        """Its way as it was before it entered the junction, with the lanes under its tail."""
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
        """It needs none, as those for whom it waits move on at the same time."""
        self.is_left_to_sumo = False
        """Until it is out of the junction, as the planner has found no way out for it."""
        self.flees_from: list[Vehicle] = []
        """It was put down between junctions that are run as one, and these could not stop for it
        there. With no grant it would stand, so SUMO drives it on for now."""
        self.lane_offset = 0
        """To the lane that is best for its route."""
        self.is_on_wrong_lane = False
        self._lane = self._route = ""
        self._edges: tuple[str, ...] = ()
        self._passed: list[Lane] = []
        """The last lanes before its present one, since it last changed lane."""
        self._approach, self._has_stops = 0.0, False
        self._lost_before: dict[Passage, float] = {}
        self.reins = Reins(sumo, id)

    @property
    def is_driven(self) -> bool:
        return self.passage is not None and self.passage.has_begun

    @property
    def takes_turns(self) -> bool:
        """It has no place in the order, and has its way through the junction to itself."""
        return self.is_bicycle or self.is_left_to_sumo

    def to_line(self) -> float:
        return self.way.line - self.place if self.way else math.inf

    def braking_distance(self) -> float:
        return self.speed * (CONTROL_PERIOD + self.speed / (2 * PLANNED_BRAKING * self.make.decel))

    def speed_to_stop_at(self, place: float) -> float:
        room = place - self.place - self.speed * CONTROL_PERIOD / 2
        return stoppable_speed(room, PLANNED_BRAKING * self.make.decel, CONTROL_PERIOD)

    def can_stop(self) -> bool:
        """Short of the junction."""
        shortest = self.speed * self.speed / (2 * self.make.decel)
        return self.way is not None and self.way.entry > 0 and shortest <= self.to_line()

    def is_committed(self) -> bool:
        """To the junction on its way: it is in there, or has been let go too far to stop."""
        is_within = self.way is not None and self.way.entry == 0
        may_go = self.has_room and (self.is_driven or self.is_bicycle)
        return is_within or (may_go and not self.can_stop())

    def half_width(self) -> float:
        """Of the ground that it sweeps in the junction. A long body cuts the corner."""
        assert self.way
        return self.make.width / 2 + layout_for(self.way, self.make, self._approach, ()).bulge

    def lanes_around(self) -> list[tuple[Lane, float]]:
        """Those lately passed and those to come, each with the place at which it begins."""
        lanes = list(zip(self.way.lanes, self.way.begins, strict=True)) if self.way else []
        begin = 0.0
        for lane in reversed(self._passed):
            begin -= lane.length
            lanes.append((lane, begin))
        return lanes

    def stands(self) -> bool:
        return self.speed < _STANDING

    def observe(self) -> None:
        ask, id = self.ask, self.id
        lane, route = ask.getLaneID(id), ask.getRouteID(id)
        if lane != self._lane or route != self._route:
            self._move_on(lane, route)
        way = self.way
        if way and (way.group or self.passages or self.is_on_wrong_lane or self.is_bicycle):
            self.speed = ask.getSpeed(id)
            self.place = ask.getLanePosition(id) - self.lag * self.speed
        self.is_near = self.passage is not None or self.to_line() <= self._reach()

    def is_on_approach(self) -> bool:
        return self.to_line() <= self._approach

    def is_between_lanes(self) -> bool:
        """With `lanechange.duration`, a change takes time."""
        return bool(abs(self.ask.getLateralLanePosition(self.id)) > _OFF_CENTRE)

    def wanted_lane(self) -> Lane | None:
        """The one beside it, if it cannot go much further on its own."""
        way = self.way
        if not (way and self.is_on_wrong_lane and self.lane_offset):
            return None
        if min(way.length, way.line) - self.place > _LANE_END or way.lanes[0].is_internal:
            return None
        return self._network.lanes[f"{way.lanes[0].edge}_{self.index_beside()}"]

    def stops_first(self) -> bool:
        """Whether it has a stop of its own before the junction."""
        way = self.way
        for stop in self.ask.getStops(self.id, 1) if way else ():
            assert way
            edge = stop.lane.rpartition("_")[0]
            for k in range(way.entry):
                if way.lanes[k].edge == edge and way.begins[k] + stop.endPos > self.place - 1.0:
                    return True
        return False

    def misses_its_stop(self) -> bool:
        """Whether that is on this road, but on another lane."""
        way, stops = self.way, self.ask.getStops(self.id, 1) if self._has_stops else ()
        if not (way and stops) or stops[0].lane == self._lane:
            return False
        return bool(stops[0].lane.rpartition("_")[0] == way.lanes[0].edge)

    def stop_beyond(self, way: Way) -> float:
        """Where on that way, beyond its junction, its next stop will block the lane; or inf."""
        for stop in self.ask.getStops(self.id, 1) if self._has_stops else ():
            passes = stop.stopFlags & _PARKS or stop.speed > 0
            for k in () if passes else range(way.exit, len(way.lanes)):
                if way.lanes[k].id == stop.lane:
                    return float(way.begins[k] + stop.endPos)
        return math.inf

    def leader_before_line(self) -> str:
        reach = self.to_line() - self.make.gap
        leader = self.ask.getLeader(self.id, max(reach, 0.1))
        return str(leader[0]) if leader and leader[1] < reach - self.lag * self.speed else ""

    def let_go(self) -> None:
        for passage in self.passages:
            passage.is_over = True
        self.reins.drop()
        self.way = None

    def begin(self, id: str, is_tight: bool) -> Passage:
        assert self.way
        self.make = Make.of(self.ask, self.id)  # a calibrator may have changed its type
        make = self.make._replace(is_tight=is_tight)
        layout = layout_for(self.way, make, self._approach, self._lanes_under_tail())
        passage = self.passage = Passage(id, self.id, make, self.way, layout, self.place, self.lag)
        self.passages.append(passage)
        self._lost_before[passage] = self.ask.getTimeLoss(self.id)
        return passage

    def end(self, passage: Passage) -> None:
        passage.is_over = True
        passage.time_lost = self.ask.getTimeLoss(self.id) - self._lost_before.pop(passage)
        self.passages.remove(passage)
        if passage is self.passage:
            self.passage, self.has_room = None, False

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

    def index_beside(self) -> int:
        return int(self._lane.rpartition("_")[2]) + (1 if self.lane_offset > 0 else -1)

    def _move_on(self, lane: str, route: str) -> None:
        ask, before, passage = self.ask, self.way, self.passage
        is_bound = self.is_driven and not self.can_stop()
        if before and is_bound and lane and route != self._route:
            self._keep_route_through(before)
            route = ask.getRouteID(self.id)
        if route != self._route:
            self._edges = ask.getRoute(self.id)
        self._lane, self._route, self._has_stops = lane, route, bool(ask.getStops(self.id, 1))
        self._look_ahead(None)
        if before and passage and is_bound and self._has_left(before, passage):
            self._keep_to(before)
        if before and self.way and self.way.lanes[0] in before.lanes:
            passed = before.lanes[: before.lanes.index(self.way.lanes[0])]
            self._passed = (self._passed + passed)[-_LANES_KEPT:]
        else:
            self._passed = []
            # Its tail has left the lanes of any junction behind it.
            for each in [each for each in self.passages if each is not passage or not self.way]:
                self.end(each)
        way, way_in = self.way, self.way_in
        if not (way and way_in and way.entry == 0 and way.is_rest_of(way_in)):
            self.way_in = way
        if before and passage and self._has_left(before, passage):
            self.end(passage)
        if self.way is None or (before and before.ends_before(self.way.lanes[0])):
            self.passage, self.asked_for_room = None, math.inf
            self.has_room = self.turns_with_ring = self.is_left_to_sumo = False

    def _has_left(self, before: Way, passage: Passage) -> bool:
        """Whether it is no longer on, or bound for, the lanes of its trip."""
        way = self.way
        if way is None:
            return False
        return not (before.ends_before(way.lanes[0]) or way.is_rest_of(passage.way))

    def _look_ahead(self, kept: Way | None) -> None:
        self.way, self.is_on_wrong_lane, self.lane_offset = None, False, 0
        if not self._lane:
            return
        ask, lane = self.ask, self._network.lanes[self._lane]
        choices = ask.getBestLanes(self.id)
        onward = kept.onward() if kept else {each[0]: each[5] for each in choices}
        way = self.way = Way(lane, onward, self._edges[ask.getRouteIndex(self.id) + 1 :])
        self.is_on_wrong_lane = way.is_dead_end and way.exit < 0
        self.lane_offset = next((each[3] for each in choices if each[0] == lane.id), 0)
        self._approach = approach_length(way) if way.group else 0.0

    def _keep_route_through(self, way: Way) -> None:
        """It is too late to leave the junction by another road, as it is for SUMO's own drivers."""
        here, *wanted = self.ask.getRoute(self.id)[self.ask.getRouteIndex(self.id) :]
        roads = [lane.edge for lane in way.through if not lane.is_internal]
        roads = roads[roads.index(here) + 1 :] if here in roads else roads
        if wanted[: len(roads)] != roads:
            with suppress(self._refusal, ValueError):
                self.ask.setRoute(self.id, self._edges[self._edges.index(here) :])

    def _keep_to(self, way: Way) -> None:
        """SUMO may choose another of the lanes that lead off from one, even at the last moment."""
        ask, id = self.ask, self.id
        if self._network.lanes[self._lane] not in way.lanes:
            speed = ask.getSpeed(id)
            driven = (self.speed + speed) / 2 * CONTROL_PERIOD
            lane, place = way.lane_at(self.place + driven + self.lag * speed)
            if lane is way.lanes[0]:
                return  # It was let change lane.
            try:
                ask.moveTo(id, lane.id, place)
            except self._refusal:
                return
            self._lane = lane.id
        self._look_ahead(way)
