"""The planner node's topics for road users that do not take part."""

from intersection_msgs import msg
from rclpy.node import Node

from intersection_core import decoding, topics
from intersection_core.contract import FRAME
from intersection_core.errors import InputError
from intersection_core.ros import convert, qos
from intersection_core.ros.inbox import Inbox
from intersection_planner.coordinator import Coordinator

_SAME_CLOCK = 2.0  # seconds; a stamp that is older still is taken to be by another clock


class ObjectTopics:
    def __init__(self, node: Node, coordinator: Coordinator) -> None:
        self._node, self._coordinator = node, coordinator
        self._reports = Inbox(node, msg.TrackedObjects, topics.OBJECTS, qos.MANY_RECENT)
        self._kept_free = node.create_publisher(msg.KeptFree, topics.KEPT_FREE, qos.STREAM)
        self._now = 0.0

    def read(self) -> None:
        """Before each step."""
        self._now = self._coordinator.clock = self._node.get_clock().now().nanoseconds / 1e9
        for message, _ in self._reports.take():
            try:
                self._pass_on(message)
            except InputError as error:
                self._node.get_logger().error(f"Refused {error}", throttle_duration_sec=2.0)

    def publish(self) -> None:
        if self._kept_free.get_subscription_count() and (kept := self._coordinator.kept_free()):
            self._kept_free.publish(convert.kept_free_to_message(kept, self._now))

    def _pass_on(self, message: msg.TrackedObjects) -> None:
        if (frame := decoding.frame_of(message)) != FRAME:
            sensor = message.sensor
            raise InputError(
                f"a report of sensor {sensor!r}: its frame is {frame!r}, not {FRAME!r}"
            )
        stamp = decoding.time_of(message)
        # A stamp can only make a report older, so nothing rests on the two clocks agreeing.
        age = self._now - stamp if stamp and self._now - stamp < _SAME_CLOCK else 0.0
        self._coordinator.receive_objects(
            decoding.objects_from_message(message),
            message.sensor,
            time=stamp or None,
            age=max(message.age, age, 0.0),
        )
