"""One junction of ours: whom its planner takes over, and who must wait short of it.

A vehicle is either driven under a grant, or able to stop before the line. So one that can still
stop may be given back to SUMO at any moment, and be taken over anew.
"""

import math
from collections.abc import Callable, Mapping
from typing import Final

from intersection_core.objects import TrackedObject
from intersection_core.plan import Plan
from intersection_planner import Coordinator
from scenario_sim.sumo.exits import Exits
from scenario_sim.sumo.network import Lane
from scenario_sim.sumo.passage import Passage
from scenario_sim.sumo.vehicle import Vehicle

_IN_GOOD_TIME: Final = 1.0  # seconds before it would have to brake for the line
_AT_THE_LINE: Final = 4.0  # metres


class Junction:
    def __init__(
        self,
        coordinator: Coordinator,
        vehicles: Mapping[str, Vehicle],
        exits: Exits,
        finish: Callable[[Passage], None],
    ) -> None:
        self.coordinator, self._vehicles = coordinator, vehicles
        self._exits, self._finish = exits, finish
        self.near: list[Vehicle] = []
        """Those on its approaches and in it. Fill this before each step."""
        self.peers = ""
        """The ids of the vehicles that it drives."""
        self.passages: dict[str, Passage] = {}
        self._count, self._saw_some = 0, False
        self._plan: Plan | None = None
        coordinator.step()

    def see(self, time: float, objects: list[TrackedObject]) -> None:
        """Call this before each step."""
        if self.passages and (objects or self._saw_some):
            self.coordinator.receive_objects(objects, time=time)
            self._saw_some = bool(objects)

    def step(self, time: float, wanted_lanes: Mapping[Lane, list[Vehicle]]) -> None:
        if self.near:
            self._choose(time, wanted_lanes)
        for passage in list(self.passages.values()):
            if passage.progress >= passage.trip.goal and not passage.is_over:
                self._vehicles[passage.vehicle].end(passage)
            if passage.is_over:
                self.coordinator.withdraw(passage.trip.id)
                self._finish(self.passages.pop(passage.trip.id))
        if self.passages:
            self._exchange(time)
        self.peers = " ".join([each.vehicle for each in self.passages.values() if each.has_begun])

    def _choose(self, time: float, wanted_lanes: Mapping[Lane, list[Vehicle]]) -> None:
        self.near.sort(key=Vehicle.to_line)
        taken: dict[Lane, float] = {}
        asking: list[Vehicle] = []
        for vehicle in self.near:
            way = vehicle.way
            assert way
            if way.entry == 0 or (
                vehicle.is_driven and vehicle.has_room and not vehicle.can_stop()
            ):
                self._take_over(vehicle)
                self._reserve(vehicle, taken)
                continue
            name = vehicle.leader_before_line()
            leader = self._vehicles.get(name)
            is_next = not name or (leader is not None and self._drives(leader))
            is_due = _is_due(vehicle)
            if not (is_next and _is_ready(vehicle, is_due)) or _lets_in(vehicle, wanted_lanes):
                self._give_back(vehicle)
            elif vehicle.has_room or is_due or vehicle.asked_for_room < math.inf:
                if leader is None or leader.has_room or leader.passage is None:
                    vehicle.asked_for_room = min(vehicle.asked_for_room, time)
                    asking.append(vehicle)
                else:
                    self._give_back(vehicle)
            else:
                self._take_over(vehicle)
        # Whoever has asked for longest is first, or a full road would take from one side only.
        asking.sort(key=_turn)
        for vehicle in asking:
            if self._fits(vehicle, taken):
                self._take_over(vehicle)
            else:
                self._give_back(vehicle)
            self._reserve(vehicle, taken)

    def _drives(self, vehicle: Vehicle) -> bool:
        return any(each.has_begun and self._holds(each) for each in vehicle.passages)

    def _holds(self, passage: Passage) -> bool:
        return self.passages.get(passage.trip.id) is passage

    def _fits(self, vehicle: Vehicle, taken: Mapping[Lane, float]) -> bool:
        way = vehicle.way
        assert way
        vehicle.has_room = True
        if way.exit >= 0:
            (room, is_empty), before = self._exits.room(way), taken.get(way.lanes[way.exit], 0.0)
            vehicle.has_room = room - before >= vehicle.make.length or (is_empty and not before)
        return vehicle.has_room

    def _reserve(self, vehicle: Vehicle, taken: dict[Lane, float]) -> None:
        way = vehicle.way
        if way and way.exit >= 0:
            lane = way.lanes[way.exit]
            taken[lane] = taken.get(lane, 0.0) + vehicle.make.length + vehicle.make.gap

    def _take_over(self, vehicle: Vehicle) -> None:
        if vehicle.passage:
            return
        self._count += 1
        passage = self.passages[str(self._count)] = vehicle.begin(str(self._count))
        self.coordinator.add_trip(passage.trip, outside=not passage.has_begun)

    def _give_back(self, vehicle: Vehicle) -> None:
        vehicle.has_room = False
        if vehicle.passage and (vehicle.can_stop() or not vehicle.passage.has_begun):
            vehicle.end(vehicle.passage)

    def _exchange(self, time: float) -> None:
        coordinator = self.coordinator
        for id, passage in self.passages.items():
            vehicle = self._vehicles[passage.vehicle]
            assert vehicle.way
            state, status = passage.step(time, vehicle.way.lanes[0], vehicle.place, vehicle.speed)
            coordinator.receive_state(id, state)
            coordinator.receive_status(id, status)
        coordinator.clock = time
        clearances = coordinator.step()
        plan, is_new = coordinator.plan, coordinator.plan is not self._plan
        self._plan = plan
        for id, passage in self.passages.items():
            if plan and is_new:
                passage.tracker.receive_plan(plan)
            passage.tracker.receive_clearance(clearances[id])
            if not passage.has_begun or clearances[id].progress == -math.inf:
                self._make_way(passage, self.passages.get(clearances[id].waits_for))

    def _make_way(self, newcomer: Passage, other: Passage | None) -> None:
        """One that has cut in stands on ground that was granted to somebody behind it."""
        if other and not other.is_over:
            ahead, behind = self._vehicles[newcomer.vehicle], self._vehicles[other.vehicle]
            if behind.passage is other and behind.can_stop() and behind.to_line() > ahead.to_line():
                self._give_back(behind)


def _turn(vehicle: Vehicle) -> tuple[bool, float]:
    return not vehicle.has_room, vehicle.asked_for_room


def _is_due(vehicle: Vehicle) -> bool:
    needed = vehicle.braking_distance() + _IN_GOOD_TIME * vehicle.speed + _AT_THE_LINE
    return vehicle.to_line() <= needed


def _is_ready(vehicle: Vehicle, is_due: bool) -> bool:
    way = vehicle.way
    if vehicle.passage:
        return True
    if way is None or way.yields_first or not vehicle.is_on_approach():
        return False
    # It may still change to a lane that is better for the roads beyond, while there is time.
    if vehicle.lane_offset and (vehicle.is_on_wrong_lane or not is_due):
        return False
    return not vehicle.stops_first()


def _lets_in(vehicle: Vehicle, wanted_lanes: Mapping[Lane, list[Vehicle]]) -> bool:
    """SUMO's drivers make room for one who must change lane, but only while SUMO drives them."""
    way = vehicle.way
    if not (wanted_lanes and way):
        return False
    for k in range(way.entry):
        for other in wanted_lanes.get(way.lanes[k], ()):
            tail = way.begins[k] + other.place - other.make.length
            if other.speed < vehicle.speed / 2 + 1.0 and tail > vehicle.place:
                return True
    return False
