"""Full roads may form a ring, in which the first of each waits for room on the next.

If all of those enter at once, each makes the room that another needs.
"""

from collections.abc import Iterable

from scenario_sim.sumo.network import Lane
from scenario_sim.sumo.vehicle import Vehicle


def in_rings(shut_out: Iterable[Vehicle]) -> list[Vehicle]:
    firsts: dict[Lane, tuple[Vehicle, Lane]] = {}
    for vehicle in shut_out:
        way = vehicle.way
        if way and way.next_wait > 0 and vehicle.stands():
            firsts[way.lanes[way.entry - 1]] = vehicle, way.lanes[way.next_wait - 1]
        elif way and way.next_wait < 0 and vehicle.stands():
            # Its own way ends on that road, but the queue there goes on.
            firsts[way.lanes[way.entry - 1]] = vehicle, way.lanes[-1]
    found: list[Vehicle] = []
    while firsts:
        lane, chain = next(iter(firsts)), {}
        while lane in firsts:
            vehicle, onward = firsts.pop(lane)
            chain[lane], lane = vehicle, onward
        if lane in chain:
            found += list(chain.values())[list(chain).index(lane) :]
    return found
