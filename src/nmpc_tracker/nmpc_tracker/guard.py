"""The last check on a command. It holds whatever the solver returned.

A command may act for two periods if no other follows, and the one before it may still act during
the first. With actuator lag, `speed` is the one that the vehicle would settle at with no more
input, and `room` is less the distance that the lag adds: those two behave as if there were no lag.
"""

import math

from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD, NOISE_SIGMAS
from intersection_core.progress import PathFix
from intersection_core.speed_limits import top_speed
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec

_RESERVE = 0.005  # metres, for what the arithmetic below leaves out: rounding, and the last crawl
_STEER_SLACK = 0.02  # rad


def within_limits(
    spec: VehicleSpec,
    speed: float,
    steer: float,
    command: tuple[float, float],
    previous: tuple[float, float],
    speed_limit: float = math.inf,
) -> tuple[float, float]:
    """The nearest command within the limits on inputs, speed, steering and lateral acceleration."""
    grip = spec.max_lateral_accel * spec.wheelbase
    doubt = NOISE_SIGMAS * spec.speed_noise
    turning = max(abs(steer), abs(steer + previous[1] * CONTROL_PERIOD), 1e-9)
    fastest = min(top_speed(spec, speed_limit), math.sqrt(grip / abs(math.tan(turning))) - doubt)
    gap = (fastest - speed) / CONTROL_PERIOD
    # The gap is closed over three periods, so that the bound for a late command seldom binds.
    accel = min(command[0], spec.max_accel, gap / 3, gap - max(previous[0], 0.0))
    accel = max(accel, -spec.max_decel)

    fastest = speed + doubt + max(accel, 0.0) * CONTROL_PERIOD
    fastest += max(accel, previous[0], 0.0) * CONTROL_PERIOD
    widest = min(spec.max_steer, math.atan2(grip, fastest * fastest))
    left, right = (widest - steer) / CONTROL_PERIOD, (-widest - steer) / CONTROL_PERIOD
    most = min(left, left / 2, left - previous[1])
    least = max(right, right / 2, right - previous[1])
    steer_rate = max(min(command[1], most), least) if least <= most else (least + most) / 2
    return accel, max(min(steer_rate, spec.max_steer_rate), -spec.max_steer_rate)


def within_room(
    spec: VehicleSpec, speed: float, room: float, accel: float, previous_accel: float
) -> float:
    """The highest acceleration up to `accel` after which full braking stops within `room`.

    `speed` is a bound on the true one.
    """
    room -= _RESERVE
    if _worst_distance(spec, speed, accel, previous_accel) <= room:
        return accel
    if room <= 0:
        return -spec.max_decel
    safe, unsafe = -spec.max_decel, accel
    for _ in range(12):
        middle = (safe + unsafe) / 2
        if _worst_distance(spec, speed, middle, previous_accel) <= room:
            safe = middle
        else:
            unsafe = middle
    return safe


def turn_before_driving_off(trip: Trip, fix: PathFix, steer: float, margin: float) -> float:
    """The steering rate for a standing vehicle whose front would swing out of the margin; or 0."""
    spec = trip.spec
    aside = fix.lateral_error + spec.front * math.sin(fix.heading_error)
    if abs(aside) <= max(margin, spec.least_stray) / 2:
        return 0.0
    turn = _level_steer(trip, fix) - steer
    if turn * math.copysign(1.0, aside) > -_STEER_SLACK:
        return 0.0
    return math.copysign(min(abs(turn) / CONTROL_LIFETIME, spec.max_steer_rate), turn)


def stray_in_joining(trip: Trip, fix: PathFix, speed: float, steer: float) -> float:
    """How far to the side a moving body gets before its wheels have caught up with the path."""
    spec, travel = trip.spec, speed * CONTROL_PERIOD
    most_turn = spec.max_steer_rate * CONTROL_PERIOD
    worst = spec.stray(fix.lateral_error, fix.heading_error)
    for _ in range(math.ceil(2 * spec.max_steer / most_turn)):
        turn = _level_steer(trip, fix) - steer
        if abs(turn) <= most_turn:
            break
        progress, lateral, heading = fix
        along = trip.path.steer(progress + travel / 2, spec.wheelbase)
        heading += travel * (math.tan(steer) - math.tan(along)) / spec.wheelbase
        fix = PathFix(progress + travel, lateral + travel * math.sin(heading), heading)
        steer += math.copysign(most_turn, turn)
        worst = max(worst, spec.stray(fix.lateral_error, fix.heading_error))
    return worst


def _level_steer(trip: Trip, fix: PathFix) -> float:
    """The angle at which the front moves parallel to the path."""
    spec = trip.spec
    along = math.tan(trip.path.steer(fix.progress, spec.wheelbase))
    level = math.atan(along - math.sin(fix.heading_error) * spec.wheelbase / spec.front)
    return max(min(level, spec.max_steer), -spec.max_steer)


def _worst_distance(spec: VehicleSpec, speed: float, accel: float, previous_accel: float) -> float:
    distance = 0.0
    for rate, duration in (
        (max(accel, previous_accel), CONTROL_PERIOD),
        (accel, CONTROL_LIFETIME - CONTROL_PERIOD),
    ):
        if speed + rate * duration < 0:
            duration = -speed / rate
        distance += (speed + rate * duration / 2) * duration
        speed = max(speed + rate * duration, 0.0)
    return distance + speed * speed / (2 * spec.max_decel)
