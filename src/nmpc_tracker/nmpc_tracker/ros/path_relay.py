"""Paths that are not latched, in; the vehicle's latched `path`, out."""

from collections import deque

from nav_msgs.msg import Path as PathMessage
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile

from intersection_core import topics
from intersection_core.messages import VehicleState
from intersection_core.ros import convert, qos
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.raw_paths import read_path
from intersection_core.trip import Trip
from nmpc_tracker.bridge.path_intake import PathIntake
from nmpc_tracker.bridge.settings import BridgeSettings

_VOLATILE = QoSProfile(depth=1)
_ECHOES_AWAITED = 4
_COMPLAINT_PERIOD = 5.0  # seconds


class PathRelay:
    def __init__(self, node: Node, settings: BridgeSettings, intake: PathIntake) -> None:
        self._node, self._settings, self._intake = node, settings, intake
        self._publisher: Publisher | None = None
        self._unechoed: deque[bytes] = deque(maxlen=_ECHOES_AWAITED)
        self._paths = Inbox(node, PathMessage, topics.PATH, _VOLATILE, raw=True)
        self._plans: Inbox | None = None
        if settings.plan_topic:
            self._plans = Inbox(node, PathMessage, settings.plan_topic, _VOLATILE, raw=True)

    def publish(self, trip: Trip, now: float) -> None:
        # Made late, so that a bridge with nothing to say is no second publisher of the path.
        self._publisher = self._publisher or self._node.create_publisher(
            PathMessage, topics.PATH, qos.LATCHED
        )
        self._unechoed.append(trip.points.tobytes())
        self._publisher.publish(convert.path_to_message(trip.points, now))
        self._intake.follow(trip)

    def poll(self, now: float, state: VehicleState | None, has_left: bool) -> None:
        if data := self._paths.newest():
            self._on_path(data)
        # The plans for a vehicle that has left are those of whoever has taken it over.
        if self._plans and (data := self._plans.newest()) and not has_left:
            self._on_plan(data)
        if trip := self._intake.proposal(now, state):
            self.publish(trip, now)

    def suit_publishers(self) -> None:
        """CARLA latches its route, and sends it once. Nav2 would not match a latched reader."""
        if self._plans:
            profile = qos.LATCHED if self._is_latched(self._plans.topic) else _VOLATILE
            if profile is not self._plans.profile:
                self._plans.close()
                self._plans = Inbox(self._node, PathMessage, self._plans.topic, profile, raw=True)

    def _on_path(self, data: bytes) -> None:
        frame, points = read_path(data)
        if points.tobytes() in self._unechoed:
            self._unechoed.remove(points.tobytes())
        # Planner and tracker take a latched one as it is.
        elif not self._is_latched(topics.PATH):
            self._intake.receive(frame, points)

    def _on_plan(self, data: bytes) -> None:
        if self._settings.path or self._is_latched(topics.PATH):
            self._node.get_logger().warning(
                f"Not following {self._settings.plan_topic}, as the vehicle is given a path",
                throttle_duration_sec=_COMPLAINT_PERIOD,
            )
        else:
            self._intake.receive(*read_path(data))

    def _is_latched(self, topic: str) -> bool:
        """Whether others publish there, and all of them latch."""
        node = self._node
        own = node.get_name(), node.get_namespace()
        return {
            each.qos_profile.durability
            for each in node.get_publishers_info_by_topic(node.resolve_topic_name(topic))
            if (each.node_name, each.node_namespace) != own
        } == {DurabilityPolicy.TRANSIENT_LOCAL}
