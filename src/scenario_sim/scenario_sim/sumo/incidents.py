"""The collisions and teleports that SUMO reports at junctions of ours."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenario_sim.sumo.groups import Group
from scenario_sim.sumo.network import Network
from scenario_sim.sumo.vehicle import Vehicle


class Incidents:
    """That is within one, on a road that ends at one, or wherever a vehicle is in its hands."""

    def __init__(self, sumo: Any, network: Network, groups: Sequence[Group]) -> None:
        self._clock = sumo.simulation
        self._lanes = {lane.id for group in groups for lane in group.lanes}
        for junction in (each for group in groups for each in group.junctions):
            self._lanes |= {lane.id for edge in network.arriving[junction] for lane in edge.lanes}
        self.collisions: dict[frozenset[str], dict[str, Any]] = {}
        self.teleports: list[dict[str, Any]] = []

    def note(self, time: float, vehicles: Mapping[str, Vehicle]) -> None:
        """`vehicles` are still as they were before the step."""
        for each in self._clock.getCollisions():
            names = each.collider, each.victim
            if each.lane in self._lanes or any(_is_in_hand(vehicles.get(id)) for id in names):
                found = {"vehicles": sorted(names), "time": time, "lane": each.lane}
                self.collisions.setdefault(frozenset(names), found)
        for id in self._clock.getStartingTeleportIDList():
            vehicle = vehicles.get(id)
            lane = vehicle.way.lanes[0].id if vehicle and vehicle.way else ""
            if lane in self._lanes or _is_in_hand(vehicle):
                self.teleports.append({"vehicle": id, "time": time, "lane": lane})


def _is_in_hand(vehicle: Vehicle | None) -> bool:
    return vehicle is not None and (vehicle.is_near or bool(vehicle.passages))
