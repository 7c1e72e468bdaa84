"""From what a driver measures to the state at the rear axle."""

import math
from typing import NamedTuple

import numpy as np
from transforms3d.quaternions import quat2mat

from intersection_core.angles import wrap
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD, FRAME
from intersection_core.errors import InputError
from intersection_core.messages import VehicleState
from nmpc_tracker.bridge.settings import BridgeSettings
from nmpc_tracker.bridge.transforms import Transforms

_TRIM_DISTANCE = 2.0  # wheelbases of travel over which the yaw rate corrects the estimate


class Odometry(NamedTuple):
    """What counts of nav_msgs/Odometry. The velocities are in the child frame."""

    time: float
    x: float
    y: float
    orientation: tuple[float, float, float, float]
    """A quaternion, w first."""
    forward_speed: float
    leftward_speed: float
    yaw_rate: float
    frame: str = FRAME
    z: float = 0.0


class Sensors:
    def __init__(self, settings: BridgeSettings) -> None:
        self._settings = settings
        self.transforms = Transforms(settings.tf_timeout)
        self._joints = (-math.inf, 0.0)  # time and angle
        self._trim, self._axes = 0.0, np.eye(3)
        self._time = -math.inf

    def receive_joints(self, time: float, angles: dict[str, float]) -> None:
        """Joint states that lack a steering joint come from another part of the vehicle."""
        names = self._settings.joint_names
        if names and all(name in angles for name in names):
            self._joints = time, sum(angles[name] for name in names) / len(names)

    def state(self, odometry: Odometry, now: float, commanded_steer: float) -> VehicleState:
        """Raises InputError, with the reason, for odometry that must not be used."""
        settings = self._settings
        odometry = odometry._replace(yaw_rate=0.0) if math.isnan(odometry.yaw_rate) else odometry
        _check(odometry, now, settings.odometry_age)
        turned = math.radians(settings.pose_yaw_deg)
        into_map = self.transforms.into_map(odometry.frame, now)
        axes = quat2mat(odometry.orientation)
        x, y = (into_map[:2] @ (odometry.x, odometry.y, odometry.z, 1.0)).tolist()
        yaw = wrap(_yaw_of(into_map[:3, :3] @ axes) - turned)
        cos, sin = math.cos(yaw), math.sin(yaw)
        elapsed = odometry.time - self._time
        if not odometry.yaw_rate and 0 < elapsed <= CONTROL_LIFETIME:
            # Some localisers leave it out. The poses tell it, in a frame that no correction moves.
            odometry = odometry._replace(yaw_rate=_yaw_of(self._axes.T @ axes) / elapsed)
        elif not odometry.yaw_rate:
            elapsed = 0.0
        self._time, self._axes = odometry.time, axes
        speed = (
            odometry.forward_speed * math.cos(turned)
            - odometry.leftward_speed * math.sin(turned)
            + odometry.yaw_rate * settings.pose_y
        )
        return VehicleState(
            time=odometry.time,
            x=x - settings.pose_x * cos + settings.pose_y * sin,
            y=y - settings.pose_x * sin - settings.pose_y * cos,
            yaw=yaw,
            speed=speed,
            steer=self._steer(odometry, speed, commanded_steer, elapsed),
        )

    def _steer(self, odometry: Odometry, speed: float, commanded: float, elapsed: float) -> float:
        if self._settings.steering == "joints":
            time, angle = self._joints
            if abs(odometry.time - time) > CONTROL_LIFETIME or not math.isfinite(angle):
                names = self._settings.steering_joints
                raise InputError(f"there is no fresh, finite angle of the steering joints {names}")
            return angle
        spec = self._settings.spec
        elapsed = min(max(elapsed, 0.0), CONTROL_PERIOD)
        # Where steering is slow, the tracker learns its errors, and tells them from its lateness.
        trims = self._settings.steering == "yaw_rate" and not spec.steers_slowly
        if trims and speed > spec.rest_speed:
            # Weighted by distance, because at a crawl the yaw rate is mostly noise.
            weight = 1 - math.exp(-speed * elapsed / (_TRIM_DISTANCE * spec.wheelbase))
            seen = math.atan(spec.wheelbase * odometry.yaw_rate / speed)
            self._trim += weight * (seen - commanded - self._trim)
        return commanded + self._trim


def _yaw_of(axes: Floats) -> float:
    return math.atan2(axes[1, 0], axes[0, 0])


def _check(odometry: Odometry, now: float, declared_age: float) -> None:
    if not math.isfinite(sum((*odometry[:3], odometry.z, *odometry.orientation, *odometry[4:7]))):
        raise InputError("it holds a value that is not finite")
    if not 0.9 < math.hypot(*odometry.orientation) < 1.1:
        raise InputError("its orientation is not a unit quaternion")
    age = now - odometry.time
    if age > CONTROL_LIFETIME + declared_age:
        raise InputError(f"it is {age:.2f} s old")
    if age < -CONTROL_PERIOD:
        raise InputError(f"its stamp is {-age:.2f} s in the future")
