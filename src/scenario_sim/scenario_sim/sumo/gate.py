"""Whom a junction takes over, and who must wait short of it."""

import math
from collections.abc import Mapping
from typing import Final

from scenario_sim.sumo.exits import Exits
from scenario_sim.sumo.junction import Junction
from scenario_sim.sumo.network import Lane
from scenario_sim.sumo.vehicle import Vehicle
from scenario_sim.sumo.way import ways_cross

_IN_GOOD_TIME: Final = 1.0  # seconds before it would have to brake for the line
_QUEUEING: Final = 1.0  # m/s
_AT_THE_LINE: Final = 4.0  # metres
_TO_SWAP_LANES: Final = 50.0  # metres; with less, two may each stand where the other must go


class Gate:
    def __init__(self, junction: Junction, vehicles: Mapping[str, Vehicle], exits: Exits) -> None:
        self.junction, self._vehicles, self._exits = junction, vehicles, exits
        self.near: list[Vehicle] = []
        """Those on its approaches and in the junction. Fill this before each step."""
        self.shut_out: list[Vehicle] = []
        """Those that lack only room beyond the junction."""
        self._taken: dict[Lane, float] = {}
        self._blocked: dict[Lane, float] = {}
        """How far along each road beyond one who goes before will halt at a stop of its own."""
        self._ahead: dict[bool, list[Vehicle]] = {False: [], True: []}
        """Those whose turn has come, by whether they take turns."""
        self._lane_changers: dict[str, Lane] = {}

    def step(self, time: float, wanted_lanes: Mapping[Lane, list[Vehicle]]) -> None:
        """`wanted_lanes` has all who must change lane soon, by the lane that they want."""
        self._taken.clear()
        self._blocked.clear()
        self._lane_changers.clear()
        self.shut_out.clear()
        self._ahead = {False: [], True: []}
        junction, asking = self.junction, []
        self.near.sort(key=Vehicle.to_line)
        for vehicle in self.near:
            if vehicle.is_committed():
                junction.take_over(vehicle)
                self._reserve(vehicle)
                self._ahead[vehicle.takes_turns].append(vehicle)
                continue
            name = vehicle.leader_before_line()
            leader = self._vehicles.get(name)
            is_next = not name or (leader is not None and self._may_follow(vehicle, leader))
            is_due = _is_due(vehicle)
            if leader and leader.is_bicycle and leader.has_room and _queues(vehicle):
                vehicle.asked_for_room = min(vehicle.asked_for_room, leader.asked_for_room)
            if not (is_next and _is_ready(vehicle, is_due)) or _lets_in(vehicle, wanted_lanes):
                junction.give_back(vehicle)
            elif not (is_due or vehicle.asked_for_room < math.inf):
                junction.take_over(vehicle)
            elif leader is None or leader.has_room or not leader.can_stop():
                vehicle.asked_for_room = min(vehicle.asked_for_room, time)
                asking.append(vehicle)
            else:
                junction.give_back(vehicle)
        # Whoever has asked for longest is first, or a full road would take from one side only.
        asking.sort(key=_turn)
        for vehicle in asking:
            has_room = vehicle.turns_with_ring or self._fits(vehicle)
            may_go = has_room and not self._must_swap_lanes(vehicle, wanted_lanes)
            if may_go and not self._must_take_turns(vehicle):
                junction.take_over(vehicle)
                vehicle.has_room = True
            else:
                junction.give_back(vehicle)
            if not has_room:
                self.shut_out.append(vehicle)
            if may_go:
                self._ahead[vehicle.takes_turns].append(vehicle)
            self._reserve(vehicle)

    def _may_follow(self, vehicle: Vehicle, leader: Vehicle) -> bool:
        return self.junction.drives(leader) or (vehicle.is_bicycle and leader.has_room)

    def _must_take_turns(self, vehicle: Vehicle) -> bool:
        """A bicycle has no place in the order, and with the signal off SUMO may give it no right
        of way either. So it gets green when its way is free, and has that to itself."""
        way, takes_turns = vehicle.way, vehicle.takes_turns
        others = self._ahead[True] + self._ahead[False] if takes_turns else self._ahead[True]
        if not (way and (others or takes_turns)):
            return False
        taken = [(other.way_in, other.half_width()) for other in others]
        for passage in self.junction.leaving() if takes_turns else ():
            taken.append((passage.way, passage.make.width / 2 + passage.layout.bulge))
        own = vehicle.half_width()
        return any(other and ways_cross(way, other, own + theirs) for other, theirs in taken)

    def _fits(self, vehicle: Vehicle) -> bool:
        way = vehicle.way
        if not way or way.exit < 0:
            return True
        lane, (room, is_empty) = way.lanes[way.exit], self._exits.room(way)
        room, before = min(room, self._blocked.get(lane, math.inf)), self._taken.get(lane, 0.0)
        return room - before >= vehicle.make.length or (is_empty and not before)

    def _must_swap_lanes(
        self, vehicle: Vehicle, wanted_lanes: Mapping[Lane, list[Vehicle]]
    ) -> bool:
        """With another, on a road beyond the junction that is too short for that."""
        lane = _early_dead_end(vehicle)
        if lane is None:
            return False
        return lane in wanted_lanes or self._lane_changers.get(lane.edge, lane) is not lane

    def _reserve(self, vehicle: Vehicle) -> None:
        way = vehicle.way
        if way and way.exit >= 0:
            lane = way.lanes[way.exit]
            self._taken[lane] = self._taken.get(lane, 0.0) + vehicle.make.length + vehicle.make.gap
            if (stop := vehicle.stop_beyond(way) - way.begins[way.exit]) < math.inf:
                self._blocked[lane] = min(stop, self._blocked.get(lane, stop))
        if dead_end := _early_dead_end(vehicle):
            self._lane_changers.setdefault(dead_end.edge, dead_end)


def _turn(vehicle: Vehicle) -> tuple[bool, bool, float]:
    return not vehicle.turns_with_ring, not vehicle.has_room, vehicle.asked_for_room


def _early_dead_end(vehicle: Vehicle) -> Lane | None:
    way = vehicle.way
    if way and way.is_dead_end and way.exit >= 0:
        return way.lanes[-1] if way.length - way.begins[way.exit] < _TO_SWAP_LANES else None
    return None


def _queues(vehicle: Vehicle) -> bool:
    """Bicycles that have waited together get green together."""
    return vehicle.is_bicycle and vehicle.speed < _QUEUEING


def _is_due(vehicle: Vehicle) -> bool:
    needed = vehicle.braking_distance() + _IN_GOOD_TIME * vehicle.speed + _AT_THE_LINE
    return vehicle.to_line() <= needed


def _is_ready(vehicle: Vehicle, is_due: bool) -> bool:
    way = vehicle.way
    if vehicle.passage:
        return True
    if way is None or way.yields_first or not vehicle.is_on_approach():
        return False
    if vehicle.is_on_wrong_lane and (vehicle.lane_offset or way.entry > 1):
        return False
    # It may still change to a lane that is better for the roads beyond, while there is time.
    if vehicle.lane_offset and not is_due:
        return False
    return not (vehicle.stops_first() or vehicle.is_between_lanes())


def _lets_in(vehicle: Vehicle, wanted_lanes: Mapping[Lane, list[Vehicle]]) -> bool:
    """SUMO's drivers make room for one who must change lane, but only while SUMO drives them."""
    way = vehicle.way
    if not (wanted_lanes and way):
        return False
    for k in range(max(way.entry, way.exit)):
        for other in wanted_lanes.get(way.lanes[k], ()):
            tail = way.begins[k] + other.place - other.make.length
            if other.speed < vehicle.speed / 2 + 1.0 and tail > vehicle.place:
                return True
    return False
