"""The recorder's subscriptions: the shared topics, and those of every vehicle that is present."""

import math
import time
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from intersection_msgs import msg
from nav_msgs.msg import Path as PathMessage
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock as ClockMessage
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from intersection_analysis import rviz
from intersection_core import topics
from intersection_core.ros.inbox import Inbox

_AFTER_WITHDRAWAL = 1.0  # seconds for which a vehicle's last messages are still awaited

_STREAM = QoSProfile(depth=1000)
_LATCHED = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_SHARED_TOPICS = (
    (ClockMessage, topics.CLOCK, _STREAM),
    (msg.VehicleInfo, topics.VEHICLES, _LATCHED),
    (msg.CoordinationPlan, topics.PLAN, _LATCHED),
    (msg.TrackedObjects, topics.OBJECTS, _STREAM),
    (msg.KeptFree, topics.KEPT_FREE, _STREAM),
    (MarkerArray, rviz.TOPIC, _LATCHED),
    (TFMessage, rviz.TF, _STREAM),
    (TFMessage, rviz.TF_STATIC, _LATCHED),
    (DiagnosticArray, topics.DIAGNOSTICS, _STREAM),
)
_VEHICLE_TOPICS = (
    (PathMessage, topics.PATH, _LATCHED),
    (msg.Clearance, topics.CLEARANCE, _STREAM),
    (msg.ControlInput, topics.CONTROL, _STREAM),
    (msg.TrackerStatus, topics.STATUS, _STREAM),
    (msg.VehicleState, topics.STATE, _STREAM),
)


class Heard(NamedTuple):
    received: int
    """Nanoseconds of wall time."""
    topic: str
    kind: Any
    data: bytes


class RecordedTopics:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._inboxes: dict[str, Inbox] = {}
        self._until: dict[str, float] = {}
        """By namespace, the monotonic time until which to listen."""
        self._rescued: list[Heard] = []
        """What waited in inboxes that have been closed."""
        for kind, topic, profile in _SHARED_TOPICS:
            self._listen(kind, topic, profile)

    def take(self) -> list[Heard]:
        """All that has come since the last call, in the order of arrival."""
        batch, self._rescued = self._rescued, []
        batch += (heard for inbox in self._inboxes.values() for heard in _waiting(inbox))
        batch.sort(key=lambda heard: heard.received)
        for heard in batch:
            if heard.kind is msg.VehicleInfo:
                self._note(deserialize_message(heard.data, msg.VehicleInfo))
        self._follow_vehicles()
        return batch

    def offers(self, topic: str) -> list[QoSProfile]:
        return [found.qos_profile for found in self._node.get_publishers_info_by_topic(topic)]

    def suit_publishers(self) -> None:
        """A subscription that asks for more than a publisher offers would get nothing from it."""
        for inbox in list(self._inboxes.values()):
            asked = inbox.profile
            reliability, durability = asked.reliability, asked.durability
            for offer in self.offers(inbox.topic):
                if offer.reliability == ReliabilityPolicy.BEST_EFFORT:
                    reliability = offer.reliability
                if offer.durability == DurabilityPolicy.VOLATILE:
                    durability = offer.durability
            if (reliability, durability) != (asked.reliability, asked.durability):
                self._close(inbox.topic)
                less = QoSProfile(depth=asked.depth, reliability=reliability, durability=durability)
                self._listen(inbox.kind, inbox.topic, less)

    def _listen(self, kind: Any, topic: str, profile: QoSProfile) -> None:
        self._inboxes[topic] = Inbox(self._node, kind, topic, profile, raw=True)

    def _close(self, topic: str) -> None:
        inbox = self._inboxes.pop(topic)
        self._rescued += _waiting(inbox)
        inbox.close()

    def _note(self, info: msg.VehicleInfo) -> None:
        namespace = info.ns.strip("/")
        if not topics.is_namespace(namespace):
            return
        if not info.withdrawn:
            self._until[namespace] = math.inf
        elif topics.vehicle_topic(namespace, topics.STATE) in self._inboxes:
            self._until[namespace] = time.monotonic() + _AFTER_WITHDRAWAL
        else:
            self._until.pop(namespace, None)

    def _follow_vehicles(self) -> None:
        now = time.monotonic()
        for namespace, until in list(self._until.items()):
            for kind, name, profile in _VEHICLE_TOPICS:
                topic = topics.vehicle_topic(namespace, name)
                if now > until:
                    self._close(topic)
                elif topic not in self._inboxes:
                    self._listen(kind, topic, profile)
            if now > until:
                del self._until[namespace]


def _waiting(inbox: Inbox) -> list[Heard]:
    return [
        Heard(times["received_timestamp"] or time.time_ns(), inbox.topic, inbox.kind, data)
        for data, times in inbox.take()
    ]
