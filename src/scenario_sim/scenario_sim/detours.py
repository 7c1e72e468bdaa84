"""The new paths and goals that a scenario proposes to its vehicles."""

from intersection_core.trip import Trip
from intersection_scenarios import Fault, Scenario
from scenario_sim.world import World


class Detours:
    """A proposal that the vehicle could not take in its `duration` gives way to the old trip."""

    def __init__(self, scenario: Scenario) -> None:
        faults = (fault for fault in scenario.faults if fault.trip)
        self._coming = sorted(faults, key=lambda fault: fault.at)
        self._open: dict[str, tuple[Fault, Trip]] = {}
        """With the trip that the vehicle drove before."""

    def under_way(self, world: World) -> bool:
        """Whether a vehicle on the map has yet to take what was proposed."""
        return any(not _has_taken(world, fault) for fault, _ in self._open.values())

    def due(self, world: World) -> list[Trip]:
        proposals = []
        for name, (fault, old) in list(self._open.items()):
            if _has_taken(world, fault) or not fault.active(world.time):
                del self._open[name]
                proposals += [] if _has_taken(world, fault) else [old]
        # One for a vehicle that has not come yet waits for it.
        for fault in [f for f in self._coming if f.at <= world.time + 1e-9]:
            if fault.trip and (state := world.measured.get(fault.vehicle)):
                self._coming.remove(fault)
                if not state.left:
                    old = world.trips[world.number(fault.vehicle)]
                    self._open[fault.vehicle] = fault, old.leads_to or old
                    proposals.append(fault.trip)
        return proposals


def _has_taken(world: World, fault: Fault) -> bool:
    state, trip = world.measured.get(fault.vehicle), fault.trip
    if state is None or state.left or trip is None:
        return True
    k = world.number(fault.vehicle)
    driven = world.trips[k]
    overshot = world.fixes[k].progress > driven.goal + trip.spec.slack and not trip.leaves
    return (driven.leads_to or driven).checksum == trip.checksum and not overshot
