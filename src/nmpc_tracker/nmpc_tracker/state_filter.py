"""Take most of the declared noise out of the states, for a smoother and truer course."""

import math
from functools import partial
from typing import Final

from intersection_core.angles import wrap
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import VehicleState
from intersection_core.vehicle import VehicleSpec

# How far the bicycle model is trusted over one step.
_POSITION_ERROR: Final = 0.003  # of the distance and a wheelbase
# radians, and as much again for each hundredth of a radian that it turns
_YAW_ERROR: Final = 0.0005
_ACCEL_ERROR: Final = 0.03  # of the limit


class StateFilter:
    """A steady Kalman filter for each value. With no noise declared, it changes nothing."""

    def __init__(self) -> None:
        self.fastest = math.inf
        """A bound on the true speed. At a crawl, the commands give a closer one than the sensor."""
        self._raw: VehicleState | None = None
        self._estimate: VehicleState | None = None
        self._in_a_row = 0

    def update(
        self, spec: VehicleSpec, state: VehicleState, accel: float, most_accel: float
    ) -> VehicleState:
        """`accel` has probably acted since the last state, and no more than `most_accel` has."""
        last, doubt = self._estimate, spec.speed_doubt
        if last and state == self._raw:
            return last
        elapsed = state.time - last.time if last else 0.0
        self._raw = self._estimate = state
        bound, self.fastest = self.fastest, max(state.speed + doubt, 0.0)
        noisy = spec.position_noise or spec.yaw_noise or spec.speed_noise
        if not (last and noisy and 0 < elapsed < 1.5 * CONTROL_PERIOD) or last.outside:
            self._in_a_row = 1
            return state
        self._in_a_row += 1
        blend = partial(_blend, least_gain=1 / self._in_a_row)
        if state.speed <= spec.rest_speed:
            self.fastest = min(self.fastest, max(bound + most_accel * elapsed, 0.0))
        speed = blend(
            max(last.speed + accel * elapsed, 0.0),
            state.speed,
            _ACCEL_ERROR * spec.max_decel * elapsed,
            spec.speed_noise,
        )
        speed = min(max(speed, 0.0), self.fastest)
        travel = (last.speed + speed) / 2 * elapsed
        turn = travel * math.tan((last.steer + state.steer) / 2) / spec.wheelbase
        expected = state.yaw + wrap(last.yaw + turn - state.yaw)
        yaw = blend(expected, state.yaw, _YAW_ERROR * (1 + 100 * abs(turn)), spec.yaw_noise)
        heading, error = yaw - turn / 2, _POSITION_ERROR * (travel + spec.wheelbase)
        self._estimate = state._replace(
            x=blend(last.x + travel * math.cos(heading), state.x, error, spec.position_noise),
            y=blend(last.y + travel * math.sin(heading), state.y, error, spec.position_noise),
            yaw=yaw,
            speed=speed,
        )
        return self._estimate


def _blend(
    expected: float, measured: float, model_error: float, noise: float, least_gain: float
) -> float:
    """Never further from the measurement than noise explains, however wrong the model is.

    With `least_gain`, the first state after a gap counts for no more than those that follow it.
    """
    if not noise:
        return measured
    ratio = (model_error / noise) ** 2
    gain = max((math.sqrt(ratio * ratio + 4 * ratio) - ratio) / 2, least_gain)
    most = 3 * noise
    return measured + min(max((1 - gain) * (expected - measured), -most), most)
