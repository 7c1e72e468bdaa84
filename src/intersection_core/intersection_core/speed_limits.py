"""How fast a vehicle may go along its path, and how far it needs to stop."""

import math
from functools import lru_cache
from typing import Final

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_LIFETIME, PLANNED_BRAKING, REFERENCE_REACTION
from intersection_core.lookup import Table, table_of
from intersection_core.path import Path
from intersection_core.stretch import Stretch
from intersection_core.vehicle import VehicleSpec

# Shares of each limit that a plan uses. The rest is for the tracker's corrections.
_PLANNED_LATERAL: Final = 0.88
_PLANNED_STEER_RATE: Final = 0.75
_CURVE_BRAKING: Final = 0.6

# m/s^2. The tracker lags behind harder braking, enters the curve too fast and runs wide.
_HARDEST_CURVE_BRAKING: Final = 3.0

_GENTLE: Final = 2.0  # m/s^2

# rad/s. Ten controls a second cannot place quicker steering well enough.
_QUICKEST_STEERING: Final = 1.0

# By how much slow steering is taken to be mistimed: seconds, and a share of its declared time.
_TYRES_MISTIMING, _MISTIMED_SHARE = 0.03, 0.1
_MENDING: Final = 0.3  # seconds


def top_speed(spec: VehicleSpec, speed_limit: float = math.inf) -> float:
    """The measured speed at which the true one is still within `max_speed` and `speed_limit`."""
    highest = min(spec.max_speed, speed_limit)
    return max(highest - spec.speed_doubt, highest / 2)


def speed_set_point(spec: VehicleSpec, integral: float, accel: float) -> float:
    """What a vehicle is told to do, from the integral of its accelerations and the newest of them.

    Under its `creep_speed` it is kept at that until the integral runs out or it brakes fully.
    """
    if integral >= spec.creep_speed:
        return integral
    moves = accel > 0 or (integral > 0 and accel > -spec.max_decel)
    return spec.creep_speed if moves else 0.0


@lru_cache(maxsize=1024)
def speed_limits(
    path: Path, spec: VehicleSpec, stretches: tuple[Stretch, ...] = (), mistiming: float = 0.0
) -> Floats:
    """The highest planned speed at each sample, with room to brake for curves and stretches."""
    curves = _curve_speeds(path, spec, _PLANNED_LATERAL, _PLANNED_STEER_RATE, spec.speed_doubt)
    if spec.steers_slowly:
        curves = np.minimum(curves, _speeds_for_slow_steering(path, spec, mistiming))
    limits = np.minimum(np.maximum(curves, spec.creep_speed), top_speed(spec))
    for start, end, speed_limit in stretches:
        # Slow a little early, as the last check would. The samples on either side count too.
        early = start - spec.allowance - speed_limit * REFERENCE_REACTION
        first, last = np.searchsorted(path.progress, [early, end + spec.allowance])
        covered = limits[max(first - 1, 0) : last + 1]
        np.minimum(covered, top_speed(spec, speed_limit), out=covered)
    braking = min(_CURVE_BRAKING * spec.max_decel, _HARDEST_CURVE_BRAKING)
    # Late brakes must start early. For a small vehicle, even a control's life is a long way.
    if late := spec.actuator_lag + spec.odometry_age + CONTROL_LIFETIME * (1 - spec.scale):
        ahead = path.progress + limits * late
        braked = _brake_for(limits, path.progress, braking)
        limits = np.minimum(limits, np.interp(ahead, path.progress, braked))
    return _brake_for(limits, path.progress, braking)


@lru_cache(maxsize=64)
def speed_limit_table(path: Path, spec: VehicleSpec, stretches: tuple[Stretch, ...]) -> Table:
    return table_of(path.progress, speed_limits(path, spec, stretches))


def highest_safe_speed(path: Path, spec: VehicleSpec, progress: float) -> float:
    """The speed above which even hard braking breaks a limit in some curve ahead."""
    curves = _curve_speeds(path, spec, 0.95, 0.9)
    braked = _brake_for(curves, path.progress, PLANNED_BRAKING * spec.max_decel)
    return float(np.interp(progress, path.progress, braked))


def speed_for_stretches(
    stretches: tuple[Stretch, ...], spec: VehicleSpec, progress: float
) -> float:
    """The highest speed that keeps to the stretch here, and can still slow for those ahead."""
    braking, reaction = PLANNED_BRAKING * spec.max_decel, REFERENCE_REACTION + spec.response_time
    highest = math.inf
    for start, end, speed_limit in stretches:
        if progress <= end + spec.allowance:
            # To slow to the limit by its start is to be able to stop this much further on.
            room = start - spec.allowance - progress + speed_limit * speed_limit / (2 * braking)
            highest = min(highest, max(speed_limit, stoppable_speed(room, braking, reaction)))
    return highest


def stopping_distance(speed: float, spec: VehicleSpec, reaction: float) -> float:
    """With full brakes, after rolling on for `reaction` seconds and its response time."""
    return speed * (reaction + spec.response_time) + speed * speed / (2 * spec.max_decel)


def unstoppable_to(spec: VehicleSpec, progress: float, speed: float) -> float:
    """How far a vehicle that is measured here may get, even if it is told to stop now."""
    fastest = max(speed, 0.0) + spec.speed_doubt
    return progress + spec.allowance + stopping_distance(fastest, spec, CONTROL_LIFETIME)


def planned_stopping_distance(speed: float, spec: VehicleSpec) -> float:
    """The room that a reference keeps to its clearance at this speed."""
    braking = speed * speed / (2 * PLANNED_BRAKING * spec.max_decel)
    return speed * (REFERENCE_REACTION + spec.response_time) + braking


def gentle_braking(spec: VehicleSpec) -> float:
    """For a stop that is known of in good time."""
    return min(spec.max_decel / 2, _GENTLE)


def stoppable_speed(room: float, braking: float, reaction: float) -> float:
    """The speed at which rolling on for `reaction` seconds and then braking just fills `room`."""
    if room <= 0:
        return 0.0
    return math.sqrt((braking * reaction) ** 2 + 2 * braking * room) - braking * reaction


def _curve_speeds(
    path: Path, spec: VehicleSpec, lateral: float, steer_rate: float, doubt: float = 0.0
) -> Floats:
    steer = np.arctan(spec.wheelbase * path.curvature)
    steer_per_metre = np.abs(np.gradient(steer, path.progress))
    by_grip = np.sqrt(lateral * spec.max_lateral_accel / (np.abs(path.curvature) + 1e-9))
    if spec.max_yaw_rate:
        by_grip = np.minimum(
            by_grip, steer_rate * spec.max_yaw_rate / (np.abs(path.curvature) + 1e-9)
        )
    by_grip = np.maximum(by_grip - doubt, by_grip / 2)
    return np.asarray(
        np.minimum(
            by_grip,
            min(steer_rate * spec.max_steer_rate, _QUICKEST_STEERING) / (steer_per_metre + 1e-9),
        )
    )


def _speeds_for_slow_steering(path: Path, spec: VehicleSpec, mistiming: float) -> Floats:
    """At which steering a little too early or too late for a curve strays by the least stray.

    It turns the vehicle by speed * curvature * that time. The front then stands out at once, and
    the whole vehicle drifts for as long as the mistake takes to be seen and mended.
    """
    mistiming += _TYRES_MISTIMING * math.sqrt(spec.scale) + _MISTIMED_SHARE * spec.steering_time
    mistimed = mistiming * (np.abs(path.curvature) + 1e-9)
    drifting = spec.steering_time + _MENDING
    root = np.sqrt(spec.front**2 + 4 * drifting * spec.least_stray / mistimed)
    return np.asarray((root - spec.front) / (2 * drifting))


def _brake_for(limits: Floats, progress: Floats, decel: float) -> Floats:
    energy = limits**2 + 2 * decel * progress
    reachable = np.sqrt(
        np.maximum(np.minimum.accumulate(energy[::-1])[::-1] - 2 * decel * progress, 0)
    )
    return np.asarray(np.minimum(limits, reachable))
