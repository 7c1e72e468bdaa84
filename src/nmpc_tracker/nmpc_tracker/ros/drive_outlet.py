"""Drive commands as the message that the driver takes."""

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node

from intersection_core.errors import InputError
from intersection_core.ros import convert, qos
from nmpc_tracker.bridge.actuators import DriveCommand
from nmpc_tracker.bridge.settings import BridgeSettings


class DriveOutlet:
    def __init__(self, node: Node, vehicle: str, settings: BridgeSettings) -> None:
        if settings.max_yaw_rate and not settings.takes_twists:
            raise InputError("a differential drive needs drive: twist or twist_unstamped")
        self._settings, self._frame = settings, f"{vehicle}/base_link"
        self._plain, stamped = (Twist, TwistStamped) if settings.takes_twists else _ackermann()
        self._kind = self._plain if settings.drive.endswith("unstamped") else stamped
        self._publisher = node.create_publisher(self._kind, settings.drive_topic, qos.STREAM)

    def send(self, command: DriveCommand, accel: float, now: float) -> None:
        settings, message = self._settings, self._kind()
        body = message
        if self._kind is not self._plain:
            message.header = convert.header(now, self._frame)
            body = message.twist if settings.takes_twists else message.drive
        if settings.takes_twists:
            body.linear.x, body.angular.z = command.speed, command.yaw_rate
        else:
            body.speed, body.steering_angle = command.speed, command.steer
            body.acceleration = accel if settings.acceleration == "signed" else command.accel_limit
            body.steering_angle_velocity = settings.spec.max_steer_rate
        self._publisher.publish(message)

    def send_stop(self, steer: float, now: float) -> None:
        """For when the speed cannot be ramped down."""
        braking = self._settings.max_decel
        self.send(DriveCommand(0.0, steer, 0.0, braking), -braking, now)


def _ackermann() -> tuple[Any, Any]:
    """Imported late: a vehicle that takes twists need not have the package."""
    try:
        from ackermann_msgs.msg import AckermannDrive, AckermannDriveStamped
    except ImportError:
        raise InputError(
            "drive: ackermann needs ackermann_msgs (apt install ros-jazzy-ackermann-msgs)"
        ) from None
    return AckermannDrive, AckermannDriveStamped
