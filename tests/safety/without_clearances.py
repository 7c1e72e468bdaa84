"""The paper's way of running: plan once, and trust every vehicle to keep time."""

import math

from intersection_planner import Coordinator


class TrustingCoordinator(Coordinator):
    def step(self):
        if self.plan is None:
            self._last = super().step()
        unlimited = {"progress": 1e9, "hold": math.inf, "recall": False}
        self._last = {
            name: clearance._replace(sequence=clearance.sequence + 1, **unlimited)
            for name, clearance in self._last.items()
        }
        return self._last
