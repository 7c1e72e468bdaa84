"""Nodes' lines on /diagnostics."""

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
    publish_group_diagnostics(node, lambda: {node.get_fully_qualified_name(): check()})


def publish_group_diagnostics(node: Node, check: Callable[[], dict[str, Health]]) -> None:
    """Once a second of wall time, so that it goes on while a simulator is paused or missing."""
    publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, qos.STREAM)

    def publish() -> None:
        message = DiagnosticArray(status=[_status(*named) for named in check().items()])
        message.header.stamp = node.get_clock().now().to_msg()
        publisher.publish(message)

    node.create_timer(1.0, publish, clock=Clock(clock_type=ClockType.STEADY_TIME))


def _status(name: str, health: Health) -> DiagnosticStatus:
    return DiagnosticStatus(
        level=health.level,
        name=name,
        message=health.message,
        hardware_id=health.hardware_id,
        values=[KeyValue(key=key, value=str(value)) for key, value in health.values.items()],
    )
