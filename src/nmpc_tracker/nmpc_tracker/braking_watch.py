"""Whether a vehicle slows harder than it has declared that it ever can."""

import math
from typing import Final

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import VehicleState
from intersection_core.vehicle import VehicleSpec

_JITTER: Final = 0.05  # seconds by which a speed may have been measured before or after its stamp


class BrakingWatch:
    def __init__(self) -> None:
        self.slowed_too_hard = False
        """Once it has, this stays."""
        self.forget()

    def forget(self) -> None:
        """The time from the last state to the next is not known."""
        self._least, self._time = 0.0, math.nan

    def observe(self, spec: VehicleSpec, state: VehicleState) -> None:
        """A bound is carried along, so that a small excess shows once it has outgrown the noise."""
        elapsed, self._time = state.time - self._time, state.time
        if not spec.hardest_decel or state.outside or state.left:
            self.forget()
            return
        lost = spec.hardest_decel * max(elapsed, CONTROL_PERIOD) if elapsed else 0.0
        least = self._least - lost if elapsed >= 0 else 0.0
        fastest = state.speed + spec.speed_doubt + spec.hardest_decel * _JITTER
        self.slowed_too_hard |= max(fastest, 0.0) < least
        self._least = max(least, state.speed - spec.speed_doubt)
