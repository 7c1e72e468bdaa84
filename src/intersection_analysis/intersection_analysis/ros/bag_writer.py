"""Write serialised messages to a rosbag2 in MCAP, with their definitions and offered QoS.

A stream of vehicles makes thousands of topics. The `Writer` of rosbags searches them for every
message, and takes longer to describe them than a launcher waits, so only its storage is used.
"""

import json
from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ament_index_python.packages import get_package_share_path
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from rosbags import interfaces
from rosbags.rosbag2 import CompressionMode
from rosbags.rosbag2.metadata import dump_qos_v8
from rosbags.rosbag2.storage_mcap import McapWriter
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from intersection_core.errors import naming
from intersection_core.files import write_files

_VERSION = 8
# MCAP numbers a file's channels in 16 bits. Far fewer keep the pause to close a file short.
_TOPICS_PER_FILE = 10_000


class _Topic(NamedTuple):
    type_name: str
    offers: tuple[interfaces.Qos, ...]


class _Definition(NamedTuple):
    text: interfaces.MessageDefinition
    digest: str


class _Span(NamedTuple):
    """A finished file, and the nanoseconds of its first and last message."""

    name: str
    begin: int
    end: int
    messages: int


class _File:
    """The MCAP file that is being written."""

    def __init__(self, folder: Path) -> None:
        self.storage = McapWriter(folder, CompressionMode.STORAGE)
        self.connections: dict[str, interfaces.Connection] = {}
        self.counts: Counter[str] = Counter()
        self._type_names: set[str] = set()

    def connect(self, topic: str, about: _Topic, definition: _Definition) -> None:
        self.connections[topic] = connection = interfaces.Connection(
            id=len(self.connections) + 1,
            topic=topic,
            msgtype=about.type_name,
            msgdef=definition.text,
            digest=definition.digest,
            msgcount=0,
            ext=interfaces.ConnectionExtRosbag2("cdr", list(about.offers)),
            owner=self,
        )
        if about.type_name not in self._type_names:
            self._type_names.add(about.type_name)
            self.storage.add_msgtype(connection)
        self.storage.add_connection(connection, _as_text(about.offers))


class BagWriter:
    """A bag of more than `topics_per_file` topics is split into numbered files."""

    def __init__(
        self, folder: Path, notes: dict[str, str], topics_per_file: int = _TOPICS_PER_FILE
    ) -> None:
        self._folder, self._notes, self._topics_per_file = folder, notes, topics_per_file
        self._types = get_typestore(Stores.EMPTY)
        self._definitions: dict[str, _Definition] = {}
        self._topics: dict[str, _Topic] = {}
        self._finished: list[_Span] = []
        self._counts: Counter[str] = Counter()
        """Of the messages in the finished files."""
        with naming(f"cannot start the bag {folder}", OSError):
            folder.mkdir(parents=True)
            self._file = _File(folder)

    def __contains__(self, topic: str) -> bool:
        return topic in self._topics

    def add_topic(self, topic: str, kind: Any, offers: Sequence[QoSProfile]) -> None:
        name = f"{kind.__module__.split('.')[0]}/msg/{kind.__name__}"
        if name not in self._definitions:
            self._learn(name)
            text, _ = self._types.generate_msgdef(name, ros_version=2)
            definition = interfaces.MessageDefinition(interfaces.MessageDefinitionFormat.MSG, text)
            self._definitions[name] = _Definition(definition, self._types.hash_rihs01(name))
        self._topics[topic] = _shared(_Topic(name, tuple(map(_qos, offers))))

    def write(self, topic: str, nanoseconds: int, data: bytes) -> None:
        if topic not in self._file.connections:
            if len(self._file.connections) == self._topics_per_file:
                self._finish_file(numbered=True)
                self._file = _File(self._folder)
            about = self._topics[topic]
            self._file.connect(topic, about, self._definitions[about.type_name])
        self._file.storage.write(self._file.connections[topic], nanoseconds, data)
        self._file.counts[topic] += 1

    def close(self) -> None:
        self._finish_file(numbered=bool(self._finished))
        # JSON is YAML, and a hundred times quicker to write.
        metadata = {"rosbag2_bagfile_information": self._metadata(self._finished, self._counts)}
        write_files({self._folder / "metadata.yaml": json.dumps(metadata) + "\n"})

    def _finish_file(self, numbered: bool) -> None:
        """The storage always opens the same name, so a file gets its number when it is whole."""
        storage, counts = self._file.storage, self._file.counts
        path = storage.path
        name = f"{path.stem}_{len(self._finished)}{path.suffix}" if numbered else path.name
        span = _Span(name, storage.message_start_time, storage.message_end_time, counts.total())
        storage.close(_VERSION, json.dumps(self._metadata([span], counts)))
        path.replace(path.with_name(name))
        self._finished.append(span)
        self._counts.update(counts)

    def _metadata(self, files: Sequence[_Span], counts: Counter[str]) -> dict[str, Any]:
        begin, end = min(file.begin for file in files), max(file.end for file in files)
        return {
            "version": _VERSION,
            "storage_identifier": "mcap",
            **_extent(begin, end, counts.total()),
            "topics_with_message_count": [
                {"topic_metadata": self._description(topic), "message_count": count}
                for topic, count in counts.items()
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [file.name for file in files],
            "files": [{"path": name, **_extent(*rest)} for name, *rest in files],
            "custom_data": self._notes,
            "ros_distro": "rosbags",
        }

    def _description(self, topic: str) -> dict[str, str]:
        about = self._topics[topic]
        return {
            "name": topic,
            "type": about.type_name,
            "serialization_format": "cdr",
            "offered_qos_profiles": _as_text(about.offers),
            "type_description_hash": self._definitions[about.type_name].digest,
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


def _extent(begin: int, end: int, messages: int) -> dict[str, Any]:
    return {
        "starting_time": {"nanoseconds_since_epoch": begin},
        "duration": {"nanoseconds": max(end - begin, 0)},
        "message_count": messages,
    }


@cache
def _shared(topic: _Topic) -> _Topic:
    """One object for all that are equal, because every topic is remembered until the end."""
    return topic


@cache
def _as_text(offers: tuple[interfaces.Qos, ...]) -> str:
    return dump_qos_v8(list(offers))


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
