"""Where one state says that the next should be, by speed and steering angle."""

import math
from typing import Final

from intersection_core.angles import wrap
from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD, NOISE_SIGMAS
from intersection_core.messages import VehicleState
from intersection_core.vehicle import VehicleSpec

_ODOMETRY_ERROR: Final = 0.01  # of the distance
_HEADING_LEVER: Final = 0.5  # seconds of travel over which a wrong heading is taken to act
_LEAST_BEND: Final = 0.02  # radians by which a vehicle may have turned and turned back, unseen
_LONGEST_OUTAGE: Final = 2.0  # seconds for which a clock that was set back may have gone unnoticed


class Reckoning:
    def __init__(
        self, new: VehicleState, pose: tuple[float, float, float], spread: float = 0.0
    ) -> None:
        self._new = new
        self._x, self._y, self._yaw = pose
        self.spread = spread
        """How far along its way it may be from that pose."""
        self.sideways = 1.0
        """The share of the spread that may lie to the side."""
        self.drift = 0.0
        """How much of the error stays for good."""
        self.has_gap = False

    @property
    def state(self) -> VehicleState:
        """The new state, with the pose that it should have."""
        return self._new._replace(x=self._x, y=self._y, yaw=self._yaw)

    def misfit(self, spec: VehicleSpec, state: VehicleState) -> float:
        """How far an end of the body is from where it should be, or soon will be."""
        apart = math.hypot(state.x - self._x, state.y - self._y)
        return apart + self._turned(spec, state)

    def misfit_aside(self, spec: VehicleSpec, state: VehicleState) -> float:
        x, y, yaw = self._x, self._y, self._yaw
        aside = (state.y - y) * math.cos(yaw) - (state.x - x) * math.sin(yaw)
        return abs(aside) + self._turned(spec, state)

    def _turned(self, spec: VehicleSpec, state: VehicleState) -> float:
        lever = max(spec.front, state.speed * _HEADING_LEVER)
        return abs(wrap(state.yaw - self._yaw)) * lever


def reckon(
    spec: VehicleSpec, last: VehicleState, state: VehicleState, periods: int, unbraked: float
) -> Reckoning:
    """`periods` counts the states since `last`. After `unbraked` seconds unseen, it brakes."""
    if state.outside:
        return Reckoning(state, (last.x, last.y, last.yaw))
    elapsed = state.time - last.time
    before, after = max(last.speed, 0.0), max(state.speed, 0.0)
    speed, change = (before + after) / 2, abs(after - before) / 2
    # A stamp may be wrong, and then a period has passed for each state that has come.
    longest = max(elapsed, periods * CONTROL_PERIOD) if elapsed or periods > 1 else 0.0
    least = 0.0 if last.outside else speed * min(max(elapsed, 0.0), CONTROL_PERIOD)
    bend = (spec.max_accel + spec.max_decel + spec.max_lateral_accel) * longest * longest / 4
    most, spread = speed * longest, change * longest + bend
    has_gap = elapsed < 0 or longest > 1.5 * CONTROL_PERIOD
    if has_gap:
        reach = _reach(
            spec, before, after, min(unbraked, _LONGEST_OUTAGE) if elapsed < 0 else unbraked
        )
        if elapsed < 0 or most + spread > reach:
            least, most, spread = -reach, reach, 0.0
    travel, unknown = (least + most) / 2, (most - least) / 2
    turn = travel * math.tan((last.steer + state.steer) / 2) / spec.wheelbase
    # A heading that agrees with the steering is the better guide, as it does not drift.
    turning = _turning(spec, max(before, after), longest if elapsed >= 0 else math.inf)
    if abs(wrap(state.yaw - last.yaw - turn)) <= turning:
        turn = wrap(state.yaw - last.yaw)
    x = last.x + travel * math.cos(last.yaw + turn / 2)
    y = last.y + travel * math.sin(last.yaw + turn / 2)
    drift = spread * has_gap + unknown + travel * (_ODOMETRY_ERROR + spec.yaw_noise)
    spread += unknown + spec.speed_doubt * CONTROL_PERIOD
    curvature = math.tan(max(abs(last.steer), abs(state.steer))) / spec.wheelbase
    sideways = abs(turn) + spread * abs(curvature) + _LEAST_BEND if unbraked < math.inf else 1.0
    expected = Reckoning(state, (x, y, last.yaw + turn), spread)
    expected.sideways, expected.drift, expected.has_gap = min(sideways, 1.0), drift, has_gap
    return expected


def _reach(spec: VehicleSpec, before: float, after: float, unbraked: float) -> float:
    """How far it can have got, if it brakes fully after `unbraked` seconds."""
    if unbraked == math.inf:
        return math.inf
    fastest = max(min(before + spec.max_accel * unbraked, spec.max_speed), before)
    braking = max(fastest * fastest - after * after, 0.0) / (2 * spec.max_decel)
    return fastest * (unbraked + spec.response_time) + braking


def _turning(spec: VehicleSpec, speed: float, seconds: float) -> float:
    """By how much a heading may differ from what the steering angles suggest."""
    if seconds > CONTROL_LIFETIME + CONTROL_PERIOD:
        return math.pi
    sharpest = math.tan(spec.max_steer) / spec.wheelbase
    rate = min(speed * sharpest, spec.max_lateral_accel / max(speed, 1e-9))
    return rate * max(seconds, CONTROL_PERIOD) + 1.5 * NOISE_SIGMAS * spec.yaw_noise
