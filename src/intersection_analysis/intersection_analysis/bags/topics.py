"""Take this system's messages out of a rosbag2, as plain objects."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from rosbags.interfaces import Connection
from rosbags.rosbag2 import Reader

from intersection_analysis.bags import context as bag_context
from intersection_analysis.bags.sightings import Sighting, sighting_of
from intersection_analysis.bags.types import OURS, BagTypes
from intersection_core import decoding, topics
from intersection_core.arrays import Floats
from intersection_core.contract import FRAME
from intersection_core.errors import InputError
from intersection_core.messages import TrackerStatus, VehicleState
from intersection_core.objects import Area
from intersection_core.plan import Plan

_WANTED = {
    topics.VEHICLES[1:]: f"{OURS}VehicleInfo",
    topics.PLAN[1:]: f"{OURS}CoordinationPlan",
    topics.PATH: "nav_msgs/msg/Path",
    topics.STATE: f"{OURS}VehicleState",
    topics.CONTROL: f"{OURS}ControlInput",
    topics.STATUS: f"{OURS}TrackerStatus",
    topics.CLEARANCE: f"{OURS}Clearance",
}
_SIGHTINGS = {topics.KEPT_FREE: f"{OURS}KeptFree", topics.OBJECTS: f"{OURS}TrackedObjects"}


@dataclass
class VehicleTopics:
    """One visit of one vehicle."""

    namespace: str
    info: Any = None
    path: Floats | None = None
    path_changed: bool = False
    withdrawn_at: float | None = None
    states: list[VehicleState] = field(default_factory=list)
    controls: list[tuple[float, float, float]] = field(default_factory=list)
    statuses: list[TrackerStatus] = field(default_factory=list)


@dataclass
class BagTopics:
    visits: list[VehicleTopics] = field(default_factory=list)
    first_plan: Plan | None = None
    plan_count: int = 0
    margin: float | None = None
    context: bag_context.Context | None = None
    unusable: Counter[str] = field(default_factory=Counter)
    """How many messages were passed over, by topic and reason."""
    sightings: dict[str, list[Sighting]] = field(default_factory=dict)
    """By topic. /objects is passed over where there is /kept_free."""
    clock_offset: float = 0.0
    """From the bag's clock to the stamp of the last state."""
    _grounds: dict[Area, Area] = field(default_factory=dict)
    _newest: dict[str, VehicleTopics] = field(default_factory=dict)
    _paths: dict[str, Floats] = field(default_factory=dict)

    def visit(self, namespace: str) -> VehicleTopics:
        return self._newest.get(namespace) or self._begin_visit(namespace)

    def note_info(self, info: Any, time: float) -> None:
        namespace = info.ns.strip("/")
        visit = self.visit(namespace)
        # Bags of earlier releases lack the field.
        if getattr(info, "withdrawn", False):
            visit.withdrawn_at = time or max((state.time for state in visit.states), default=0.0)
        elif visit.withdrawn_at is None:
            visit.info = info
        else:
            self._begin_visit(namespace).info = info

    def note_path(self, namespace: str, path: Floats) -> None:
        visit, self._paths[namespace] = self.visit(namespace), path
        if visit.withdrawn_at is None:
            driven = visit.path is not None and any(not s.outside for s in visit.states)
            visit.path_changed |= driven and not np.array_equal(np.asarray(visit.path), path)
            visit.path = path

    def note_sighting(self, topic: str, message: Any, received: float) -> None:
        sightings = self.sightings.setdefault(topic, [])
        if (frame := decoding.frame_of(message)) == FRAME:
            sightings.append(sighting_of(message, received, self._grounds))
        else:
            self.unusable[f"{topic}, as it is in frame {frame!r}"] += 1

    def _begin_visit(self, namespace: str) -> VehicleTopics:
        self._newest[namespace] = VehicleTopics(namespace, path=self._paths.get(namespace))
        self.visits.append(self._newest[namespace])
        return self.visits[-1]


def read_topics(bag: Path) -> BagTopics:
    found = BagTopics()
    with reading(bag):
        parts, custom_data = parts_of(bag)
        for part in parts:
            with Reader(part) as reader:
                _read_part(found, reader)
        found.context = bag_context.read(custom_data)
    return found


@contextmanager
def reading(bag: Path) -> Iterator[None]:
    try:
        yield
    # A damaged file raises whatever its decompressor, database or decoder does.
    except Exception as error:
        reason = " ".join(str(error).split()) or type(error).__name__
        raise InputError(f"cannot read the bag {bag}: {reason}") from None


def parts_of(bag: Path) -> tuple[list[Path], dict[str, str]]:
    """What to open, and the custom data. rosbags is slow to open a folder of many topics."""
    if not bag.is_dir():
        return [bag], {}
    text = (bag / "metadata.yaml").read_text(encoding="utf-8")
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    metadata = yaml.load(text, loader)["rosbag2_bagfile_information"]
    files = [bag / Path(file).name for file in metadata["relative_file_paths"]]
    plain = str(metadata.get("compression_mode") or "none").lower() == "none"
    return files if plain else [bag], metadata.get("custom_data") or {}


def _read_part(found: BagTopics, reader: Reader) -> None:
    wanted = [c for c in reader.connections if _WANTED.get(_name(c)) == c.msgtype]
    seeing = [c for c in reader.connections if _SIGHTINGS.get(c.topic) == c.msgtype and c.msgcount]
    wanted += [c for c in seeing if c.topic == topics.KEPT_FREE] or seeing
    types = BagTypes(wanted)
    # A stream of vehicles uses the same few paths.
    decode_path = lru_cache(maxsize=256)(partial(_path, types))
    # Given no connections, the reader would yield them all.
    for connection, nanoseconds, data in reader.messages(wanted) if wanted else ():
        name, received = _name(connection), nanoseconds / 1e9
        if connection.topic in _SIGHTINGS:
            found.note_sighting(connection.topic, types.decode(data, connection.msgtype), received)
        elif name == topics.PATH:
            _sort_in_path(found, connection, *decode_path(bytes(data)))
        elif name != topics.CLEARANCE or found.margin is None:
            _sort_in(found, connection, types.decode(data, connection.msgtype), received)


def _name(connection: Connection) -> str:
    return connection.topic.rpartition("/")[2]


def _namespace(connection: Connection) -> str:
    return connection.topic.rpartition("/")[0].strip("/")


def _path(types: BagTypes, data: bytes) -> tuple[str, Floats]:
    return decoding.path_from_message(types.decode(data, _WANTED[topics.PATH]))


def _sort_in_path(found: BagTopics, connection: Connection, frame: str, path: Floats) -> None:
    if frame == FRAME:
        found.note_path(_namespace(connection), path)
    else:
        found.unusable[f"{connection.topic}, as it is in frame {frame!r}"] += 1


def _sort_in(found: BagTopics, connection: Connection, message: Any, received: float) -> None:
    namespace, name = _namespace(connection), _name(connection)
    time = decoding.time_of(message)
    if connection.topic == topics.VEHICLES:
        found.note_info(message, time)
    elif connection.topic == topics.PLAN and message.vehicles:
        found.first_plan = found.first_plan or decoding.plan_from_message(message)
        found.plan_count += 1
    elif name == topics.CLEARANCE:
        found.margin = message.margin
    elif name == topics.STATE:
        state = decoding.state_from_message(message)
        if defect := state.defect():
            found.unusable[f"{connection.topic}, as {defect}"] += 1
        else:
            found.visit(namespace).states.append(state)
            found.clock_offset = time - received if time else found.clock_offset
    elif name == topics.CONTROL:
        found.visit(namespace).controls.append((time, message.accel, message.steer_rate))
    elif name == topics.STATUS:
        found.visit(namespace).statuses.append(decoding.status_from_message(message))
