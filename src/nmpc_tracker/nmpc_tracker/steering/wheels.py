"""The wheels' angle over time: as it was reported, and as the commands under way will make it."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Final

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import VehicleState
from intersection_core.vehicle import VehicleSpec

_LONGEST_STEP: Final = 0.05  # seconds
_PAST: Final = 1.0  # seconds that are kept beyond the dead time


class Wheels:
    """It goes by the set points that the vehicle reports, so a lost control does not mislead it."""

    def __init__(self, spec: VehicleSpec) -> None:
        self._spec = spec
        self.dead_time = spec.odometry_age + spec.steer_delay
        """Seconds from a measurement until the control that answers it begins to turn them."""
        kept = math.ceil((self.dead_time + _PAST) / CONTROL_PERIOD)
        self._reports: deque[tuple[float, float, float]] = deque(maxlen=kept)
        self._times: list[float] = []
        self._angles: list[float] = []

    def observe(self, state: VehicleState) -> None:
        spec, reports = self._spec, self._reports
        while reports and (reports[-1][0] >= state.time or state.outside):
            reports.pop()
        reports.append((state.time, state.steer, state.steer + state.steer_lead))
        stamps, angles, set_points = zip(*reports, strict=True)
        self._times, self._angles = [stamp - state.time for stamp in stamps], list(angles)
        count = math.ceil(self.dead_time / _LONGEST_STEP)
        step, lag, angle = self.dead_time / max(count, 1), spec.steer_lag, state.steer
        commands = np.interp(step * np.arange(-count, 1), self._times, set_points).tolist()
        kept, most = math.exp(-step / lag) if lag else 0.0, spec.max_steer_rate * step
        for k in range(count):
            trail = (commands[k + 1] - commands[k]) / step * lag
            following = commands[k + 1] - trail + (angle - commands[k] + trail) * kept
            angle += min(max(following - angle, -most), most)
            self._times.append((k + 1) * step)
            self._angles.append(angle)

    def at(self, times: Sequence[float]) -> Floats:
        """The times count from the newest measurement. After the dead time, the angle holds."""
        return np.asarray(np.interp(times, self._times, self._angles))
