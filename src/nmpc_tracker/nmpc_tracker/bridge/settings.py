"""A vehicle, its trip and its driver. Each field is also a parameter of the bridge node."""

import json
import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from intersection_core.errors import InputError
from intersection_core.settings import Settings, setting
from intersection_core.stretch import Stretch, checked_stretches
from intersection_core.topics import is_namespace
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec

DRIVES = ("ackermann", "twist")
STEERING_SOURCES = ("yaw_rate", "command", "joints")

# Safety rests on these figures, so no real vehicle gets another's by default.
_REQUIRED = math.nan
_OF_STEERED_WHEELS = ("wheelbase", "max_steer_deg", "max_steer_rate")
_OFFSETS = (-100.0, 100.0)


@dataclass(frozen=True, kw_only=True)
class BridgeSettings(Settings):
    length: float = setting(_REQUIRED, "Metres, from bumper to bumper.")
    width: float = setting(_REQUIRED, "Metres.")
    wheelbase: float = setting(_REQUIRED, "Metres.")
    rear_overhang: float = setting(_REQUIRED, "Metres from the rear axle to the rear bumper.")
    max_speed: float = setting(_REQUIRED, "Metres a second.")
    max_accel: float = setting(_REQUIRED, "m/s^2.")
    max_decel: float = setting(_REQUIRED, "m/s^2 that the brakes always give.")
    max_steer_deg: float = setting(_REQUIRED, "Degrees, at the front wheels.")
    max_steer_rate: float = setting(_REQUIRED, "rad/s.")
    max_lateral_accel: float = setting(_REQUIRED, "m/s^2.")
    actuator_lag: float = setting(_REQUIRED, "Seconds by which speed follows a ramped command.")
    position_noise: float = setting(0.0, "Metres; standard deviation of the odometry.")
    yaw_noise: float = setting(0.0, "Radians; standard deviation of the odometry.")
    speed_noise: float = setting(0.0, "Metres a second; standard deviation of the odometry.")
    steer_lag: float = setting(0.0, "Seconds: the time constant of the steering.")
    steer_delay: float = setting(0.0, "Seconds before the wheels begin to follow a command.")
    odometry_age: float = setting(0.0, "Seconds from a measurement until the bridge has it.")
    least_speed: float = setting(0.0, "m/s. A smaller speed command does not move the vehicle.")
    driver_timeout: float = setting(0.0, "Seconds for which the driver keeps its last command.")
    max_yaw_rate: float = setting(0.0, "rad/s, for a differential drive, which has no wheelbase.")

    path: str = setting("", "Points as text, '[[x, y], ...]'. If empty, publish `path` yourself.")
    start: float = setting(0.0, "Roughly where it stands, in metres along its path.", 0.0)
    goal: float = setting(0.0, "Metres along its path; 0 means the path's end.", 0.0)
    leaves: bool = setting(False, "At the goal it leaves the map instead of parking.")
    stretches: str = setting("", "Limits along its path as text, '[[start, end, m/s], ...]'.")

    odometry_topic: str = setting("odom", "nav_msgs/Odometry, in the map frame.")
    pose_x: float = setting(0.0, "Metres ahead of the rear axle: the child frame.", *_OFFSETS)
    pose_y: float = setting(0.0, "Metres left of the rear axle: the child frame.", *_OFFSETS)
    pose_yaw_deg: float = setting(0.0, "That frame's turn to the left.", -360.0, 360.0)
    steering: str = setting("yaw_rate", "The angle's source.", choices=STEERING_SOURCES)
    steering_joints: str = setting("", "With steering: joints, their names, parted by commas.")
    joint_topic: str = setting("joint_states", "sensor_msgs/JointState, with steering: joints.")
    drive: str = setting("ackermann", "AckermannDriveStamped or TwistStamped.", choices=DRIVES)
    drive_topic: str = setting("drive", "Where the driver takes its commands.")

    def __post_init__(self) -> None:
        missing = [name for name, value in vars(self).items() if value != value]
        if self.max_yaw_rate:
            if given := [name for name in _OF_STEERED_WHEELS if name not in missing]:
                raise InputError(f"with max_yaw_rate it is a differential drive: omit {given[0]}")
            missing = [name for name in missing if name not in _OF_STEERED_WHEELS]
        if missing:
            raise InputError(f"the bridge needs a value for {', '.join(missing)}")
        super().__post_init__()
        if (self.steering == "joints") != bool(self.joint_names):
            raise InputError("steering_joints must be given with steering: joints, and only then")
        for name in ("odometry_topic", "joint_topic", "drive_topic"):
            if not is_namespace(getattr(self, name).removeprefix("/")):
                raise InputError(f"{name} {getattr(self, name)!r} is not a valid topic name")
        _ = self.spec, self.parsed_stretches

    @cached_property
    def spec(self) -> VehicleSpec:
        names = [field.name for field in fields(VehicleSpec) if field.name != "max_steer"]
        figures = {name: getattr(self, name) for name in names}
        return VehicleSpec(max_steer=math.radians(self.max_steer_deg), **figures)

    @cached_property
    def parsed_stretches(self) -> tuple[Stretch, ...]:
        """Their places are checked against the path once there is one."""
        listed = _parsed("stretches", self.stretches or "[]", "[[10, 30, 2.5]]")
        return checked_stretches(listed, math.inf)

    @property
    def joint_names(self) -> list[str]:
        return self.steering_joints.replace(",", " ").split()

    def trip(self, vehicle: str) -> Trip | None:
        """None when the path is left to another publisher."""
        if not self.path:
            return None
        points = _parsed(f"vehicle {vehicle}: path", self.path, "[[0, 0], [5, 0]]")
        return Trip(
            vehicle,
            points,
            self.spec,
            start=self.start,
            goal=self.goal or None,
            leaves=self.leaves,
            stretches=self.parsed_stretches,
        )


def _parsed(name: str, text: str, example: str) -> Any:
    """ROS parameters cannot be lists of lists, so those are given as text."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{name} must read like {example!r}, not {text[:60]!r}") from None
