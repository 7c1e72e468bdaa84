"""The recorder node: the system's topics into a rosbag2, for every vehicle that is present."""

import struct
import time
from dataclasses import dataclass
from pathlib import Path

from intersection_msgs import msg
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rosgraph_msgs.msg import Clock as ClockMessage

from intersection_analysis.bags import context as bag_context
from intersection_analysis.ros.bag_writer import BagWriter
from intersection_analysis.ros.recorded_topics import Heard, RecordedTopics
from intersection_core.errors import IntersectionError
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.spin import spin_node
from intersection_core.settings import setting
from intersection_scenarios import load_scenario

_POLL_PERIOD = 0.05
_SURVEY_PERIOD = 1.0
_QUIET = 0.3  # seconds without a message, after which a stopping recorder closes the bag
_LONGEST_LINGER = 1.5
_MOST_HELD = 20_000  # messages that wait for the first /clock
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
        scenario = self._settings.scenario
        notes = bag_context.written(load_scenario(scenario)) if scenario else {}
        self._bag = BagWriter(Path(self._settings.bag), notes)
        self._topics = RecordedTopics(self)
        self._held: list[Heard] = []
        self._now: int | None = None
        self._failed = False
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_POLL_PERIOD, self._poll, clock=steady)
        self.create_timer(_SURVEY_PERIOD, self._topics.suit_publishers, clock=steady)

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

    def _poll(self) -> bool:
        batch = self._topics.take()
        try:
            for heard in batch:
                self._record(heard)
        except OSError as error:
            self._failed = True
            raise IntersectionError(
                f"cannot write the bag {self._settings.bag}: {error.strerror}"
            ) from None
        return bool(batch)

    def _record(self, heard: Heard) -> None:
        if heard.topic not in self._bag:
            self._bag.add_topic(heard.topic, heard.kind, self._topics.offers(heard.topic))
        if not self._simulated:
            self._bag.write(heard.topic, heard.received, heard.data)
            return
        if heard.kind is ClockMessage:
            self._now = _leading_stamp(heard.data)
        self._held.append(heard)
        if self._now is not None:
            self._write_held(self._now)
        elif len(self._held) > _MOST_HELD:
            self.get_logger().warning("use_sim_time is set, but nobody publishes /clock")
            self._write_held(0)

    def _write_held(self, now: int) -> None:
        for heard in self._held:
            # A step's messages may overtake its /clock.
            own = _leading_stamp(heard.data) if heard.kind in _STAMPED_BY_STEP else 0
            self._bag.write(heard.topic, max(now, own), heard.data)
        self._held.clear()


def _leading_stamp(data: bytes) -> int:
    """Nanoseconds of the time with which a message in CDR begins."""
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return max(int(seconds * 10**9 + nanoseconds), 0)


def main() -> None:
    spin_node(RecorderNode)


if __name__ == "__main__":
    main()
