"""Learn who is present from /vehicles and the path topics, in whichever order those arrive."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import count

from intersection_msgs.msg import VehicleInfo
from nav_msgs.msg import Path as PathMessage
from rclpy.node import Node
from rclpy.subscription import Subscription

from intersection_core import decoding, topics
from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.ros import convert, qos
from intersection_core.ros.inbox import waiting_on
from intersection_core.ros.raw_paths import read_path
from intersection_core.trip import Trip


@dataclass
class _Entry:
    info: VehicleInfo
    rank: int
    subscription: Subscription | None = None
    path: tuple[str, Floats] | None = None
    checksum: int | None = None
    """Of the last trip that was passed on."""


class Roster:
    """Calls `on_trip(namespace, trip)` for each new or changed trip.

    `on_withdrawal(namespace, id)` follows when such a vehicle withdraws; it may then come again as
    a new one. `only` picks the namespaces to follow. With `doubled_ids`, a second namespace
    that announces a known id is followed too.
    """

    def __init__(
        self,
        node: Node,
        on_trip: Callable[[str, Trip], None],
        on_withdrawal: Callable[[str, str], None] = lambda *_: None,
        only: Callable[[str], bool] = lambda _: True,
        doubled_ids: bool = False,
    ) -> None:
        self._node, self._only, self._doubled_ids = node, only, doubled_ids
        self._on_trip, self._on_withdrawal = on_trip, on_withdrawal
        self._entries: dict[str, _Entry] = {}
        self._ranks = count()
        self._infos = node.create_subscription(
            VehicleInfo, topics.VEHICLES, self._on_info, qos.ROSTER
        )

    def rank(self, namespace: str) -> int:
        """Its place among the announcements, which does not depend on when paths arrive."""
        return self._entries[namespace].rank

    def announced_outside(self, namespace: str) -> bool:
        return bool(self._entries[namespace].info.outside)

    def without_trip(self, *, outside_too: bool) -> list[str]:
        """The ids of those that are announced, but whose path is missing or was refused."""
        infos = [entry.info for entry in self._entries.values() if entry.checksum is None]
        return [info.id for info in infos if outside_too or not info.outside]

    def _on_info(self, first: VehicleInfo) -> None:
        # All that waits is read first: most vehicles in a latched history have withdrawn since.
        for info in (first, *(info for info, _ in waiting_on(self._infos))):
            namespace = info.ns.strip("/")
            if self._only(namespace):
                (self._withdraw if info.withdrawn else self._enrol)(namespace, info)
        for namespace, entry in self._entries.items():
            if entry.subscription is None:
                topic = topics.vehicle_topic(namespace, topics.PATH)
                entry.subscription = self._node.create_subscription(
                    PathMessage, topic, partial(self._on_path, namespace), qos.LATCHED, raw=True
                )

    def _enrol(self, namespace: str, info: VehicleInfo) -> None:
        if not topics.is_namespace(namespace):
            self._refuse(f"vehicle {info.id!r}: {info.ns!r} is not a valid namespace")
            return
        for other, known in self._entries.items():
            same_id, same_place = known.info.id == info.id, other == namespace
            if same_id != same_place and (same_place or not self._doubled_ids):
                self._refuse(
                    f"vehicle {info.id!r} in /{namespace} clashes with "
                    f"{known.info.id!r} in /{other}"
                )
                return
        self._entries.setdefault(namespace, _Entry(info, next(self._ranks))).info = info
        self._pass_on(namespace)

    def _withdraw(self, namespace: str, info: VehicleInfo) -> None:
        entry = self._entries.get(namespace)
        if entry is None or entry.info.id != info.id:
            return
        # Publishers' histories come in any order, and an old withdrawal must not hide a vehicle.
        if 0 < decoding.time_of(info) < decoding.time_of(entry.info):
            return
        del self._entries[namespace]
        if entry.subscription:
            self._node.destroy_subscription(entry.subscription)
        if entry.checksum is not None:
            self._on_withdrawal(namespace, info.id)

    def _on_path(self, namespace: str, data: bytes) -> None:
        self._entries[namespace].path = _decoded(data)
        self._pass_on(namespace)

    def _pass_on(self, namespace: str) -> None:
        entry = self._entries[namespace]
        if entry.path is None:
            return
        try:
            trip = convert.trip_on_path(entry.info, *entry.path)
        except InputError as error:
            self._refuse(str(error))
            return
        if entry.checksum != trip.checksum:
            entry.checksum = trip.checksum
            self._on_trip(namespace, trip)

    def _refuse(self, reason: str) -> None:
        self._node.get_logger().error(f"Refused {reason}")


@lru_cache(maxsize=64)
def _decoded(path: bytes) -> tuple[str, Floats]:
    """A stream of vehicles uses the same few paths."""
    return read_path(path)
