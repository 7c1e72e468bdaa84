"""An executor whose work does not grow with every topic of a fleet.

Each time it wakes, rclpy's own goes through all that a node has, and each publisher and
subscription brings handlers for rare events such as a mismatch of QoS. For sixty vehicles that is a
third of a node's time.
"""

import time
from typing import Any

from rclpy.event_handler import EventHandler
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

_EVENT_PERIOD = 2.0  # seconds


class _WithoutEvents:
    def __init__(self, node: Node) -> None:
        self._node = node
        self.waitables = [each for each in node.waitables if not isinstance(each, EventHandler)]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._node, name)


class FleetExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """It looks for those events only now and then. They wait until it does."""

    _looked_at = 0.0

    def get_nodes(self) -> list[Any]:
        nodes: list[Any] = super().get_nodes()
        if time.monotonic() - self._looked_at < _EVENT_PERIOD:
            return [_WithoutEvents(node) for node in nodes]
        self._looked_at = time.monotonic()
        return nodes
