"""SUMO puts vehicles on the road with no thought of our lines and grants."""

import math
from collections.abc import Iterable

from scenario_sim.sumo.vehicle import Vehicle

_FOLLOWERS_REACTION = 0.5  # seconds


def enter_gently(vehicle: Vehicle, others: Iterable[Vehicle]) -> None:
    """For one that has just been put on the road. SUMO does the same before a red light."""
    way = vehicle.way
    if way and vehicle.is_near and not vehicle.can_stop():
        # Between two junctions that are run as one, it must not reach the next unasked.
        gate = way.gate if way.entry else way.lanes[0].length - vehicle.make.length
        least = {other: _least_speed_before(other, vehicle) for other in others}
        vehicle.place += vehicle.lag * vehicle.speed
        vehicle.speed = min(vehicle.speed, max(vehicle.speed_to_stop_at(gate), *least.values()))
        vehicle.place -= vehicle.lag * vehicle.speed
        vehicle.ask.setPreviousSpeed(vehicle.id, vehicle.speed, 0.0)
        vehicle.flees_from = [other for other, speed in least.items() if speed]
        review_flight(vehicle)


def review_flight(vehicle: Vehicle) -> None:
    way = vehicle.way
    is_on_inner_road = way and way.entry == 0 and not way.lanes[0].is_internal
    pursuers = vehicle.flees_from if is_on_inner_road else ()
    vehicle.flees_from = [each for each in pursuers if _least_speed_before(each, vehicle)]


def _least_speed_before(follower: Vehicle, vehicle: Vehicle) -> float:
    """From which it may brake, with the other still able to keep clear. SUMO's own look for a
    follower misses some that come through a junction."""
    way, ask = follower.way, follower.ask
    if not (way and vehicle.way and vehicle.way.lanes[0] in way.lanes):
        return 0.0
    front = way.begins[way.lanes.index(vehicle.way.lanes[0])] + ask.getLanePosition(vehicle.id)
    ahead, speed = front - ask.getLanePosition(follower.id), ask.getSpeed(follower.id)
    if ahead <= 0 or not speed:
        return 0.0
    gap, decel = ahead - vehicle.make.length - follower.make.gap, follower.make.decel
    overrun = speed * (_FOLLOWERS_REACTION + speed / (2 * decel)) - gap
    return math.sqrt(2 * max(decel, vehicle.make.decel) * max(overrun, 0.0))
