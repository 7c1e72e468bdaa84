"""One node's line on /diagnostics."""

from collections.abc import Callable
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from intersection_core import topics
from intersection_core.ros import qos

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR


class Health(NamedTuple):
    level: bytes
    message: str
    hardware_id: str
    values: dict[str, object]


def publish_diagnostics(node: Node, check: Callable[[], Health]) -> None:
    """Once a second of wall time, so that it goes on while a simulator is paused or missing."""
    publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, qos.STREAM)

    def publish() -> None:
        health = check()
        status = DiagnosticStatus(
            level=health.level,
            name=node.get_fully_qualified_name(),
            message=health.message,
            hardware_id=health.hardware_id,
            values=[KeyValue(key=key, value=str(value)) for key, value in health.values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = node.get_clock().now().to_msg()
        publisher.publish(message)

    node.create_timer(1.0, publish, clock=Clock(clock_type=ClockType.STEADY_TIME))
