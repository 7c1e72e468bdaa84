"""The paper's way of running: plan once, and trust every vehicle to keep time."""

import math
from dataclasses import replace

from intersection_planner import Coordinator
from scenario_sim.campaign import faulty_junction
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise


class TrustingCoordinator(Coordinator):
    _last = None

    def step(self):
        if not self._last or any(each.progress == -math.inf for each in self._last.values()):
            self._last = super().step()
            return self._last
        unlimited = {"progress": 1e9, "hold": math.inf, "recall": False}
        unlimited |= {"opens_after": (), "opens_to": ()}
        self._last = {
            name: clearance._replace(sequence=clearance.sequence + 1, **unlimited)
            for name, clearance in self._last.items()
        }
        return self._last


def drive_trusting(seed, kinds=("stall", "slow", "blackout")):
    """A campaign's run, without what one plan cannot serve at all: newcomers, restarts and such."""
    drawn = faulty_junction(seed)
    scenario = replace(
        drawn,
        vehicles=tuple(vehicle for vehicle in drawn.vehicles if not vehicle.depart),
        faults=tuple(fault for fault in drawn.faults if fault.kind in kinds),
    )
    return summarise(ClosedLoop(scenario, planner=TrustingCoordinator).finish())
