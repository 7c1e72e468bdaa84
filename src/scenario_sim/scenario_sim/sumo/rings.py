"""Vehicles may wait for each other in a ring: for room, in a queue, or for a tail in a junction.

If all in a ring who lack only room enter at once, each makes the room that another needs.
"""

from collections.abc import Mapping

from scenario_sim.sumo.gate import Gate
from scenario_sim.sumo.vehicle import Vehicle

_SIGHT = 200.0  # metres


def in_rings(gates: Mapping[str, Gate], vehicles: Mapping[str, Vehicle]) -> list[Vehicle]:
    """Those of each ring who lack only room, or were given it and have stopped all the same."""
    shut_out = dict.fromkeys(v for gate in gates.values() for v in gate.shut_out if v.stands())

    def awaited(vehicle: Vehicle) -> Vehicle | None:
        passage = vehicle.passage
        if vehicle not in shut_out and vehicle.has_room and not vehicle.stands():
            return None
        if passage and (
            other := gates[passage.group].junction.passages.get(passage.wait.waits_for)
        ):
            return vehicles.get(other.vehicle)
        leader = vehicle.ask.getLeader(vehicle.id, _SIGHT)
        return vehicles.get(leader[0]) if leader else None

    found: list[Vehicle] = []
    seen: set[Vehicle] = set()
    for first in shut_out:
        chain: list[Vehicle] = []
        each: Vehicle | None = first
        while each and each not in seen:
            seen.add(each)
            chain.append(each)
            each = awaited(each)
        if each in chain:
            found += [v for v in chain[chain.index(each) :] if v in shut_out or v.has_room]
    return found
