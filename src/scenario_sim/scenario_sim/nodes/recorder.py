"""The recorder node: the system's topics into a rosbag2, for every vehicle that is present."""

import math
import struct
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from intersection_msgs import msg
from nav_msgs.msg import Path as PathMessage
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock as ClockMessage
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from intersection_core import topics
from intersection_core.errors import IntersectionError
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.spin import spin_node
from intersection_core.settings import setting
from scenario_sim import markers
from scenario_sim.analysis import bag_context
from scenario_sim.nodes.bag_writer import BagWriter

_POLL_PERIOD = 0.05
_SURVEY_PERIOD = 1.0
_QUIET = 0.3  # seconds without a message, after which a stopping recorder closes the bag
_LONGEST_LINGER = 1.5
_AFTER_WITHDRAWAL = 1.0  # seconds for which a vehicle's last messages are still awaited
_MOST_HELD = 20_000  # messages that wait for the first /clock

_STREAM = QoSProfile(depth=1000)
_LATCHED = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_SHARED_TOPICS = (
    (ClockMessage, topics.CLOCK, _STREAM),
    (msg.VehicleInfo, topics.VEHICLES, _LATCHED),
    (msg.CoordinationPlan, topics.PLAN, _LATCHED),
    (MarkerArray, markers.TOPIC, _LATCHED),
    (TFMessage, markers.TF, _STREAM),
    (TFMessage, markers.TF_STATIC, _LATCHED),
    (DiagnosticArray, "/diagnostics", _STREAM),
)
_VEHICLE_TOPICS = (
    (PathMessage, topics.PATH, _LATCHED),
    (msg.Clearance, topics.CLEARANCE, _STREAM),
    (msg.ControlInput, topics.CONTROL, _STREAM),
    (msg.TrackerStatus, topics.STATUS, _STREAM),
    (msg.VehicleState, topics.STATE, _STREAM),
)
_STAMPED_BY_STEP = (ClockMessage, msg.VehicleState, msg.ControlInput, msg.TrackerStatus)


@dataclass(frozen=True, kw_only=True)
class RecorderSettings:
    bag: str = setting("bag", "The folder to write. It must not exist yet.")
    scenario: str = setting("", "A scenario whose name, conflicts and lanes the bag keeps.")


class RecorderNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("recorder")
        self._settings = read_parameters(self, RecorderSettings)
        self._simulated = bool(self.get_parameter("use_sim_time").value)
        self._bag = BagWriter(Path(self._settings.bag), _notes(self._settings.scenario))
        self._inboxes: dict[str, Inbox] = {}
        self._until: dict[str, float] = {}
        """By namespace, the monotonic time until which to listen."""
        self._held: list[tuple[Inbox, bytes]] = []
        self._now: int | None = None
        self._failed = False
        for kind, topic, profile in _SHARED_TOPICS:
            self._listen(kind, topic, profile)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_POLL_PERIOD, self._poll, clock=steady)
        self.create_timer(_SURVEY_PERIOD, self._suit_publishers, clock=steady)

    def destroy_node(self) -> None:
        if not self._failed:
            try:
                self._linger()
                self._write_held(self._now or 0)
                self._bag.close()
            except (OSError, IntersectionError) as error:
                self.get_logger().error(f"The bag {self._settings.bag} is not whole: {error}")
        super().destroy_node()

    def _linger(self) -> None:
        """The others were told to stop at the same moment, and their last messages belong here."""
        began = heard = time.monotonic()
        while (now := time.monotonic()) - heard < _QUIET and now - began < _LONGEST_LINGER:
            time.sleep(_POLL_PERIOD)
            if self._poll():
                heard = time.monotonic()

    def _listen(self, kind: Any, topic: str, profile: QoSProfile) -> None:
        self._inboxes[topic] = Inbox(self, kind, topic, profile, raw=True)

    def _offers(self, topic: str) -> list[QoSProfile]:
        return [found.qos_profile for found in self.get_publishers_info_by_topic(topic)]

    def _suit_publishers(self) -> None:
        """A subscription that asks for more than a publisher offers would get nothing from it."""
        for inbox in list(self._inboxes.values()):
            asked = inbox.profile
            reliability, durability = asked.reliability, asked.durability
            for offer in self._offers(inbox.topic):
                if offer.reliability == ReliabilityPolicy.BEST_EFFORT:
                    reliability = offer.reliability
                if offer.durability == DurabilityPolicy.VOLATILE:
                    durability = offer.durability
            if (reliability, durability) != (asked.reliability, asked.durability):
                self._write_waiting()
                inbox.close()
                less = QoSProfile(depth=asked.depth, reliability=reliability, durability=durability)
                self._listen(inbox.kind, inbox.topic, less)

    def _poll(self) -> bool:
        heard = self._write_waiting()
        self._follow_vehicles()
        return heard

    def _write_waiting(self) -> bool:
        batch = [
            (times, inbox, data) for inbox in self._inboxes.values() for data, times in inbox.take()
        ]
        batch.sort(key=lambda entry: entry[0]["received_timestamp"])
        try:
            for times, inbox, data in batch:
                self._record(inbox, data, times["received_timestamp"] or time.time_ns())
        except OSError as error:
            self._failed = True
            raise IntersectionError(
                f"cannot write the bag {self._settings.bag}: {error.strerror}"
            ) from None
        return bool(batch)

    def _record(self, inbox: Inbox, data: bytes, received: int) -> None:
        if inbox.topic not in self._bag:
            self._bag.add_topic(inbox.topic, inbox.kind, self._offers(inbox.topic))
        if inbox.kind is msg.VehicleInfo:
            self._note(deserialize_message(data, msg.VehicleInfo))
        if not self._simulated:
            self._bag.write(inbox.topic, received, data)
            return
        if inbox.kind is ClockMessage:
            self._now = _leading_stamp(data)
        self._held.append((inbox, data))
        if self._now is not None:
            self._write_held(self._now)
        elif len(self._held) > _MOST_HELD:
            self.get_logger().warning("use_sim_time is set, but nobody publishes /clock")
            self._write_held(0)

    def _write_held(self, now: int) -> None:
        for inbox, data in self._held:
            # A step's messages may overtake its /clock.
            own = _leading_stamp(data) if inbox.kind in _STAMPED_BY_STEP else 0
            self._bag.write(inbox.topic, max(now, own), data)
        self._held.clear()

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
                    self._inboxes.pop(topic).close()
                elif topic not in self._inboxes:
                    self._listen(kind, topic, profile)
            if now > until:
                del self._until[namespace]


def _leading_stamp(data: bytes) -> int:
    """Nanoseconds of the time with which a message in CDR begins."""
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return max(int(seconds * 10**9 + nanoseconds), 0)


def _notes(scenario: str) -> dict[str, str]:
    if not scenario:
        return {}
    # Imported here because it loads the planner, which a recorder has no other use for.
    from scenario_sim.scenario import load_scenario

    return bag_context.written(load_scenario(scenario))


def main() -> None:
    spin_node(RecorderNode)


if __name__ == "__main__":
    main()
