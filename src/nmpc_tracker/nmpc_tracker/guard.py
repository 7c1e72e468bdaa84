"""The last check on a command. It holds whatever the solver returned.

A command may act for two periods if no other follows, and the one before it may still act during
the first. With actuator lag, `speed` is the one that the vehicle would settle at with no more
input, and `room` is less the distance that the lag adds: those two behave as if there were no lag.
"""

import math
from typing import Final

from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.extremes import least, most
from intersection_core.progress import PathFix
from intersection_core.speed_limits import top_speed
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.openings import Barriers

# metres for a car, for what the arithmetic leaves out: rounding, the last crawl
_RESERVE: Final = 0.005
_STEER_SLACK: Final = 0.02  # rad


def accel_within_limits(
    spec: VehicleSpec,
    speed: float,
    steer: float,
    accel: float,
    previous: tuple[float, float],
    speed_limit: float,
) -> float:
    """The nearest within the limits on itself, on speed and on lateral acceleration."""
    grip = spec.max_lateral_accel * spec.wheelbase
    turning = most(abs(steer), abs(steer + previous[1] * CONTROL_PERIOD), 1e-9)
    fastest = top_speed(spec, min(speed_limit, math.sqrt(grip / abs(math.tan(turning)))))
    if spec.max_yaw_rate:
        fastest = min(
            fastest, top_speed(spec, spec.max_yaw_rate * spec.wheelbase / math.tan(turning))
        )
    gap = (fastest - speed) / CONTROL_PERIOD
    # The gap is closed over three periods, so that the bound for a late command seldom binds.
    accel = least(min(accel, spec.max_accel), gap / 3, gap - max(previous[0], 0.0))
    return max(accel, -spec.max_decel)


def widest_steer(
    spec: VehicleSpec, speed: float, accel: float, previous_accel: float, needed: float
) -> float:
    """The angle that keeps to the lateral limit until the command expires.

    Mere doubt in the speed never withholds what the path has `needed`: the vehicle would run wide.
    """
    grip = spec.max_lateral_accel * spec.wheelbase
    speed += (max(accel, 0.0) + most(accel, previous_accel, 0.0)) * CONTROL_PERIOD
    if spec.max_yaw_rate:
        grip = min(grip, spec.max_yaw_rate * spec.wheelbase * max(speed, 1e-9))
    likely, fastest = math.atan2(grip, speed * speed), speed + spec.speed_doubt
    surely = likely if fastest == speed else math.atan2(grip, fastest * fastest)
    return min(spec.max_steer, max(surely, min(likely, abs(needed) + 2 * _STEER_SLACK)))


def steer_rate_within(
    spec: VehicleSpec, steer: float, rate: float, previous_rate: float, widest: float
) -> float:
    """The nearest that keeps the wheels within `widest`."""
    left, right = (widest - steer) / CONTROL_PERIOD, (-widest - steer) / CONTROL_PERIOD
    high = least(left, left / 2, left - previous_rate)
    low = most(right, right / 2, right - previous_rate)
    rate = max(min(rate, high), low) if low <= high else (low + high) / 2
    return max(min(rate, spec.max_steer_rate), -spec.max_steer_rate)


def sparing_the_tail(
    trip: Trip, fix: PathFix, along: float, steer: float, rate: float, margin: float
) -> float:
    """The nearest steering rate at which turning towards the path keeps the tail in the margin.

    `along` is the path's own angle. With a curvature k beyond that, and a heading h towards the
    path, a tail of length r first swings out by (r k - h)^2 / 2 k.
    """
    spec, tail, margin = trip.spec, trip.spec.rear_overhang, max(margin, trip.spec.least_stray)
    aside = fix.lateral_error - tail * math.sin(fix.heading_error)
    if not tail or abs(aside) <= margin / 2:
        return rate
    side, room = math.copysign(1.0, aside), max(margin - abs(aside), 0.0) / 2
    inward = -side * fix.heading_error * tail
    sharpest = max(inward + room + math.sqrt(max(room * (room + 2 * inward), 0.0)), abs(inward))
    bound = math.atan(math.tan(along) - side * spec.wheelbase * sharpest / tail**2)
    return side * max(side * rate, side * (bound - steer) / CONTROL_LIFETIME)


def within_room(
    spec: VehicleSpec,
    speed: float,
    room: float,
    accel: float,
    previous_accel: float,
    barriers: Barriers | None = None,
) -> float:
    """The highest acceleration up to `accel` after which full braking keeps to the grant.

    `speed` is a bound on the true one.
    """
    if stops_within(spec, speed, room, (accel, previous_accel), barriers):
        return accel
    safe, unsafe = -spec.max_decel, accel
    if not stops_within(spec, speed, room, (safe, previous_accel), barriers):
        return safe
    for _ in range(12):
        middle = (safe + unsafe) / 2
        if stops_within(spec, speed, room, (middle, previous_accel), barriers):
            safe = middle
        else:
            unsafe = middle
    return safe


def speed_to_stand_in(spec: VehicleSpec, seconds: float) -> float:
    """The highest at the end of a command's life."""
    return spec.max_decel * (seconds - CONTROL_LIFETIME - spec.response_time - spec.fading_time)


def within_time(
    spec: VehicleSpec, speed: float, seconds: float, accel: float, previous_accel: float
) -> float:
    """The highest acceleration up to `accel` after which full braking ends in so many seconds."""
    highest = speed_to_stand_in(spec, seconds)
    if not highest >= spec.creep_speed:
        return -spec.max_decel
    gap, second = highest - speed, CONTROL_LIFETIME - CONTROL_PERIOD
    late = (gap - previous_accel * CONTROL_PERIOD) / second
    return max(least(accel, gap / CONTROL_LIFETIME, late), -spec.max_decel)


def stops_within(
    spec: VehicleSpec,
    speed: float,
    room: float,
    accels: tuple[float, float],
    barriers: Barriers | None,
) -> bool:
    """Whether the worst case of a command and the one before ends within `room`, and is behind
    each barrier for as long as that stands."""
    rolled, highest, speed = _until_it_brakes(spec, speed, accels[0], accels[1])
    spare = highest * spec.driver_timeout + _RESERVE * spec.scale
    if rolled + speed * speed / (2 * spec.max_decel) + spare > room:
        return False
    if barriers is None:
        return True
    decel = spec.max_decel
    for barrier in range(barriers.count):
        seconds = barriers.seconds(barrier)
        braking = min(max(seconds - CONTROL_LIFETIME, 0.0), speed / decel)
        driven = min(seconds * highest, rolled) + braking * (speed - decel / 2 * braking)
        if not barriers.room(barrier) - driven >= spare:
            return False
    return True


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


def _until_it_brakes(
    spec: VehicleSpec, speed: float, accel: float, previous_accel: float
) -> tuple[float, float, float]:
    """At worst: the distance over a command's life, the highest speed in it, and the last."""
    distance, highest, creep = 0.0, speed, spec.creep_speed
    for period in range(2):
        rate = accel if period else max(accel, previous_accel)
        duration = CONTROL_LIFETIME - CONTROL_PERIOD if period else CONTROL_PERIOD
        if creep and rate > -spec.max_decel and (speed or rate > 0):
            # Short of full brakes, it is kept at its creep speed.
            begin, end = max(speed, creep), max(speed + rate * duration, creep)
            speed, rate = begin, (end - begin) / duration
        if speed + rate * duration < 0:
            duration = -speed / rate
        distance += (speed + rate * duration / 2) * duration
        speed = max(speed + rate * duration, 0.0)
        highest = speed if speed > highest else highest
    return distance, highest, speed
