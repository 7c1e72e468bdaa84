"""How much room there is beyond a junction, so that nobody enters who cannot leave."""

import math
from collections.abc import Mapping
from typing import Any, Final

from scenario_sim.sumo.vehicle import Vehicle
from scenario_sim.sumo.way import Way

_FAR_ENOUGH: Final = 150.0  # metres
# Where SUMO has vehicles give way, most drive straight on. So for as long as none stands, the road
# counts as being at least this long.
_LEAST_STORAGE: Final = 60.0
_STOOD: Final = 1.0  # seconds; one that has just been put on the road drives off


class Exits:
    def __init__(self, sumo: Any, vehicles: Mapping[str, Vehicle]) -> None:
        self._sumo, self._vehicles = sumo, vehicles

    def room(self, way: Way) -> tuple[float, bool]:
        """The metres that stay free once all on the road beyond have closed up, and whether
        nobody is on that road."""
        begin, is_empty = way.begins[way.exit], True
        end, is_ours = begin + _FAR_ENOUGH, False
        if way.next_wait >= 0:
            is_ours = bool(way.lanes[way.next_wait].group)
            end = min(end, max(way.next_gate, -math.inf if is_ours else begin + _LEAST_STORAGE))
        taken = 0.0
        for k in range(way.exit, len(way.lanes)):
            lane = way.lanes[k]
            if way.begins[k] >= end:
                break
            some_stand = self._sumo.lane.getLastStepHaltingNumber(lane.id) > 0
            # SUMO lists them from the lane's beginning on.
            for id in self._sumo.lane.getLastStepVehicleIDs(lane.id):
                if (vehicle := self._vehicles.get(id)) is None:
                    continue
                is_empty, needs = False, vehicle.make.length + vehicle.make.gap
                if some_stand or way.begins[k] + lane.length > end + 1.0:
                    front = way.begins[k] + self._sumo.vehicle.getLanePosition(id)
                    if front > end + 1.0:
                        break
                    if some_stand and self._has_stood(id):
                        return front - needs - begin - taken, False
                if (stop := vehicle.stop_beyond(way)) <= end:
                    return stop - needs - begin - taken, False
                if not (is_ours and vehicle.is_driven and vehicle.has_room):
                    taken += needs
        return end - begin - taken, is_empty

    def _has_stood(self, id: str) -> bool:
        ask = self._sumo.vehicle
        return bool(ask.getWaitingTime(id) > _STOOD or ask.isStopped(id))
