"""How fast a vehicle may go, and what of SUMO's own driving is set aside for it."""

import math
from typing import Final

from intersection_core.contract import CONTROL_PERIOD
from scenario_sim.sumo.reins import ANY_BRAKING, NO_HEED, NO_RIGHT_OF_WAY, USUAL
from scenario_sim.sumo.vehicle import Vehicle
from scenario_sim.sumo.way import Way

_SIGHT: Final = 100.0  # metres
_LAST_INCH: Final = 0.1  # metres
_NUDGE: Final = 1.0  # m/s
_NUDGED_FROM: Final = 1.5  # metres before a line


def command(vehicle: Vehicle, peers: str) -> None:
    """`peers` are the ids of those from whom the junction's planner keeps it."""
    way, make = vehicle.way, vehicle.make
    is_green = (
        vehicle.is_bicycle and vehicle.is_near and (vehicle.has_room or vehicle.is_committed())
    )
    driven = vehicle.is_driven or is_green
    # SUMO sets right of way aside only while a speed is set. Its own limits still hold.
    speed = make.top_speed if is_green else math.inf
    mode = NO_RIGHT_OF_WAY if driven else USUAL
    for passage in vehicle.passages:
        speed = min(speed, passage.speed)
    if way and vehicle.is_near:
        bound = vehicle.speed_to_stop_at(way.next_gate) if driven else math.inf
        if way.entry > 0 and not (driven and vehicle.has_room):
            bound = min(bound, _speed_for_gate(vehicle, way))
            if not (driven or vehicle.can_stop()):
                mode, bound = ANY_BRAKING, max(bound, _speed_to_stop_at_the_line(vehicle))
        if vehicle.flees_from:
            bound = vehicle.speed_to_stop_at(way.lanes[0].length - _LAST_INCH)
        if bound < vehicle.speed + make.accel * CONTROL_PERIOD:
            speed = min(speed, bound)
    if speed > 0 and _is_kept_out(vehicle):
        speed, mode = min(speed, _NUDGE), NO_HEED
    is_stuck = vehicle.stands() and (vehicle.is_on_wrong_lane or vehicle.misses_its_stop())
    keeps_lane = bool(vehicle.passages) and not is_stuck
    vehicle.reins.hold(speed, mode, keeps_lane, peers if driven else "")
    if way and way.group and vehicle.wanted_lane():
        # SUMO would put the change off, as the lane goes on into the junction.
        vehicle.reins.ask_for_lane(vehicle.index_beside())


def _is_kept_out(vehicle: Vehicle) -> bool:
    """By SUMO, for want of room beyond a junction, though the planner counts on its going."""
    way = vehicle.way
    if not (way and vehicle.is_driven and vehicle.speed <= _NUDGE):
        return False
    if not (way.entry == 0 or vehicle.turns_with_ring) or len(way.lanes) < 2:
        return False
    if way.lanes[0].is_internal or way.lanes[0].length - vehicle.place > _NUDGED_FROM:
        return False
    leader = vehicle.ask.getLeader(vehicle.id, _SIGHT)
    return not (leader and leader[1] < _NUDGE) and not vehicle.ask.getStopState(vehicle.id)


def _speed_for_gate(vehicle: Vehicle, way: Way) -> float:
    speed = vehicle.speed_to_stop_at(way.gate)
    # Its stop may lie right at the line, and SUMO halts it there.
    return math.inf if speed < vehicle.speed + 1.0 and vehicle.stops_first() else speed


def _speed_to_stop_at_the_line(vehicle: Vehicle) -> float:
    """By the least braking that does it."""
    room = vehicle.to_line() - _LAST_INCH
    if room <= 0:
        return 0.0
    return max(vehicle.speed * (1 - vehicle.speed * CONTROL_PERIOD / (2 * room)), 0.0)
