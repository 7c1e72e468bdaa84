"""A vehicle's size, limits and sensors."""

import math
from dataclasses import InitVar, dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import (
    CONTROL_LIFETIME,
    NOISE_SIGMAS,
    SIDE_SMOOTHING,
    STOP_TOLERANCE,
)
from intersection_core.errors import InputError
from intersection_core.straying import stray

OPTIONAL_FIGURES = (
    *("steer_lag", "steer_delay", "odometry_age", "least_speed"),
    *("driver_timeout", "max_yaw_rate"),
)
"""The fields that say nothing at 0. Older files and messages lack them."""

STEERING_FIGURES = ("wheelbase", "max_steer", "max_steer_rate")
"""The fields that follow from `max_yaw_rate` for a differential drive."""

_NOISES = ("position_noise", "yaw_noise", "speed_noise")
_MAY_BE_ZERO = {"rear_overhang", "actuator_lag", "hardest_decel", *_NOISES, *OPTIONAL_FIGURES}
_SMALLEST, _LARGEST = 1e-3, 1e3
_LONGEST = {"steer_lag": 1.0, "steer_delay": 1.0, "odometry_age": 1.0, "driver_timeout": 10.0}
_LONGEST_STEERING = 2.0  # seconds; the NMPC looks no further ahead
_CREEP = 0.02  # m/s
_DEAD_BAND_HEADROOM = 1.3
_FULL_SIZE = 3.0  # metres of length from which the tolerances are those of a car
_PIVOTING = math.radians(80.0)
_LEAST_STRAY = 1 / 12  # in widths


class Body(NamedTuple):
    """All that decides what ground a vehicle takes up."""

    front: float
    rear: float
    width: float
    side_doubt: float

    @property
    def outline(self) -> Floats:
        half, rear = self.width / 2, -self.rear
        return np.array([[rear, -half], [self.front, -half], [self.front, half], [rear, half]])

    def reserved_outline(self, margin: float) -> Floats:
        """Grown by the margin and the doubt. Along its path, progress holds the doubt."""
        growth = np.array([margin, margin + self.side_doubt])
        return np.asarray(self.outline + growth * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]))


@dataclass(frozen=True, kw_only=True)
class VehicleSpec:
    """SI units and radians. The defaults are the paper's car.

    A `max_yaw_rate` makes it a differential drive. Its `wheelbase`, `max_steer` and
    `max_steer_rate` are then replaced by those of a bicycle that moves as it can.
    """

    length: float = 4.5
    width: float = 1.8
    wheelbase: float = 2.5
    rear_overhang: float = 1.0
    max_speed: float = 3.0
    max_accel: float = 3.0
    max_decel: float = 4.0
    max_steer: float = math.radians(40.0)
    max_steer_rate: float = 0.4
    max_lateral_accel: float = 3.0
    actuator_lag: float = 0.0
    position_noise: float = 0.0
    yaw_noise: float = 0.0
    speed_noise: float = 0.0
    steer_lag: float = 0.0
    steer_delay: float = 0.0
    odometry_age: float = 0.0
    least_speed: float = 0.0
    driver_timeout: float = 0.0
    max_yaw_rate: float = 0.0
    hardest_decel: float = 0.0
    """The most that it can ever slow down. With 0 that is unknown, and it may stop dead."""

    _undeclared: InitVar[float] = 0.0
    """The `hardest_decel` that `as_in_a_scenario` filled in. `replace` hands it on."""

    def __post_init__(self, _undeclared: float) -> None:
        # Comparisons with NumPy's scalars give its own booleans, which compiled code refuses.
        for name, value in vars(self).items():
            if isinstance(value, np.generic | np.ndarray):
                object.__setattr__(self, name, float(value))
        if _undeclared and self.hardest_decel == _undeclared:
            for name in ("hardest_decel", "_undeclared"):
                object.__setattr__(self, name, max(_undeclared, self.max_decel))
        elif self.hardest_decel == math.inf:
            object.__setattr__(self, "hardest_decel", 0.0)
        if self.max_yaw_rate:
            self._check_ranges(skipped=STEERING_FIGURES)
            self._steer_as_a_bicycle()
        if not math.radians(1) <= self.max_steer < math.pi / 2:
            angle = math.degrees(self.max_steer)
            raise InputError(f"max_steer must be from 1 to under 90 degrees, not {angle:g}")
        self._check_ranges()
        if self.max_yaw_rate and self.rear_overhang >= self.length:
            raise InputError(f"length {self.length:g} must be more than rear_overhang")
        if not self.max_yaw_rate and self.rear_overhang + self.wheelbase > self.length + 1e-9:
            raise InputError(
                f"length {self.length:g} is less than wheelbase {self.wheelbase:g} "
                f"plus rear_overhang {self.rear_overhang:g}"
            )
        if 0 < self.hardest_decel < self.max_decel:
            raise InputError(
                f"hardest_decel {self.hardest_decel:g} must be at least max_decel "
                f"{self.max_decel:g}, which its brakes are sure to give"
            )
        if self.steering_time > _LONGEST_STEERING:
            raise InputError(
                f"steer_lag, steer_delay and odometry_age may add up to {_LONGEST_STEERING:g} s, "
                f"not {self.steering_time:g}"
            )
        if self.least_speed and self.least_speed + self.speed_doubt >= self.max_speed:
            noise = " by more than the doubt in the speed" if self.speed_noise else ""
            raise InputError(
                f"least_speed {self.least_speed:g} must be under max_speed "
                f"{self.max_speed:g}{noise}"
            )

    def as_in_a_scenario(self) -> "VehicleSpec":
        """A copy that never slows harder than `max_decel`, even if `replace` raises that."""
        return replace(self, hardest_decel=self.max_decel, _undeclared=self.max_decel)

    def _check_ranges(self, skipped: tuple[str, ...] = ()) -> None:
        for name in (field.name for field in fields(self) if field.name not in skipped):
            value = getattr(self, name)
            least, most = 0.0 if name in _MAY_BE_ZERO else _SMALLEST, _LONGEST.get(name, _LARGEST)
            if not least <= value <= most:
                raise InputError(f"{name} must be from {least:g} to {most:g}, not {value}")

    def _steer_as_a_bicycle(self) -> None:
        wheelbase = self.width / 2
        # One that cannot go slower than some speed cannot turn on the spot either.
        widest = math.atan2(self.max_yaw_rate * wheelbase, self.creep_speed)
        figures = wheelbase, min(widest, _PIVOTING), 2 * self.max_yaw_rate
        for name, value in zip(STEERING_FIGURES, figures, strict=True):
            object.__setattr__(self, name, value)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.figures)

    @cached_property
    def figures(self) -> tuple[float, ...]:
        """Its fields, in their order."""
        return tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def body(self) -> Body:
        return Body(self.front, self.rear_overhang, self.width, self.side_doubt)

    @cached_property
    def front(self) -> float:
        """From the rear axle to the front bumper."""
        return self.length - self.rear_overhang

    @cached_property
    def scale(self) -> float:
        """1 for a car or anything longer. Tolerances shrink with it."""
        return min(self.length / _FULL_SIZE, 1.0)

    @cached_property
    def steering_time(self) -> float:
        """Seconds that a steering command takes to show in the states."""
        return self.steer_lag + self.steer_delay + self.odometry_age

    @cached_property
    def steers_slowly(self) -> bool:
        return self.steering_time > 0

    @cached_property
    def response_time(self) -> float:
        """Seconds for which it may roll on, beyond a control's life, before its brakes tell."""
        return self.actuator_lag + self.odometry_age + self.driver_timeout

    @cached_property
    def fading_time(self) -> float:
        """Seconds beyond `response_time` in which the last of a lagging speed dies away."""
        lags = math.log(max(3 * self.max_decel * self.actuator_lag / _CREEP, math.e))
        return (lags - 1) * self.actuator_lag

    @property
    def settling_time(self) -> float:
        """Seconds after which a lagging speed has all but reached its set point."""
        return 5 * self.actuator_lag

    @cached_property
    def creep_speed(self) -> float:
        """The least that it is asked for. A dead band shifts with the battery and the floor."""
        return min(
            _DEAD_BAND_HEADROOM * self.least_speed, max(self.max_speed - self.speed_doubt, 0.0)
        )

    @cached_property
    def least_step(self) -> float:
        """The room that it needs to move at all, if it cannot creep."""
        rolling = self.creep_speed * (CONTROL_LIFETIME + self.driver_timeout)
        return rolling + self.creep_speed**2 / (2 * self.max_decel)

    @cached_property
    def stop_tolerance(self) -> float:
        """Without noise, it comes to rest at most this far short of where it may go."""
        return STOP_TOLERANCE * self.scale + self.least_step

    @cached_property
    def allowance(self) -> float:
        """How far measured progress may be from the truth."""
        return NOISE_SIGMAS * self.position_noise

    @cached_property
    def slack(self) -> float:
        """How far short of its clearance a waiting vehicle may seem to the planner.

        The tracker keeps one allowance in hand, and the planner takes off another.
        """
        return self.stop_tolerance + 2.0 * self.allowance

    @cached_property
    def speed_doubt(self) -> float:
        """How far the measured speed may be from the truth."""
        return NOISE_SIGMAS * self.speed_noise

    @cached_property
    def rest_speed(self) -> float:
        """The measured speed up to which the vehicle counts as standing."""
        return _CREEP * math.sqrt(self.scale) + self.speed_doubt

    @property
    def outline(self) -> Floats:
        """The body's corners (4, 2), from the rear axle with x forward."""
        return self.body.outline

    @cached_property
    def side_doubt(self) -> float:
        """How far an end of the body may be from where the average of a few poses puts it."""
        noise = math.hypot(self.position_noise, self.yaw_noise * self.front)
        return NOISE_SIGMAS * noise * math.sqrt(SIDE_SMOOTHING / (2 - SIDE_SMOOTHING))

    @cached_property
    def least_stray(self) -> float:
        """A smaller margin stops nobody sooner than this, as no controller tracks to zero."""
        return _LEAST_STRAY * self.width

    def reserved_outline(self, margin: float) -> Floats:
        return self.body.reserved_outline(margin)

    def pose_tolerance(self, margin: float) -> float:
        """How far a pose may be from where the one before it leads. Both have their noise."""
        return max(max(margin, self.least_stray) + self.allowance, 1.5 * self.allowance)

    def stray(self, lateral_error: float, heading_error: float) -> float:
        """How far to the side the further end of the body is."""
        return stray(self.front, self.rear_overhang, lateral_error, heading_error)

    def is_astray(self, lateral_error: float, heading_error: float, margin: float) -> bool:
        """Whether one pose is further to the side than the margin and its noise explain."""
        return self.stray(lateral_error, heading_error) > self.most_stray(margin)

    def most_stray(self, margin: float) -> float:
        noise = self.allowance + NOISE_SIGMAS * self.yaw_noise * self.front
        return max(margin, self.least_stray) + noise


def place(outlines: Floats, poses: Floats) -> Floats:
    """Move outlines (..., k, 2) to poses (..., 3) of x, y and yaw."""
    cos, sin = np.cos(poses[..., 2:3]), np.sin(poses[..., 2:3])
    ahead, left = outlines[..., 0], outlines[..., 1]
    x = poses[..., 0:1] + ahead * cos - left * sin
    y = poses[..., 1:2] + ahead * sin + left * cos
    return np.stack([x, y], axis=-1)
