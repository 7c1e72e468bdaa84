"""From acceleration and steering rate to the set points that a driver takes.

The speed's set point is the integral of the acceleration. A speed loop that follows it within
`actuator_lag` is then the lagging actuator that planner and tracker allow for.
"""

import math
from typing import NamedTuple

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import VehicleState
from intersection_core.speed_limits import speed_set_point
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.bridge.response import Response

COMMAND_PERIOD = CONTROL_PERIOD / 5
"""Seconds between commands to the driver."""

_LEAST_GAIN = 0.85  # the share of a steady command that a sound speed loop may settle at


class DriveCommand(NamedTuple):
    speed: float
    steer: float
    yaw_rate: float
    accel_limit: float
    """Never zero, which an Ackermann driver reads as no limit."""


class Actuators:
    def __init__(self, spec: VehicleSpec) -> None:
        self._spec = spec
        self.speed = self.steer = 0.0
        self._accel = -spec.max_decel
        self._steer_rate = self._lagging_accel = 0.0
        self._response = Response(spec)

    @property
    def wheel_angle(self) -> float:
        """The one that the newest odometry should show."""
        return self._response.steer if self._spec.steers_slowly else self.steer

    def with_leads(self, state: VehicleState) -> VehicleState:
        """One that is surely faster than its commands explain is taken to stay that much faster."""
        spec = self._spec
        if spec.steers_slowly:
            state = state._replace(steer_lead=self.steer - self.wheel_angle)
        wanted = speed_set_point(spec, self.speed, self._accel)
        wanted += max(state.speed - spec.speed_doubt - self._response.speed, 0.0)
        return state._replace(speed_lead=wanted - state.speed)

    def take_over(self, state: VehicleState) -> None:
        """Start from what the vehicle is doing, so that a restart does not jerk it."""
        self.speed = min(max(state.speed, 0.0), self._spec.max_speed)
        self.steer = _within(state.steer, self._spec.max_steer)
        self._response = Response(self._spec, self.speed, self.steer)

    def advance(self, elapsed: float) -> None:
        """Move the set points on by what was last asked for."""
        spec = self._spec
        # After a hiccup the driver still holds the old set point: catch up only on braking.
        brief = min(elapsed, 2 * COMMAND_PERIOD)
        change = self._accel * (brief if self._accel > 0 else elapsed)
        self.speed = min(max(self.speed + change, 0.0), spec.max_speed)
        self.steer = _within(self.steer + self._steer_rate * brief, spec.max_steer)
        kept = math.exp(-elapsed / spec.actuator_lag) if spec.actuator_lag else 0.0
        self._lagging_accel = kept * self._lagging_accel + (1 - kept) * max(self._accel, 0.0)
        self._response.advance(elapsed)

    def stay_near(self, state: VehicleState, age: float) -> None:
        """Against wind-up: a vehicle that was held back must not leap when it comes free."""
        spec = self._spec
        lead = spec.actuator_lag * self._lagging_accel + spec.speed_doubt
        age = max(age, spec.odometry_age)
        lead += max(self._accel, self._lagging_accel) * (age + COMMAND_PERIOD)
        if spec.odometry_age:
            # What it has gained since the measurement, even if it no longer speeds up.
            lead = max(lead, self.speed - self._response.speed + spec.speed_doubt)
        highest = max(state.speed, 0.0) / _LEAST_GAIN + lead
        self.speed = min(self.speed, max(highest, spec.creep_speed))

    def command(self, accel: float, steer_rate: float) -> DriveCommand:
        spec = self._spec
        self._accel = min(max(accel, -spec.max_decel), spec.max_accel)
        self._steer_rate = _within(steer_rate, spec.max_steer_rate)
        # A command is held for a period. Taking the ramp's lower end keeps that from adding lag.
        speed = max(self.speed + min(self._accel, 0.0) * COMMAND_PERIOD, 0.0)
        speed = speed_set_point(spec, speed, self._accel)
        if spec.least_speed and not speed:
            self.speed = 0.0
        steer = _within(self.steer + self._steer_rate * COMMAND_PERIOD, spec.max_steer)
        self._response.note(speed, steer)
        limit = spec.max_accel if self._accel > 0 else spec.max_decel
        return DriveCommand(speed, steer, speed * math.tan(steer) / spec.wheelbase, limit)


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
