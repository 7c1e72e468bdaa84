"""How the vehicle answers the commands that it was sent, by its declared figures."""

import math
from collections import deque

from intersection_core.vehicle import VehicleSpec

_LONGEST_STEP = 0.01  # seconds
_SETTLED = 20.0  # seconds, after which nothing is left to work out


class Response:
    """It runs `odometry_age` behind, so `speed` and `steer` are what odometry should show now."""

    def __init__(self, spec: VehicleSpec, speed: float = 0.0, steer: float = 0.0) -> None:
        self._spec, self._time = spec, 0.0
        self.speed, self.steer = speed, steer
        self._speeds = deque([(-math.inf, speed)])
        self._steers = deque([(-math.inf, steer)])

    def note(self, speed: float, steer: float) -> None:
        due = self._time + self._spec.odometry_age
        for waiting, entry in (
            (self._speeds, (due, speed)),
            (self._steers, (due + self._spec.steer_delay, steer)),
        ):
            if waiting[-1][0] == entry[0]:
                waiting.pop()
            waiting.append(entry)

    def advance(self, elapsed: float) -> None:
        spec, elapsed = self._spec, min(elapsed, _SETTLED)
        count = math.ceil(elapsed / _LONGEST_STEP - 1e-6)
        for _ in range(count):
            step = elapsed / count
            speed, steer = (
                _in_force(waiting, self._time + step / 2)
                for waiting in (self._speeds, self._steers)
            )
            self.speed += _change(speed - self.speed, step, spec.actuator_lag)
            turn, most = _change(steer - self.steer, step, spec.steer_lag), spec.max_steer_rate
            self.steer += min(max(turn, -most * step), most * step)
            self._time += step


def _in_force(waiting: deque[tuple[float, float]], time: float) -> float:
    while len(waiting) > 1 and waiting[1][0] <= time:
        waiting.popleft()
    return waiting[0][1]


def _change(gap: float, step: float, lag: float) -> float:
    return gap * (1 - math.exp(-step / lag)) if lag else gap
