"""The visualiser node: /markers and /tf from the topics, for simulated and real vehicles alike."""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from geometry_msgs.msg import TransformStamped
from intersection_msgs import msg
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import serialize_message
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from intersection_analysis import rviz
from intersection_analysis.rviz.scene import Layer, Scene
from intersection_core import topics
from intersection_core.ros import convert, qos
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.plan_feed import PlanFeed
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_node
from intersection_core.settings import check_range, setting
from intersection_core.trip import Trip
from intersection_scenarios import load_scenario

# RViz forgets a namespace that is switched off, and shows it again only when it is sent again.
_REPEAT_STILL = 3.0
_SOONEST_STILL = 0.5


@dataclass(frozen=True, kw_only=True)
class VisualiserSettings:
    scenario: str = setting("", "A scenario whose lanes to draw. Without, roads follow the paths.")
    rate: float = setting(10.0, "Updates of /markers and /tf in a second of wall time.")

    def __post_init__(self) -> None:
        check_range("rate", self.rate, 0.1, 100.0)


class _Feed(NamedTuple):
    trip: Trip
    states: Inbox
    statuses: Inbox
    transform: TransformStamped


class VisualiserNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("visualiser")
        settings = read_parameters(self, VisualiserSettings)
        self._scene = Scene(load_scenario(settings.scenario).lanes if settings.scenario else ())
        self._feeds: dict[str, _Feed] = {}
        # A publisher latches only its own last message, so each part has its own publisher.
        self._still = self.create_publisher(MarkerArray, rviz.TOPIC, qos.LATCHED)
        self._moving = self.create_publisher(MarkerArray, rviz.TOPIC, qos.LATCHED)
        self._still_layer, self._moving_layer = Layer(), Layer()
        self._still_data, self._still_at = b"", -math.inf
        self._transforms = self.create_publisher(TFMessage, rviz.TF, QoSProfile(depth=100))
        self._junction = self.create_publisher(TFMessage, rviz.TF_STATIC, qos.LATCHED)
        self._placed = self._centred = False
        Roster(self, self._on_trip, self._on_withdrawal)
        self._plans = PlanFeed(self)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(1 / settings.rate, self._update, clock=steady)

    def _on_trip(self, namespace: str, trip: Trip) -> None:
        self._scene.add(trip)
        if trip.id in self._feeds:
            self._feeds[trip.id] = self._feeds[trip.id]._replace(trip=trip)
            return
        states, statuses = (
            Inbox(self, kind, topics.vehicle_topic(namespace, name), qos.NEWEST)
            for kind, name in ((msg.VehicleState, topics.STATE), (msg.TrackerStatus, topics.STATUS))
        )
        self._feeds[trip.id] = _Feed(trip, states, statuses, _transform(f"{namespace}/base_link"))

    def _on_withdrawal(self, _namespace: str, vehicle: str) -> None:
        self._scene.remove(vehicle)
        feed = self._feeds.pop(vehicle)
        feed.states.close()
        feed.statuses.close()

    def _update(self) -> None:
        moved = [feed.transform for feed in self._feeds.values() if self._read(feed)]
        if moved:
            self._transforms.publish(TFMessage(transforms=moved))
        self._publish_still()
        if self._moving.get_subscription_count():
            moving = self._moving_layer.replaced_by(self._scene.moving())
            self._moving.publish(MarkerArray(markers=moving))

    def _read(self, feed: _Feed) -> bool:
        """Take in a vehicle's news. True if its transform is new."""
        vehicle, drawn = feed.trip.id, self._scene.vehicles
        if (message := feed.statuses.newest()) and vehicle in drawn:
            status = convert.status_from_message(message)
            drawn[vehicle].note_status(status, message.predicted_x, message.predicted_y)
        if not (message := feed.states.newest()):
            return False
        state = convert.state_from_message(message)
        if state.left:
            self._scene.remove(vehicle)
        if state.left or state.outside or state.defect():
            return False
        if vehicle not in drawn:
            self._scene.add(feed.trip)
        drawn[vehicle].note_state(state)
        feed.transform.header = message.header
        place, turn = feed.transform.transform.translation, feed.transform.transform.rotation
        place.x, place.y = state.x, state.y
        turn.z, turn.w = math.sin(state.yaw / 2), math.cos(state.yaw / 2)
        return True

    def _publish_still(self) -> None:
        age = time.monotonic() - self._still_at
        if age > _SOONEST_STILL and (plan := self._plans.newest()):
            self._scene.set_order(plan.passing_order)
        if self._scene.changed and age > _SOONEST_STILL:
            still = self._still_layer.replaced_by(self._scene.still())
            self._still_data = serialize_message(MarkerArray(markers=still))
            self._centre_view()
        elif age < _REPEAT_STILL:
            return
        self._still.publish(self._still_data)
        self._still_at = time.monotonic()

    def _centre_view(self) -> None:
        """The frame stays put after the first whole plan with zones, or the camera would wander."""
        if self._centred or (self._placed and not self._scene.has_zones):
            return
        if (middle := self._scene.middle()) is not None:
            junction = _transform(rviz.JUNCTION_FRAME)
            junction.transform.translation.x, junction.transform.translation.y = middle.tolist()
            self._junction.publish(TFMessage(transforms=[junction]))
            plan, self._placed = self._plans.newest(), True
            whole = plan is not None and self._feeds.keys() >= set(plan.vehicles)
            self._centred = whole and self._scene.has_zones


def _transform(frame: str) -> TransformStamped:
    made = TransformStamped(header=convert.header(0.0), child_frame_id=frame)
    made.transform.rotation.w = 1.0
    return made


def main() -> None:
    spin_node(VisualiserNode)


if __name__ == "__main__":
    main()
