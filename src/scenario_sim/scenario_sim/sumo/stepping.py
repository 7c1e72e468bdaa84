"""Step SUMO until its simulation is over."""

import math
from collections.abc import Iterator
from typing import Any

from intersection_core.contract import CONTROL_PERIOD
from scenario_sim.sumo.configuration import Configuration

_OVERTIME = 3600.0  # seconds after the end, in which trips may still finish
_LOCKED = 600.0  # seconds for which nobody has moved; SUMO teleports after 300 unless told not to
_STEPS_BETWEEN_LOOKS = 100
_NEARLY_DONE = 0.99


class Stepper:
    def __init__(self, sumo: Any, configuration: Configuration) -> None:
        self._sumo, self._configuration = sumo, configuration
        self.begin: float = sumo.simulation.getTime()
        self.time = 0.0
        """Seconds since then."""
        self.arrived = 0
        self.discarded: list[str] = []
        """Those that SUMO gave up inserting, after `max-depart-delay`."""
        self.is_cut_short = False
        """Whether the user had it end before the trips did."""

    def steps(self) -> Iterator[float]:
        sumo, clock = self._sumo, self._sumo.simulation
        end, count, is_open = self._configuration.end - self.begin, 0, True
        discards = not clock.getOption("max-depart-delay").startswith("-")
        pending: set[str] = set()
        while clock.getMinExpectedNumber():
            if self.time >= end - 1e-6:
                if self._configuration.ends_at_once:
                    self.is_cut_short = True
                    return
                if is_open:
                    self._end_demand()
                    is_open = False
                if self.time >= end + _OVERTIME or not self.under_way():
                    return
            if count % _STEPS_BETWEEN_LOOKS == 0 and self._is_locked():
                return
            sumo.simulationStep()
            count += 1
            self.time = round(count * CONTROL_PERIOD, 6)
            self.arrived += clock.getArrivedNumber()
            if discards:
                waited, pending = pending, set(clock.getPendingVehicles())
                self.discarded += sorted(waited - pending - set(clock.getDepartedIDList()))
            yield self.time

    def under_way(self) -> list[str]:
        """On the road, or waiting to get onto it."""
        ask = self._sumo.vehicle
        pending = self._sumo.simulation.getPendingVehicles()
        return list(dict.fromkeys([*ask.getIDList(), *ask.getTeleportingIDList(), *pending]))

    @property
    def share_done(self) -> float:
        end = self._configuration.end - self.begin
        if end < math.inf:
            return min(self.time / max(end, CONTROL_PERIOD), _NEARLY_DONE)
        return float(
            self.arrived / max(self.arrived + self._sumo.simulation.getMinExpectedNumber(), 1)
        )

    def _end_demand(self) -> None:
        """SUMO has read ahead in the route files."""
        self._sumo.simulation.setScale(0.0)
        for id in sorted(set(self._sumo.vehicle.getLoadedIDList()) - set(self.under_way())):
            self._sumo.vehicle.remove(id)

    def _is_locked(self) -> bool:
        ask = self._sumo.vehicle
        waits = [ask.getWaitingTime(id) for id in ask.getIDList() if not ask.isStopped(id)]
        return bool(waits) and min(waits) > _LOCKED and len(waits) == ask.getIDCount()
