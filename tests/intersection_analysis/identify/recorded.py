"""Write a simulated drive as `ros2 bag record` would, and read what `identify` prints."""

import io
import math
import re
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

import numpy as np
import yaml
from rosbags.typesys import get_types_from_msg

from intersection_analysis.identify.drive import Commands, Drive, Motion, Request
from intersection_analysis.identify.measure import measure
from scenario_sim.cli.main import execute
from tests.intersection_analysis.made_bags import EPOCH, TYPES, message, write_bag

ACKERMANN, TWIST = "ackermann_msgs/msg/AckermannDrive", "geometry_msgs/msg/Twist"

_FIELDS = ("steering_angle", "steering_angle_velocity", "speed", "acceleration", "jerk")
TYPES.register(get_types_from_msg("\n".join(f"float32 {name}" for name in _FIELDS), ACKERMANN))
TYPES.register(
    get_types_from_msg("std_msgs/Header header\nAckermannDrive drive", f"{ACKERMANN}Stamped")
)


def _make(kind, *values):
    return TYPES.types[kind if "/" in kind else f"geometry_msgs/msg/{kind}"](*values)


def _stamp(time):
    return _make("builtin_interfaces/msg/Time", *divmod(round(time * 1e9), 10**9))


def _header(time):
    return _make("std_msgs/msg/Header", _stamp(time), "odom")


def _twist(forward, leftward, yaw_rate):
    return _make(TWIST, _make("Vector3", forward, leftward, 0), _make("Vector3", 0, 0, yaw_rate))


def odometry_entries(odometry, topic="/car/odom", epoch=EPOCH, stamp=None, yaw_rate=True):
    """`stamp` makes the stamp from the times of measurement and arrival."""
    unknown = np.zeros(36)
    for arrival, (time, x, y, yaw, forward, leftward, turning) in odometry:
        turn = _make("Quaternion", 0, 0, math.sin(yaw / 2), math.cos(yaw / 2))
        pose = _make("Pose", _make("Point", x + 690_000, y + 5_400_000, 0), turn)
        content = _make(
            "nav_msgs/msg/Odometry",
            _header(stamp(time, arrival) if stamp else epoch + time),
            "base_link",
            _make("PoseWithCovariance", pose, unknown),
            _make("TwistWithCovariance", _twist(forward, leftward, turning * yaw_rate), unknown),
        )
        yield topic, epoch + arrival, content


def command_entries(commands, kind, topic="/car/drive", epoch=EPOCH, stamped=True):
    for time, speed, turn in commands:
        content = (
            _twist(speed, 0, turn) if TWIST in kind else _make(ACKERMANN, turn, 0, speed, 0, 0)
        )
        if kind.endswith("Stamped"):
            content = _make(kind, _header((epoch + time) * stamped), content)
        yield topic, epoch + time, content


def clock_entries(times):
    for time in times:
        yield "/clock", time, message("rosgraph_msgs/msg/Clock", clock=_stamp(time))


def bag_of(folder, recording, kind=ACKERMANN + "Stamped", **storage):
    commands, odometry = recording
    entries = [*odometry_entries(odometry), *command_entries(commands, kind)]
    return write_bag(folder / "drive", entries, **storage)


def findings_of(recording, kind="AckermannDrive", **options):
    """With no bag and no plot, which take longer than the fit."""
    commands, odometry = recording
    arrivals, readings = (np.array(column) for column in zip(*odometry, strict=True))
    times, headings, speeds = readings[:, [0, 3, 4]].T
    motion = Motion("odom", times, readings[:, 1:3], headings, speeds, arrivals - times)
    drive = Drive(motion, Commands("drive", kind, *np.transpose(commands)), [])
    return measure(drive, Request(**options))


@dataclass
class Printed:
    status: int
    text: str
    error: str

    @property
    def figures(self):
        (section,) = yaml.safe_load(self.text).values()
        return section["ros__parameters"]

    @property
    def missing(self):
        return set(re.findall(r"^#   (\w+): ", self.text.partition("NOT MEASURED")[2], re.M))

    @property
    def remarks(self):
        return " ".join(self.text.replace("#", " ").split())


def identify(bag, *options):
    out, error = io.StringIO(), io.StringIO()
    plot = [] if "--plot" in options else ["--plot", f"{bag}.svg", "--overwrite"]
    with redirect_stdout(out), redirect_stderr(error):
        status = execute(["identify", str(bag), *plot, *map(str, options)])
    return Printed(status, out.getvalue(), error.getvalue())
