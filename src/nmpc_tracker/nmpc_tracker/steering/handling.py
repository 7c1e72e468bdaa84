"""Learn how a vehicle really turns, from its poses and steering angles.

An extended Kalman filter estimates the place to the side and the yaw, with five figures by which
the vehicle departs from the declared bicycle.
"""

import math
from collections.abc import Callable
from typing import Final

import numpy as np

from intersection_core.angles import wrap
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD, NOISE_SIGMAS
from intersection_core.messages import VehicleState
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.steering.wheels import Wheels

# In the order offset, stretch, understeer, slip and lateness. See the attributes.
_SPREADS: Final = np.array([0.005, 0.05, 0.002, 0.005, 0.03])
_LEAST: Final = np.array([-0.15, -0.3, -0.002, 0.0, -0.3])
_MOST: Final = np.array([0.15, 0.5, 0.02, 0.03, 0.3])
_TIMING_SPREAD: Final = 0.15  # of the declared lag, delay and age
_WANDER: Final = 0.01  # of each spread, for each wheelbase of travel
_SIDE_ERROR: Final = 0.002  # of the distance
_YAW_ERROR, _TURN_ERROR = 0.0002, 0.02  # radians in a step, and a share of what it turns
_TIMING_ERROR: Final = 0.02  # seconds by which no figure explains when it turns
_SPEED_ERROR: Final = 3.0  # standard deviations
_LONGEST_STEP: Final = 0.06  # seconds
_LEAST_NOISE = 0.002, 0.0005  # metres for a car, and radians


class Handling:
    def __init__(self, spec: VehicleSpec, wheels: Wheels) -> None:
        self._spec, self._wheels = spec, wheels
        self.offset = 0.0
        """Of the steering angle's tangent."""
        self.stretch = 0.0
        """The share by which it turns more widely than its wheelbase explains, at a crawl."""
        self.understeer = 0.0
        """Radians more steering for each m/s^2 to the side."""
        self.slip = 0.0
        """Radians by which the rear axle drifts outward for each m/s^2 to the side."""
        self.lateness = 0.0
        """Seconds by which it steers later than declared."""
        self._spreads = _SPREADS.copy()
        self._spreads[-1] += _TIMING_SPREAD * spec.steering_time
        self._covariance = np.diag([0.0, 0.0, *self._spreads**2])
        position, yaw = _LEAST_NOISE
        noises = max(spec.position_noise, position * spec.scale), max(spec.yaw_noise, yaw)
        self._noise = np.diag(noises) ** 2
        self._last: VehicleState | None = None

    def wheelbase(self, speed: float) -> float:
        """Of the bicycle that turns as widely. An oversteering vehicle's stays within reason."""
        declared = self._spec.wheelbase
        return max(declared * (1 + self.stretch) + self.understeer * speed * speed, declared / 2)

    def yaw_lag(self, speed: float) -> float:
        """Seconds by which the yaw rate trails the wheels. Soft tyres take a while to build it."""
        return self.lateness + self.slip * speed

    def track_lag(self, speed: float) -> float:
        """Seconds by which the bend of the rear axle's track trails the wheels."""
        return self.yaw_lag(speed) + self.slip * speed

    def delay(self, speed: float) -> float:
        """Seconds from a measurement until a new command begins to bend its track."""
        return max(self._wheels.dead_time + self.track_lag(speed), 0.0)

    def predict(self, state: VehicleState, speed_at: Callable[[Floats], Floats]) -> VehicleState:
        """After that delay. The yaw is then the rear axle's course."""
        speed, wheels = max(state.speed, 0.0), self._wheels
        late, duration = self.track_lag(speed), self.delay(speed)
        count = max(math.ceil(duration / _LONGEST_STEP), 1)
        step = duration / count
        *paces, final_speed = speed_at(
            step * np.minimum(np.arange(count + 1) + 0.5, count)
        ).tolist()
        instants = [-self.yaw_lag(speed), *((k + 0.5) * step - late for k in range(count))]
        now, *tangents = (np.tan(wheels.at(instants)) + self.offset).tolist()
        x, y = state.x, state.y
        yaw = state.yaw - self.slip * speed * speed * now / self.wheelbase(speed)
        for pace, tangent in zip(paces, tangents, strict=True):
            turn = pace * step * tangent / self.wheelbase(pace)
            x += pace * step * math.cos(yaw + turn / 2)
            y += pace * step * math.sin(yaw + turn / 2)
            yaw += turn
        steer = wheels.at([wheels.dead_time]).item() + self.offset
        return state._replace(x=x, y=y, yaw=yaw, speed=final_speed, steer=steer)

    def update(self, state: VehicleState, smooth: VehicleState, trusted: bool) -> VehicleState:
        """`smooth` with a better pose. A pose that surprises it teaches it nothing."""
        last = self._last
        if last and state.time == last.time:
            return smooth._replace(x=last.x, y=last.y, yaw=last.yaw)
        follows = last and trusted and 0 < state.time - last.time < 2.5 * CONTROL_PERIOD
        estimate = self._filtered(last, state, smooth) if last and follows else None
        if estimate is None:
            self._covariance[:2], self._covariance[:, :2] = 0.0, 0.0
            self._covariance[:2, :2] = self._noise
            estimate = smooth._replace(x=state.x, y=state.y, yaw=state.yaw)
        self._last = estimate if trusted and not state.outside else None
        return estimate

    def _filtered(
        self, last: VehicleState, state: VehicleState, smooth: VehicleState
    ) -> VehicleState | None:
        elapsed, speed = state.time - last.time, max((last.speed + smooth.speed) / 2, 0.0)
        travel, wheelbase = speed * elapsed, self.wheelbase(speed)
        instants = [-share * elapsed - self.yaw_lag(speed) for share in (1.0, 0.5, 0.0)]
        first, middle, final = np.tan(self._wheels.at(instants)).tolist()
        steering = (final - first) / elapsed
        curvature = ((first + 2 * middle + final) / 4 + self.offset) / wheelbase
        turn, sideways = travel * curvature, speed * speed * curvature
        course = last.yaw + turn / 2 - self.slip * sideways
        cos, sin = math.cos(course), math.sin(course)

        # How the turn depends on each figure, and through it the place to the side.
        widening = -curvature * self._spec.wheelbase, -sideways
        by_figure = np.array([1.0, *widening, -speed * steering, -steering]) * travel / wheelbase
        change = np.eye(7)
        change[0, 1], change[0, 2:], change[1, 2:] = travel, by_figure * travel / 2, by_figure
        change[0, 5] -= travel * sideways
        yaw_error = (_YAW_ERROR if travel else 0.0) + _TURN_ERROR * abs(turn)
        yaw_error += _TIMING_ERROR * abs(steering) * travel / wheelbase
        # A wrong speed turns it wrongly too, and the smoothed one errs the same way for a while.
        yaw_error += _SPEED_ERROR * self._spec.speed_noise * elapsed * abs(curvature)
        errors = _SIDE_ERROR * travel, yaw_error
        wander = self._spreads * _WANDER * math.sqrt(travel / self._spec.wheelbase)
        covariance = change @ self._covariance @ change.T + np.diag([*errors, *wander]) ** 2

        aside = (state.y - last.y) * cos - (state.x - last.x) * sin
        surprise = np.array([aside, wrap(state.yaw - last.yaw - turn)])
        weight = np.linalg.inv(covariance[:2, :2] + self._noise)
        if surprise @ weight @ surprise > NOISE_SIGMAS**2:
            return None
        gain = covariance[:, :2] @ weight
        self._covariance = covariance - gain @ covariance[:2]
        correction = gain @ surprise
        known = self.offset, self.stretch, self.understeer, self.slip, self.lateness
        learnt = np.minimum(np.maximum(known + correction[2:], _LEAST), _MOST).tolist()
        self.offset, self.stretch, self.understeer, self.slip, self.lateness = learnt
        aside, turned = correction[:2].tolist()
        ahead = (smooth.x - last.x) * cos + (smooth.y - last.y) * sin
        return smooth._replace(
            x=last.x + ahead * cos - aside * sin,
            y=last.y + ahead * sin + aside * cos,
            yaw=wrap(last.yaw + turn + turned),
        )
