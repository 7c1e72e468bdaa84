"""Learn vehicles' trips from /vehicles and their path topics, in whichever order those arrive."""

from collections.abc import Callable
from functools import partial

from intersection_msgs.msg import VehicleInfo
from nav_msgs.msg import Path as PathMessage
from rclpy.node import Node

from intersection_core import topics
from intersection_core.errors import InputError
from intersection_core.ros import qos
from intersection_core.ros.convert import trip_from_messages
from intersection_core.trip import Trip


class Roster:
    """Calls `on_trip(namespace, trip)` for each new or changed trip; `only` picks a namespace."""

    def __init__(
        self, node: Node, on_trip: Callable[[str, Trip], None], only: str | None = None
    ) -> None:
        self._node = node
        self._on_trip = on_trip
        self._only = only
        self._infos: dict[str, VehicleInfo] = {}
        self._paths: dict[str, PathMessage] = {}
        self._checksums: dict[str, int] = {}
        node.create_subscription(VehicleInfo, topics.VEHICLES, self._on_info, qos.ROSTER)

    def rank(self, namespace: str) -> int:
        """Its place among the announcements, which does not depend on when paths arrive."""
        return list(self._infos).index(namespace)

    def _on_info(self, info: VehicleInfo) -> None:
        namespace = info.ns.strip("/")
        if self._only not in (None, namespace):
            return
        if not topics.is_namespace(namespace):
            self._refuse(f"vehicle {info.id!r}: {info.ns!r} is not a valid namespace")
            return
        for other, known in self._infos.items():
            if (known.id == info.id) != (other == namespace):
                self._refuse(
                    f"vehicle {info.id!r} in /{namespace} clashes with {known.id!r} in /{other}"
                )
                return
        if namespace not in self._infos:
            topic = topics.vehicle_topic(namespace, topics.PATH)
            on_path = partial(self._on_path, namespace)
            self._node.create_subscription(PathMessage, topic, on_path, qos.LATCHED)
        self._infos[namespace] = info
        self._announce(namespace)

    def _on_path(self, namespace: str, path: PathMessage) -> None:
        self._paths[namespace] = path
        self._announce(namespace)

    def _announce(self, namespace: str) -> None:
        if namespace not in self._paths:
            return
        try:
            trip = trip_from_messages(self._infos[namespace], self._paths[namespace])
        except InputError as error:
            self._refuse(str(error))
            return
        if self._checksums.get(namespace) != trip.checksum:
            self._checksums[namespace] = trip.checksum
            self._on_trip(namespace, trip)

    def _refuse(self, reason: str) -> None:
        self._node.get_logger().error(f"Refused {reason}")
