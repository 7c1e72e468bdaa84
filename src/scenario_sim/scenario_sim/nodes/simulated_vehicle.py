"""The topics of one simulated vehicle."""

from functools import lru_cache, partial

import numpy as np
from intersection_msgs import msg
from nav_msgs.msg import Path as PathMessage
from rclpy.node import Node
from rclpy.serialization import serialize_message

from intersection_core import topics
from intersection_core.ros import convert, qos
from intersection_core.ros.inbox import Inbox
from intersection_core.trip import Trip


class SimulatedVehicle:
    def __init__(self, node: Node, trip: Trip) -> None:
        self._node = node
        self.namespace = topics.namespace_for(trip.id)
        topic = partial(topics.vehicle_topic, self.namespace)
        self._paths = node.create_publisher(PathMessage, topic(topics.PATH), qos.LATCHED)
        self.publish_path(trip)
        self.states = node.create_publisher(msg.VehicleState, topic(topics.STATE), qos.STREAM)
        self.controls = Inbox(node, msg.ControlInput, topic(topics.CONTROL), qos.RECENT)
        self.statuses = Inbox(node, msg.TrackerStatus, topic(topics.STATUS), qos.RECENT)

    def publish_path(self, trip: Trip) -> None:
        self._paths.publish(_encoded(trip.points.tobytes()))

    def close(self) -> None:
        self.controls.close()
        self.statuses.close()
        self._node.destroy_publisher(self._paths)
        self._node.destroy_publisher(self.states)


@lru_cache(maxsize=64)
def _encoded(points: bytes) -> bytes:
    """Poses are slow to build, and a stream of vehicles uses the same few paths."""
    return bytes(serialize_message(convert.path_to_message(np.frombuffer(points).reshape(-1, 2))))
