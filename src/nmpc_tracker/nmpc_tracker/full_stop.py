"""Stop wholly before creeping on, when only the doubt in its speed holds a vehicle back."""

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.vehicle import VehicleSpec


class FullStop:
    """From rest with the brakes off, the commands bound the speed far closer than its sensor."""

    def __init__(self) -> None:
        self._short_of: float | None = None
        self._at_rest_for = 0.0

    def begin(self, stop: float) -> None:
        self._short_of, self._at_rest_for = stop, 0.0

    def accel(self, spec: VehicleSpec, stop: float, at_rest: bool, new_state: bool) -> float | None:
        """What to command; or None once that is over, or the place to stop at has moved."""
        if stop != self._short_of:
            self._short_of = None
            return None
        if not at_rest:
            return -spec.max_decel
        if self._at_rest_for >= spec.settling_time:
            self._short_of = None
            return None
        self._at_rest_for += CONTROL_PERIOD * new_state
        return 0.0
