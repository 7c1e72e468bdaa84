"""Write serialised messages to a rosbag2 in MCAP, with their definitions and offered QoS.

A stream of vehicles makes thousands of topics. The `Writer` of rosbags searches them for every
message, and takes longer to describe them than a launcher waits, so only its storage is used.
"""

import json
from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_path
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from rosbags import interfaces
from rosbags.rosbag2 import CompressionMode
from rosbags.rosbag2.metadata import dump_qos_v8
from rosbags.rosbag2.storage_mcap import McapWriter
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from intersection_core.errors import InputError, IntersectionError

_VERSION = 8
_MOST_TOPICS = 2**16 - 1  # MCAP numbers its channels in 16 bits


class BagWriter:
    def __init__(self, folder: Path, notes: dict[str, str]) -> None:
        self._types = get_typestore(Stores.EMPTY)
        self._connections: dict[str, interfaces.Connection] = {}
        self._definitions: dict[str, tuple[interfaces.MessageDefinition, str]] = {}
        self._descriptions: dict[str, dict[str, str]] = {}
        self._counts: Counter[str] = Counter()
        self._folder, self._notes = folder, notes
        try:
            folder.mkdir(parents=True)
            self._storage = McapWriter(folder, CompressionMode.STORAGE)
        except OSError as error:
            raise InputError(f"cannot start the bag {folder}: {error.strerror}") from None

    def __contains__(self, topic: str) -> bool:
        return topic in self._connections

    def add_topic(self, topic: str, kind: Any, offers: Sequence[QoSProfile]) -> None:
        name = f"{kind.__module__.split('.')[0]}/msg/{kind.__name__}"
        if len(self._connections) == _MOST_TOPICS:
            raise IntersectionError(f"the bag {self._folder} is full, at {_MOST_TOPICS} topics")
        new_type = name not in self._definitions
        if new_type:
            self._learn(name)
            text, _ = self._types.generate_msgdef(name, ros_version=2)
            definition = interfaces.MessageDefinition(interfaces.MessageDefinitionFormat.MSG, text)
            self._definitions[name] = definition, self._types.hash_rihs01(name)
        definition, digest = self._definitions[name]
        profiles = [_qos(offer) for offer in offers]
        self._connections[topic] = connection = interfaces.Connection(
            id=len(self._connections) + 1,
            topic=topic,
            msgtype=name,
            msgdef=definition,
            digest=digest,
            msgcount=0,
            ext=interfaces.ConnectionExtRosbag2("cdr", profiles),
            owner=self,
        )
        self._descriptions[topic] = {
            "name": topic,
            "type": name,
            "serialization_format": "cdr",
            "offered_qos_profiles": _as_text(*profiles),
            "type_description_hash": digest,
        }
        if new_type:
            self._storage.add_msgtype(connection)
        self._storage.add_connection(connection, _as_text(*profiles))

    def write(self, topic: str, nanoseconds: int, data: bytes) -> None:
        self._storage.write(self._connections[topic], nanoseconds, data)
        self._counts[topic] += 1

    def close(self) -> None:
        # JSON is YAML, and a hundred times quicker to write.
        metadata = self._metadata()
        self._storage.close(_VERSION, json.dumps(metadata))
        part = self._folder / "metadata.yaml.tmp"
        part.write_text(json.dumps({"rosbag2_bagfile_information": metadata}, indent=1), "utf-8")
        part.replace(self._folder / "metadata.yaml")

    def _metadata(self) -> dict[str, Any]:
        storage = self._storage
        span = {
            "starting_time": {"nanoseconds_since_epoch": storage.message_start_time},
            "duration": {
                "nanoseconds": max(storage.message_end_time - storage.message_start_time, 0)
            },
            "message_count": self._counts.total(),
        }
        return {
            "version": _VERSION,
            "storage_identifier": "mcap",
            **span,
            "topics_with_message_count": [
                {"topic_metadata": description, "message_count": self._counts[topic]}
                for topic, description in self._descriptions.items()
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [storage.path.name],
            "files": [{"path": storage.path.name, **span}],
            "custom_data": self._notes,
            "ros_distro": "rosbags",
        }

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


@cache
def _as_text(*profiles: interfaces.Qos) -> str:
    return dump_qos_v8(list(profiles))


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
