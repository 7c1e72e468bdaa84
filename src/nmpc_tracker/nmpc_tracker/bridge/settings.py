"""A vehicle, its trip and its driver. Each field is also a parameter of the bridge node."""

import json
import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from intersection_core.errors import InputError
from intersection_core.settings import Settings, setting
from intersection_core.stretch import Stretch, checked_stretches
from intersection_core.topics import PATH, PLAN, is_namespace
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec

DRIVES = ("ackermann", "twist", "ackermann_unstamped", "twist_unstamped")
ACCELERATIONS = ("limit", "signed")
STEERING_SOURCES = ("yaw_rate", "command", "joints")

# Safety rests on these figures, so no real vehicle gets another's by default.
_REQUIRED = math.nan
_OF_STEERED_WHEELS = ("wheelbase", "max_steer_deg", "max_steer_rate")
_OFFSETS = (-100.0, 100.0)
_NAV2_PLAN = "plan"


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
    hardest_decel: float = setting(0.0, "m/s^2: the most that it can ever slow down; 0 if unknown.")

    path: str = setting("", "Points as text, '[[x, y], ...]'. If empty, publish `path` yourself.")
    start: float = setting(0.0, "Roughly where it stands, in metres along its path.", 0.0)
    goal: float = setting(0.0, "Metres along its path; 0 means the path's end.", 0.0)
    leaves: bool = setting(False, "At the goal it leaves the map instead of parking.")
    stretches: str = setting("", "Limits along its path as text, '[[start, end, m/s], ...]'.")
    outside: bool = setting(False, "Its start is off the road: it waits there until it is let in.")
    plan_topic: str = setting(_NAV2_PLAN, "Without `path`: where a planner such as Nav2 sends it.")
    path_tolerance: float = setting(0.0, "Metres within which a path is the same as before.", 0.0)

    odometry_topic: str = setting("odom", "nav_msgs/Odometry, in any frame that /tf places.")
    tf_topics: str = setting("tf, /tf", "Parted by commas, its own first. Each has a NAME_static.")
    tf_timeout: float = setting(1.0, "Seconds for which a transform counts.", 0.01, 60.0)
    pose_x: float = setting(0.0, "Metres ahead of the rear axle: the child frame.", *_OFFSETS)
    pose_y: float = setting(0.0, "Metres left of the rear axle: the child frame.", *_OFFSETS)
    pose_yaw_deg: float = setting(0.0, "That frame's turn to the left.", -360.0, 360.0)
    steering: str = setting("yaw_rate", "The angle's source.", choices=STEERING_SOURCES)
    steering_joints: str = setting("", "With steering: joints, their names, parted by commas.")
    joint_topic: str = setting("joint_states", "sensor_msgs/JointState, with steering: joints.")
    drive: str = setting("ackermann", "The message that the driver takes.", choices=DRIVES)
    drive_topic: str = setting("drive", "Where the driver takes its commands.")
    acceleration: str = setting("limit", "How it reads that field.", choices=ACCELERATIONS)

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
        if self.acceleration == "signed" and self.takes_twists:
            raise InputError(f"acceleration: signed needs an Ackermann drive, not {self.drive}")
        if self.outside and not self.path:
            raise InputError("outside needs a path, whose start is where the vehicle waits")
        if self.path and self.plan_topic not in ("", _NAV2_PLAN):
            raise InputError("give either path or plan_topic")
        if 0 < self.path_tolerance < self.width / 20:
            raise InputError("path_tolerance must be 0, or at least a twentieth of the width")
        self._check_topics()
        _ = self.spec, self.parsed_stretches

    def _check_topics(self) -> None:
        named = [(n, getattr(self, n)) for n in ("odometry_topic", "joint_topic", "drive_topic")]
        named += [("plan_topic", self.plan_topic)] if self.plan_topic else []
        for name, topic in (*named, *(("tf_topics", each) for each in self.tf_topic_names)):
            if not is_namespace(topic.removeprefix("/")):
                raise InputError(f"{name} {topic!r} is not a valid topic name")
        if self.plan_topic in (PLAN, PATH):
            raise InputError(f"plan_topic cannot be {self.plan_topic}, which is this project's own")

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

    @property
    def tf_topic_names(self) -> list[str]:
        return self.tf_topics.replace(",", " ").split()

    @property
    def takes_twists(self) -> bool:
        return self.drive.startswith("twist")

    def trip(self, vehicle: str) -> Trip | None:
        """None when the path is left to another publisher."""
        if not self.path:
            return None
        points = _parsed(f"vehicle {vehicle}: path", self.path, "[[0, 0], [5, 0]]")
        return self.trip_along(vehicle, points)

    def trip_along(self, vehicle: str, points: ArrayLike) -> Trip:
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
