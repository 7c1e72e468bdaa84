"""The relay node: Autoware's tracked objects onto /objects."""

import math
from dataclasses import dataclass
from typing import Any

from intersection_msgs import msg
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node

from intersection_core import decoding, topics
from intersection_core.contract import MAX_COORDINATE
from intersection_core.errors import InputError
from intersection_core.ros import convert, qos
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.spin import spin_node
from intersection_core.settings import Settings, setting
from intersection_planner.ros.autoware_objects import Offset, objects_from_autoware

_REPEAT = 5.0  # seconds between two complaints of a kind
_ODD_AGE = 1.0  # seconds


@dataclass(frozen=True, kw_only=True)
class RelaySettings(Settings):
    input: str = setting(
        "/perception/object_recognition/tracking/objects", "The topic of Autoware's tracker."
    )
    sensor: str = setting("autoware", "The name by which the planner knows this sensor.")
    frame: str = setting("map", "Autoware's map frame. Messages in any other are not relayed.")
    offset_x: float = setting(
        0.0, "Of that frame's origin in our map.", -MAX_COORDINATE, MAX_COORDINATE
    )
    offset_y: float = setting(
        0.0, "Of that frame's origin in our map.", -MAX_COORDINATE, MAX_COORDINATE
    )
    offset_yaw: float = setting(0.0, "Of its x axis in our map, in radians.", -math.tau, math.tau)
    same_clock: bool = setting(True, "Autoware stamps by this node's clock, so ages are known.")


class RelayNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("autoware_relay")
        self._settings = settings = read_parameters(self, RelaySettings)
        self._offset = Offset(settings.offset_x, settings.offset_y, settings.offset_yaw)
        try:
            self.create_subscription(_autoware_type(), settings.input, self._relay, qos.NEWEST)
        except InvalidTopicNameException:
            raise InputError(f"input {settings.input!r} is not a valid topic name") from None
        self._publisher = self.create_publisher(msg.TrackedObjects, topics.OBJECTS, qos.STREAM)

    def _relay(self, message: Any) -> None:
        settings, frame = self._settings, decoding.frame_of(message)
        if frame != settings.frame.removeprefix("/"):
            self.get_logger().error(
                f"{settings.input} is in frame {frame!r}, not {settings.frame!r}. It is not "
                f"relayed, so the sensor {settings.sensor!r} counts as silent.",
                throttle_duration_sec=_REPEAT,
            )
            return
        objects = objects_from_autoware(message, self._offset)
        relayed = convert.objects_to_message(objects, 0.0, settings.sensor, self._age(message))
        relayed.header.stamp = message.header.stamp
        self._publisher.publish(relayed)

    def _age(self, message: Any) -> float:
        if not self._settings.same_clock:
            return 0.0
        age = float(self.get_clock().now().nanoseconds) / 1e9 - decoding.time_of(message)
        if abs(age) > _ODD_AGE:
            self.get_logger().warning(
                f"{self._settings.input} is stamped {abs(age):.1f} s "
                f"{'ago' if age > 0 else 'ahead'}. If Autoware has another clock, set "
                "use_sim_time as it does, or same_clock to false.",
                throttle_duration_sec=_REPEAT,
            )
        return max(age, 0.0)


def _autoware_type() -> Any:
    """Imported late, so that its absence takes one line to tell."""
    try:
        from autoware_perception_msgs.msg import TrackedObjects
    except ImportError:
        raise InputError(
            "the relay needs autoware_perception_msgs: source Autoware's workspace, or "
            "apt install ros-jazzy-autoware-perception-msgs"
        ) from None
    return TrackedObjects


def main() -> None:
    spin_node(RelayNode)


if __name__ == "__main__":
    main()
