"""Steering for wheels that lag, answer late or are seen late."""

import math
from typing import Final

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import VehicleState
from intersection_core.progress import PathFix, fix_near
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker import guard
from nmpc_tracker.course import Course
from nmpc_tracker.solvers.problem import EFFORT_WEIGHTS, HORIZON, STATE_WEIGHTS, SlowStage
from nmpc_tracker.steering.handling import Handling
from nmpc_tracker.steering.helm import Aim, Helm, Problem
from nmpc_tracker.steering.wheels import Wheels

_SETTLING: Final = 0.22  # seconds, in which it would mend an error if it had no lag or delay
_SETTLING_SHARE: Final = 0.3  # of the lag, delay and age, by which that grows
_LOOK_AHEAD: Final = 0.5  # of that time's travel, at which an error in yaw is weighed
_LEVER: Final = 0.5  # of the way to the front, which is added to that
_FORESEEN_ERROR: Final = 0.2  # of the declared steering time, which the speed limits allow for
_MISTIMING_STEP: Final = 0.04  # seconds
_STEPS: Final = CONTROL_PERIOD * np.arange(HORIZON + 1)
_LEAST_LAG: Final = 0.01  # seconds


class SlowHelm(Helm):
    def __init__(self, spec: VehicleSpec) -> None:
        super().__init__(spec)
        self._wheels = Wheels(spec)
        self._handling = Handling(spec, self._wheels)
        self._settling = _SETTLING * math.sqrt(spec.scale) + _SETTLING_SHARE * spec.steering_time

    def observe(self, state: VehicleState, smooth: VehicleState, trusted: bool) -> VehicleState:
        self._wheels.observe(state)
        return self._handling.update(state, smooth, trusted)

    def aim(self, course: Course, smooth: VehicleState, fix: PathFix, speeds: list[float]) -> Aim:
        spec, speed = self._spec, max(smooth.speed, 0.0)
        # The vehicle has each of the reference's speeds this long after the measurement.
        due = np.append(0.0, _STEPS + spec.odometry_age + spec.actuator_lag)

        def speed_at(times: Floats) -> Floats:
            return np.asarray(np.interp(times, due, [speed, *speeds]))

        state = self._handling.predict(smooth, speed_at)
        ahead = fix.progress + math.hypot(state.x - smooth.x, state.y - smooth.y)
        later = speed_at(self._handling.delay(speed) + _STEPS).tolist()
        set_point = smooth.steer + smooth.steer_lead
        return Aim(state, fix_near(course.trip, state, ahead), set_point, later)

    def mistiming(self) -> float:
        excess = abs(self._handling.lateness) - _FORESEEN_ERROR * self._spec.steering_time
        return max(excess // _MISTIMING_STEP, 0) * _MISTIMING_STEP

    def problem(
        self,
        course: Course,
        aim: Aim,
        places: list[float],
        speeds: list[float],
        previous: tuple[float, float],
    ) -> Problem:
        spec, handling, speed = self._spec, self._handling, np.array(aim.speeds)
        travel = (speed[1:] + speed[:-1]) * (CONTROL_PERIOD / 2)
        places = np.cumsum([aim.fix.progress, *travel]).tolist()
        quick = super().problem(course, aim, places, speeds, previous)
        reference = np.array(quick.reference).reshape(-1, 5)
        lag, extra = self._lag(aim.speeds[0]), speed - reference[:, 3]
        wheelbase = np.array([handling.wheelbase(each) for each in aim.speeds])
        steer = reference[:, 4] = np.arctan(np.tan(reference[:, 4]) * wheelbase / spec.wheelbase)
        # Those behind which the lagging wheels would follow the path.
        set_points = steer + lag * np.gradient(steer, CONTROL_PERIOD, edge_order=2)
        rates = np.diff(set_points, append=set_points[-1]) / CONTROL_PERIOD
        # The weights at which an error to the side is mended in about the settling time.
        lever = _LEVER * spec.front + _LOOK_AHEAD * self._settling * speed
        response = (
            speed * (speed * self._settling + _LEVER * spec.front) / wheelbase * self._settling**2
        )
        side = math.sqrt(STATE_WEIGHTS[1]) / spec.scale
        stages = SlowStage(
            wheelbase=wheelbase,
            lag=np.full(len(speed), lag),
            extra_speed=np.append((extra[1:] + extra[:-1]) / 2, extra[-1]),
            steer_rate=np.clip(rates, -spec.max_steer_rate, spec.max_steer_rate),
            effort_factor=np.maximum(
                side * response / math.sqrt(EFFORT_WEIGHTS[1] * spec.scale), 1.0
            ),
            yaw_factor=np.maximum(side * lever / math.sqrt(STATE_WEIGHTS[2]), 1.0),
        )
        set_point = min(max(aim.set_point + handling.offset, -spec.max_steer), spec.max_steer)
        rows = np.column_stack([reference, *stages]).ravel().tolist()
        return Problem([*quick.start, set_point], rows, quick.origin)

    def only_cruises(self, problem: Problem) -> bool:
        """Commands that are still under way may turn it."""
        return False

    def safe_rate(
        self,
        course: Course,
        aim: Aim,
        margin: float,
        lagging: float,
        wanted: tuple[float, float],
        previous: tuple[float, float],
    ) -> float:
        """The limits are on the wheels, so the set point may lead them by as much as they lag."""
        spec, handling, speed = self._spec, self._handling, max(aim.state.speed, 0.0)
        lag = self._lag(speed)
        ahead = aim.fix.progress + speed * (2 * CONTROL_PERIOD + lag)
        along = course.trip.path.steer(ahead, spec.wheelbase)
        widest = guard.widest_steer(spec, speed, wanted[0], previous[0], along)
        widest = math.atan(math.tan(widest) * handling.wheelbase(speed) / spec.wheelbase)
        widest += max(widest - abs(aim.state.steer), 0.0) * min(lag / (4 * CONTROL_PERIOD), 1.0)
        set_point = aim.set_point + handling.offset
        widest = min(widest, spec.max_steer + math.copysign(1.0, set_point) * handling.offset)
        return guard.steer_rate_within(spec, set_point, wanted[1], previous[1], widest)

    def stop_steering(
        self, course: Course, fix: PathFix, aim: Aim, distance: float
    ) -> tuple[tuple[float, ...], float]:
        """It is not as near its path as a quick one, so these also mend the error that it has."""
        spec, handling, speed = self._spec, self._handling, max(aim.state.speed, 0.0)
        angles, spacing = course.reference.stop_steering(fix.progress, distance)
        begin = aim.fix.progress - fix.progress + speed * self._lag(speed)
        along = np.maximum(spacing * np.arange(len(angles)) - begin, 0.0)
        speeds = np.sqrt(np.maximum(speed * speed - 2 * spec.max_decel * along, 0.0))
        wheelbase = np.array([handling.wheelbase(each) for each in speeds.tolist()])
        _, aside, askew = aim.fix
        # What the wheels still turn before they have followed.
        bend = math.tan(aim.state.steer) / handling.wheelbase(speed)
        bend -= math.tan(course.trip.path.steer(aim.fix.progress, 1.0))
        askew += bend * speed * self._lag(speed)
        length = max(speed * speed / (2 * spec.max_decel), 3 * spec.length)
        share = along / length
        # The curvature of the cubic that leads from those errors to none.
        mending = (aside * (12 * share - 6) / length + askew * (6 * share - 4)) / length
        curvature = np.tan(angles) / spec.wheelbase + mending * (share < 1)
        return tuple(np.arctan(curvature * wheelbase - handling.offset).tolist()), spacing

    def _lag(self, speed: float) -> float:
        """Wheels that are quicker than declared may be so by more than the dead time."""
        early = min(self._wheels.dead_time + self._handling.track_lag(speed), 0.0)
        return max(self._spec.steer_lag + early, _LEAST_LAG)
