"""Write serialised messages to a rosbag2 in MCAP, with their definitions and offered QoS."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_path
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from rosbags import interfaces
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer, WriterError
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from intersection_core.errors import InputError


class BagWriter:
    def __init__(self, folder: Path, notes: dict[str, str]) -> None:
        self._types = get_typestore(Stores.EMPTY)
        self._connections: dict[str, interfaces.Connection] = {}
        try:
            self._writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
            self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
            for key, text in notes.items():
                self._writer.set_custom_data(key, text)
            self._writer.open()
        except (WriterError, OSError) as error:
            raise InputError(f"cannot start the bag {folder}: {error}") from None

    def __contains__(self, topic: str) -> bool:
        return topic in self._connections

    def add_topic(self, topic: str, kind: Any, offers: Sequence[QoSProfile]) -> None:
        name = f"{kind.__module__.split('.')[0]}/msg/{kind.__name__}"
        self._learn(name)
        self._connections[topic] = self._writer.add_connection(
            topic, name, typestore=self._types, offered_qos_profiles=[_qos(o) for o in offers]
        )

    def write(self, topic: str, nanoseconds: int, data: bytes) -> None:
        self._writer.write(self._connections[topic], nanoseconds, data)

    def close(self) -> None:
        self._writer.close()

    def _learn(self, name: str) -> None:
        """Definitions come from the installed packages, so they are those of the bytes."""
        if name in self._types.fielddefs:
            return
        package, _, short = name.split("/")
        file = get_package_share_path(package) / "msg" / f"{short}.msg"
        found = get_types_from_msg(file.read_text(encoding="utf-8"), name)
        for _, description in found[name][1]:
            kind, detail = description
            if isinstance(detail[0], tuple):  # an array or a sequence, of which this is the element
                kind, detail = detail[0]
            if kind == interfaces.Nodetype.NAME:
                self._learn(str(detail))
        self._types.register(found)


def _qos(offer: QoSProfile) -> interfaces.Qos:
    return interfaces.Qos(
        history=interfaces.QosHistory(offer.history.value),
        depth=offer.depth,
        reliability=interfaces.QosReliability(offer.reliability.value),
        durability=interfaces.QosDurability(offer.durability.value),
        deadline=_time(offer.deadline),
        lifespan=_time(offer.lifespan),
        liveliness=interfaces.QosLiveliness(offer.liveliness.value),
        liveliness_lease_duration=_time(offer.liveliness_lease_duration),
        avoid_ros_namespace_conventions=offer.avoid_ros_namespace_conventions,
    )


def _time(duration: Duration) -> interfaces.QosTime:
    return interfaces.QosTime(*divmod(duration.nanoseconds, 10**9))
