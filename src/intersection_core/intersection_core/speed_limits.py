"""How fast a vehicle may go along its path, and how far it needs to stop."""

import math
from functools import lru_cache

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import NOISE_SIGMAS, PLANNED_BRAKING, REFERENCE_REACTION
from intersection_core.path import Path
from intersection_core.vehicle import VehicleSpec

# Shares of each limit that a plan uses. The rest is for the tracker's corrections.
_PLANNED_LATERAL = 0.88
_PLANNED_STEER_RATE = 0.75
_CURVE_BRAKING = 0.6


def top_speed(spec: VehicleSpec) -> float:
    """The measured speed at which the true one is still within `max_speed`."""
    return max(spec.max_speed - NOISE_SIGMAS * spec.speed_noise, spec.max_speed / 2)


@lru_cache(maxsize=1024)
def speed_limits(path: Path, spec: VehicleSpec) -> Floats:
    """The highest planned speed at each sample, with room to brake for the curves ahead."""
    limits = np.minimum(
        _curve_speeds(path, spec, _PLANNED_LATERAL, _PLANNED_STEER_RATE), top_speed(spec)
    )
    if spec.actuator_lag:
        # Late brakes must start early.
        ahead = path.progress + limits * spec.actuator_lag
        braked = _brake_for(limits, path.progress, _CURVE_BRAKING * spec.max_decel)
        limits = np.minimum(limits, np.interp(ahead, path.progress, braked))
    return _brake_for(limits, path.progress, _CURVE_BRAKING * spec.max_decel)


def highest_safe_speed(path: Path, spec: VehicleSpec, progress: float) -> float:
    """The speed above which even hard braking breaks a limit in some curve ahead."""
    curves = _curve_speeds(path, spec, 0.95, 0.9)
    braked = _brake_for(curves, path.progress, PLANNED_BRAKING * spec.max_decel)
    return float(np.interp(progress, path.progress, braked))


def stopping_distance(speed: float, spec: VehicleSpec, reaction: float) -> float:
    """With full brakes, after rolling on for `reaction` seconds and the actuator's lag."""
    return speed * (reaction + spec.actuator_lag) + speed * speed / (2 * spec.max_decel)


def planned_stopping_distance(speed: float, spec: VehicleSpec) -> float:
    """The room that a reference keeps to its clearance at this speed."""
    braking = speed * speed / (2 * PLANNED_BRAKING * spec.max_decel)
    return speed * (REFERENCE_REACTION + spec.actuator_lag) + braking


def stoppable_speed(room: float, braking: float, reaction: float) -> float:
    """The speed at which rolling on for `reaction` seconds and then braking just fills `room`."""
    if room <= 0:
        return 0.0
    return math.sqrt((braking * reaction) ** 2 + 2 * braking * room) - braking * reaction


def _curve_speeds(path: Path, spec: VehicleSpec, lateral: float, steer_rate: float) -> Floats:
    steer = np.arctan(spec.wheelbase * path.curvature)
    steer_per_metre = np.abs(np.gradient(steer, path.progress))
    by_grip = np.sqrt(lateral * spec.max_lateral_accel / (np.abs(path.curvature) + 1e-9))
    return np.asarray(
        np.minimum(by_grip, steer_rate * spec.max_steer_rate / (steer_per_metre + 1e-9))
    )


def _brake_for(limits: Floats, progress: Floats, decel: float) -> Floats:
    energy = limits**2 + 2 * decel * progress
    reachable = np.sqrt(
        np.maximum(np.minimum.accumulate(energy[::-1])[::-1] - 2 * decel * progress, 0)
    )
    return np.asarray(np.minimum(limits, reachable))
