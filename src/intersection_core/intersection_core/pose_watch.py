"""Whether a state can follow from those before it."""

import math
from enum import Enum, auto

from intersection_core.bicycle import wrap
from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD, NOISE_SIGMAS
from intersection_core.messages import VehicleState
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec

SETTLING_TIME = 15.0
"""Seconds for which a vehicle must stand in a place that it cannot have reached, to be believed."""

_SETTLING_AT_START = 1.0  # seconds, where it is plain why it is back at its start
_STAMPS_OF_A_NEW_CLOCK = 3  # fewer old stamps in a row are only late messages
_FITS_AFTER_DOUBT = 3  # in a row; two vehicles on one topic never get that far
_LONGEST_STEP = 1.0  # seconds between states that still count as in a row
_ODOMETRY_ERROR = 0.01  # of the distance


class Verdict(Enum):
    OLD = auto()
    """Stamped before the last one, so it says nothing."""
    FITS = auto()
    DOUBTFUL = auto()
    """The vehicle cannot have got there, or could not a moment ago."""
    AFRESH = auto()
    """It is believed, but does not carry on from the last: a new visit begins."""


class PoseWatch:
    """While in doubt it reckons on from the last trusted pose, by speed and steering angle.

    `unbraked` is how long the vehicle may drive on after the last state that was seen here.
    """

    def __init__(self, unbraked: float = math.inf) -> None:
        self.reckoned: VehicleState | None = None
        """The newest state, with the pose that it is trusted to have."""
        self.in_doubt = False
        self.moved = False
        """After AFRESH: whether the vehicle is somewhere else, and not only its clock."""
        self.abandoned: VehicleState | None = None
        """After AFRESH: the place that was given up, if nothing explains the move."""
        self._unbraked = unbraked
        self._reported: VehicleState | None = None
        self._old_stamps: list[float] = []
        self._clock_was_reset = False
        self._drift = self._steady_for = 0.0
        self._fits = self._passed_over = 0

    @property
    def drift(self) -> float:
        """How far the reckoned pose may be from the true one."""
        return self._drift

    def judge(self, state: VehicleState, trip: Trip, margin: float) -> Verdict:
        last, reported = self.reckoned, self._reported
        if last is None or reported is None:
            return self._trust(state, Verdict.FITS)
        if state.time < last.time and not self._starts_new_clock(state.time):
            self._passed_over += 1
            return Verdict.OLD
        periods, self._passed_over = 1 + self._passed_over, 0
        self._old_stamps.clear()
        self._clock_was_reset |= state.time < last.time
        self.moved, self.abandoned = False, None
        if state.left:
            return self._trust(state, Verdict.FITS)
        if last.left or (state.outside and not last.outside):
            self.moved = True
            return self._trust(state, Verdict.AFRESH)

        spec, tolerance = trip.spec, trip.spec.pose_tolerance(margin)
        expected, spread, drift = self._reckon(spec, last, state, periods)
        if _misfit(spec, expected, state) <= tolerance + spread + self._drift:
            self._fits += state.time != last.time
            if self.in_doubt and self._fits < _FITS_AFTER_DOUBT:
                self.reckoned = self._reported = state
                self._drift = self._steady_for = 0.0
                return Verdict.DOUBTFUL
            return self._trust(state, Verdict.AFRESH if self._clock_was_reset else Verdict.FITS)

        following, spread, _ = self._reckon(spec, reported, state, periods)
        steady = _misfit(spec, following, state) <= tolerance + spread
        at_start = trip.is_at_start(state, tolerance) and (self._clock_was_reset or state.outside)
        if steady and (state.outside or abs(state.speed) <= spec.rest_speed):
            self._steady_for += min(max(state.time - last.time, 0.0), _LONGEST_STEP)
        else:
            self._steady_for = 0.0
        if self._steady_for >= (_SETTLING_AT_START if at_start else SETTLING_TIME):
            self.moved, self.abandoned = True, None if at_start or last.outside else expected
            return self._trust(state, Verdict.AFRESH)
        self.in_doubt, self.reckoned, self._reported, self._fits = True, expected, state, 0
        self._drift += drift
        return Verdict.DOUBTFUL

    def _trust(self, state: VehicleState, verdict: Verdict) -> Verdict:
        self.reckoned = self._reported = state
        self.in_doubt = self._clock_was_reset = False
        self._drift = self._steady_for = 0.0
        return verdict

    def _starts_new_clock(self, stamp: float) -> bool:
        stamps = self._old_stamps
        if stamps and not 0 <= stamp - stamps[-1] <= _LONGEST_STEP:
            stamps.clear()
        if stamp not in stamps:
            stamps.append(stamp)
        return len(stamps) >= _STAMPS_OF_A_NEW_CLOCK

    def _reckon(
        self, spec: VehicleSpec, last: VehicleState, state: VehicleState, periods: int
    ) -> tuple[VehicleState, float, float]:
        """Where `state` should be; how far off it may be; and how much of that stays for good."""
        if state.outside:
            return state._replace(x=last.x, y=last.y, yaw=last.yaw), 0.0, 0.0
        elapsed = state.time - last.time
        before, after = max(last.speed, 0.0), max(state.speed, 0.0)
        speed, change = (before + after) / 2, abs(after - before) / 2
        # A stamp may be wrong, and then a period has passed for each state that has come.
        longest = max(elapsed, periods * CONTROL_PERIOD) if elapsed or periods > 1 else 0.0
        least = 0.0 if last.outside else speed * min(max(elapsed, 0.0), CONTROL_PERIOD)
        bend = (spec.max_accel + spec.max_decel + spec.max_lateral_accel) * longest * longest / 4
        most, spread = speed * longest, change * longest + bend
        drift = 0.0
        if elapsed < 0 or longest > 1.5 * CONTROL_PERIOD:
            unbraked = self._unbraked if elapsed > 0 else min(self._unbraked, 2 * _LONGEST_STEP)
            reach = _reach(spec, before, after, unbraked)
            if elapsed < 0 or most + spread > reach:
                least, most, spread = -reach, reach, 0.0
            drift = spread
        travel, unknown = (least + most) / 2, (most - least) / 2
        turn = travel * math.tan((last.steer + state.steer) / 2) / spec.wheelbase
        # A heading that agrees with the steering is the better guide, as it does not drift.
        turning = _turning(spec, max(before, after), longest if elapsed >= 0 else math.inf)
        if abs(wrap(state.yaw - last.yaw - turn)) <= turning:
            turn = wrap(state.yaw - last.yaw)
        expected = state._replace(
            x=last.x + travel * math.cos(last.yaw + turn / 2),
            y=last.y + travel * math.sin(last.yaw + turn / 2),
            yaw=last.yaw + turn,
        )
        noise = NOISE_SIGMAS * spec.speed_noise * CONTROL_PERIOD
        drift += unknown + travel * (_ODOMETRY_ERROR + spec.yaw_noise)
        return expected, spread + unknown + noise, drift


def _reach(spec: VehicleSpec, before: float, after: float, unbraked: float) -> float:
    """How far it can have got, if it brakes fully after `unbraked` seconds."""
    if unbraked == math.inf:
        return math.inf
    fastest = max(min(before + spec.max_accel * unbraked, spec.max_speed), before)
    braking = max(fastest * fastest - after * after, 0.0) / (2 * spec.max_decel)
    return fastest * (unbraked + spec.actuator_lag) + braking


def _turning(spec: VehicleSpec, speed: float, seconds: float) -> float:
    """By how much a heading may differ from what the steering angles suggest."""
    if seconds > CONTROL_LIFETIME + CONTROL_PERIOD:
        return math.pi
    sharpest = math.tan(spec.max_steer) / spec.wheelbase
    rate = min(speed * sharpest, spec.max_lateral_accel / max(speed, 1e-9))
    return rate * max(seconds, CONTROL_PERIOD) + 1.5 * NOISE_SIGMAS * spec.yaw_noise


def _misfit(spec: VehicleSpec, expected: VehicleState, state: VehicleState) -> float:
    """How far an end of the body is from where it should be."""
    turn = abs(wrap(state.yaw - expected.yaw))
    return math.hypot(state.x - expected.x, state.y - expected.y) + turn * spec.front
