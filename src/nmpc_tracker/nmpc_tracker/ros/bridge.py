"""The bridge node: a shell around `Bridge`, for the vehicle whose namespace it runs in."""

import time
from dataclasses import asdict
from typing import Any

from geometry_msgs.msg import TwistStamped
from intersection_msgs import msg
from nav_msgs.msg import Odometry as OdometryMessage
from nav_msgs.msg import Path as PathMessage
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from sensor_msgs.msg import JointState

from intersection_core import decoding, topics
from intersection_core.errors import InputError, naming
from intersection_core.messages import VehicleState
from intersection_core.ros import convert, diagnostics, qos
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_node
from nmpc_tracker.bridge.actuators import COMMAND_PERIOD, DriveCommand
from nmpc_tracker.bridge.bridge import Bridge
from nmpc_tracker.bridge.sensors import Odometry
from nmpc_tracker.bridge.settings import BridgeSettings

_COMPLAINT_PERIOD = 2.0  # seconds
_LAST_STOPS = round(0.5 / COMMAND_PERIOD)


class BridgeNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("bridge")
        self._vehicle = self.get_namespace().strip("/")
        if not topics.is_namespace(self._vehicle):
            raise InputError("a bridge must run in its vehicle's namespace: add -r __ns:=/NAME")
        with naming(f"vehicle {self._vehicle}"):
            self._settings = settings = read_parameters(self, BridgeSettings)
        self._bridge = Bridge(settings)
        self._drive_type = TwistStamped if settings.drive == "twist" else _ackermann_type()
        self._drive = self.create_publisher(self._drive_type, settings.drive_topic, qos.STREAM)
        self._states = self.create_publisher(msg.VehicleState, topics.STATE, qos.STREAM)
        self._announce()
        Roster(self, lambda _, trip: self._bridge.follow(trip), only=lambda ns: ns == self._vehicle)
        if settings.steering == "joints":
            self.create_subscription(JointState, settings.joint_topic, self._on_joints, qos.RECENT)
        self._odometry = self.create_subscription(
            OdometryMessage, settings.odometry_topic, self._on_odometry, qos.NEWEST
        )
        self.create_subscription(msg.ControlInput, topics.CONTROL, self._on_control, qos.NEWEST)
        # The watchdog must run whatever happens to the time of day.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(COMMAND_PERIOD, self._command, clock=steady)
        self.create_timer(_COMPLAINT_PERIOD, self._complain_if_blind, clock=steady)
        diagnostics.publish_diagnostics(self, self._health)
        if settings.leaves:
            self.get_logger().warning(
                "Past its goal the planner keeps nobody away from this vehicle, and the bridge "
                "brakes it: another controller must take over there"
            )

    def destroy_node(self) -> None:
        """Nobody will be left to ramp the speed down, so the last command is a plain stop."""
        last = self._bridge.command(self._now())
        # One alone can be lost, as nothing is resent once its publisher has gone.
        for _ in range(_LAST_STOPS):
            self._send(DriveCommand(0.0, last.steer, 0.0, self._settings.max_decel))
            time.sleep(COMMAND_PERIOD)
        super().destroy_node()

    def _announce(self) -> None:
        settings = self._settings
        if trip := settings.trip(self._vehicle):
            paths = self.create_publisher(PathMessage, topics.PATH, qos.LATCHED)
            paths.publish(convert.path_to_message(trip.points, self._now()))
        info = msg.VehicleInfo(
            header=convert.header(self._now()),
            id=self._vehicle,
            ns=self._vehicle,
            start=settings.start,
            goal=settings.goal,
            leaves=settings.leaves,
            stretches=convert.stretches_to_messages(settings.parsed_stretches),
            **asdict(settings.spec),
        )
        self.create_publisher(msg.VehicleInfo, topics.VEHICLES, qos.ROSTER).publish(info)

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _on_joints(self, message: JointState) -> None:
        angles = dict(zip(message.name, message.position, strict=False))
        self._bridge.sensors.receive_joints(decoding.time_of(message), angles)

    def _on_odometry(self, message: OdometryMessage) -> None:
        try:
            self._publish(self._bridge.receive_odometry(_odometry(message), self._now()))
        except InputError as error:
            self.get_logger().error(
                f"Refused odometry, as {error}; stopping", throttle_duration_sec=_COMPLAINT_PERIOD
            )

    def _on_control(self, message: msg.ControlInput) -> None:
        try:
            self._bridge.receive_control(decoding.control_from_message(message))
        except InputError as error:
            self.get_logger().error(
                f"Refused a control, as {error}; stopping", throttle_duration_sec=_COMPLAINT_PERIOD
            )
        self._send(self._bridge.command(self._now()))

    def _command(self) -> None:
        now = self._now()
        self._send(self._bridge.command(now))
        self._publish(self._bridge.farewell(now))

    def _complain_if_blind(self) -> None:
        if (health := self._health()).level == diagnostics.ERROR:
            self.get_logger().error(health.message)

    def _health(self) -> diagnostics.Health:
        bridge, now = self._bridge, self._now()
        if bridge.left:
            level, message = diagnostics.OK, "Has left the map"
        elif bridge.is_blind(now):
            level = diagnostics.ERROR
            message = f"No usable odometry on {self._odometry.topic_name}; stopping"
        elif not bridge.has_control(now):
            level, message = diagnostics.WARN, "No valid control; stopping"
        else:
            level, message = diagnostics.OK, "Following the tracker"
        return diagnostics.Health(level, message, self._vehicle, {})

    def _publish(self, state: VehicleState | None) -> None:
        if state:
            self._states.publish(convert.state_to_message(state))

    def _send(self, command: DriveCommand) -> None:
        header = convert.header(self._now(), f"{self._vehicle}/base_link")
        message = self._drive_type(header=header)
        if self._settings.drive == "twist":
            message.twist.linear.x, message.twist.angular.z = command.speed, command.yaw_rate
        else:
            message.drive.speed, message.drive.acceleration = command.speed, command.accel_limit
            message.drive.steering_angle = command.steer
            message.drive.steering_angle_velocity = self._settings.max_steer_rate
        self._drive.publish(message)


def _odometry(message: OdometryMessage) -> Odometry:
    pose, twist = message.pose.pose, message.twist.twist
    turn = pose.orientation
    return Odometry(
        time=decoding.time_of(message),
        x=pose.position.x,
        y=pose.position.y,
        orientation=(turn.w, turn.x, turn.y, turn.z),
        forward_speed=twist.linear.x,
        leftward_speed=twist.linear.y,
        yaw_rate=twist.angular.z,
        frame=message.header.frame_id,
    )


def _ackermann_type() -> Any:
    """Imported late: a vehicle that takes twists need not have the package."""
    try:
        from ackermann_msgs.msg import AckermannDriveStamped
    except ImportError:
        raise InputError(
            "drive: ackermann needs ackermann_msgs (apt install ros-jazzy-ackermann-msgs)"
        ) from None
    return AckermannDriveStamped


def main() -> None:
    spin_node(BridgeNode)


if __name__ == "__main__":
    main()
