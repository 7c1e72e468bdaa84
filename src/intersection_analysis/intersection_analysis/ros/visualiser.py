"""The visualiser node: /markers and /tf from the topics, for simulated and real vehicles alike."""

import math
import os
import time
from contextlib import suppress
from dataclasses import dataclass

from geometry_msgs.msg import TransformStamped
from intersection_msgs import msg
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock as ClockMessage
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from intersection_analysis import rviz
from intersection_analysis.ros.viewers import Viewers
from intersection_analysis.rviz.scene import Scene
from intersection_analysis.rviz.view import view_of
from intersection_core import decoding, topics
from intersection_core.objects import KeptFree
from intersection_core.ros import convert, qos
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.plan_feed import PlanFeed
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_node
from intersection_core.settings import Settings, setting
from intersection_core.trip import Trip
from intersection_scenarios import load_scenario

_LATEST_WHOLE, _SOONEST_WHOLE = 2.0, 0.5  # seconds between two whole pictures
_SILENCE = 1.0
_NICENESS = 10
_SETTLING_TIME = 1.5  # seconds without a new route, after which the view is placed


@dataclass(frozen=True, kw_only=True)
class VisualiserSettings(Settings):
    scenario: str = setting("", "A scenario, for a road and a view that are whole at once.")
    rate: float = setting(10.0, "Updates in a second of wall time.", 0.1, 100.0)
    text_height: float = setting(0.0, "Of the labels, in metres; 0 suits the whole view.", 0.0)


@dataclass
class _Feed:
    trip: Trip
    states: Inbox
    statuses: Inbox
    transform: TransformStamped
    state_at: float = math.inf
    status_at: float = math.inf


class VisualiserNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("visualiser")
        settings = read_parameters(self, VisualiserSettings)
        scenario = load_scenario(settings.scenario) if settings.scenario else None
        lanes, trips = (scenario.lanes, scenario.trips) if scenario else ((), [])
        self._scene = Scene(lanes, trips, settings.text_height)
        self._feeds: dict[str, _Feed] = {}
        # A publisher latches only its own last message, and a late joiner needs a whole picture.
        self._wholes = self.create_publisher(MarkerArray, rviz.TOPIC, qos.LATCHED)
        self._updates = self.create_publisher(MarkerArray, rviz.TOPIC, qos.LATCHED)
        self._whole_at = -math.inf
        self._transforms = self.create_publisher(TFMessage, rviz.TF, QoSProfile(depth=100))
        self._junction = self.create_publisher(TFMessage, rviz.TF_STATIC, qos.LATCHED)
        self._view_is_final, self._routes, self._routes_at = bool(scenario), 0, 0.0
        self._publish_junction()
        self._clocks = Inbox(self, ClockMessage, topics.CLOCK, qos.NEWEST)
        self._simulated_time: float | None = None
        self._viewers = Viewers(self)
        self._held: list[bytes] = []
        Roster(self, self._on_trip, self._on_withdrawal)
        self._plans = PlanFeed(self)
        self._kept_free = Inbox(self, msg.KeptFree, topics.KEPT_FREE, qos.NEWEST)
        self._kept_free_at = -math.inf
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(1 / settings.rate, self._update, clock=steady)

    def destroy_node(self) -> None:
        self._release_transforms()
        super().destroy_node()

    def _on_trip(self, namespace: str, trip: Trip) -> None:
        self._scene.add(trip)
        if trip.id in self._feeds:
            self._feeds[trip.id].trip = trip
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
        now = self._now()
        simulated = self._simulated_time is not None
        if simulated and self._viewers.reset():
            self._whole_at = -math.inf
            self._publish_junction()
        moved = [feed.transform for feed in self._feeds.values() if self._read(feed, now)]
        if moved:
            self._held.append(serialize_message(TFMessage(transforms=moved)))
        if self._viewers.ready or not simulated:
            self._release_transforms()
        self._read_objects(now)
        self._place_view()
        age = time.monotonic() - self._whole_at
        watched = self._updates.get_subscription_count()
        soonest = _SOONEST_WHOLE if watched else _LATEST_WHOLE
        if age > soonest and (plan := self._plans.newest()):
            self._scene.set_order(plan.passing_order)
        if age > (soonest if self._scene.changed else _LATEST_WHOLE):
            self._wholes.publish(MarkerArray(markers=self._scene.whole()))
            self._whole_at = time.monotonic()
        elif watched:
            self._updates.publish(MarkerArray(markers=self._scene.update()))

    def _release_transforms(self) -> None:
        for message in self._held:
            self._transforms.publish(message)
        self._held.clear()

    def _now(self) -> float:
        """A simulator's time if there is one, so that a pause makes nobody silent."""
        if message := self._clocks.newest():
            before = self._simulated_time
            self._simulated_time = message.clock.sec + message.clock.nanosec / 1e9
            if before is None or self._simulated_time < before:
                self._viewers.start_over()
                for feed in self._feeds.values():
                    feed.state_at = feed.status_at = math.inf
        return time.monotonic() if self._simulated_time is None else self._simulated_time

    def _read(self, feed: _Feed, now: float) -> bool:
        """Take in a vehicle's news. True if its transform is new."""
        vehicle, drawn = feed.trip.id, self._scene.vehicles
        status, message = feed.statuses.newest(), feed.states.newest()
        if message:
            feed.state_at, feed.status_at = now, min(feed.status_at, now)
        feed.status_at = now if status else feed.status_at
        if vehicle in drawn:
            drawn[vehicle].silent = now - min(feed.state_at, feed.status_at) > _SILENCE
            if status:
                plain = decoding.status_from_message(status)
                drawn[vehicle].note_status(plain, status.predicted_x, status.predicted_y)
        if not message:
            return False
        state = decoding.state_from_message(message)
        if state.left:
            self._scene.remove(vehicle)
        if state.left or state.defect():
            return False
        if vehicle not in drawn:
            self._scene.add(feed.trip)
        drawn[vehicle].note_state(state)
        feed.transform.header = message.header
        place, turn = feed.transform.transform.translation, feed.transform.transform.rotation
        place.x, place.y = state.x, state.y
        turn.z, turn.w = math.sin(state.yaw / 2), math.cos(state.yaw / 2)
        return not state.outside

    def _read_objects(self, now: float) -> None:
        if message := self._kept_free.newest():
            self._scene.objects.note(decoding.kept_free_from_message(message))
            self._kept_free_at = now
        elif abs(now - self._kept_free_at) > _SILENCE:
            self._scene.objects.note(KeptFree())

    def _place_view(self) -> None:
        """Once the announcements have settled. It moves again only until paths cross."""
        scene, now = self._scene, time.monotonic()
        if len(scene.routes) != self._routes:
            self._routes, self._routes_at = len(scene.routes), now
        if self._routes and now - self._routes_at > _SETTLING_TIME and not self._view_is_final:
            view, self._routes_at = view_of(scene.routes), math.inf
            if scene.view is None or view.has_crossing:
                scene.view, scene.changed, self._view_is_final = view, True, view.has_crossing
                self._publish_junction()

    def _publish_junction(self) -> None:
        if view := self._scene.view:
            junction = _transform(rviz.JUNCTION_FRAME)
            place = junction.transform.translation
            place.x, place.y = view.middle.tolist()
            self._junction.publish(TFMessage(transforms=[junction]))


def _transform(frame: str) -> TransformStamped:
    made = TransformStamped(header=convert.header(0.0), child_frame_id=frame)
    made.transform.rotation.w = 1.0
    return made


def _give_way_to_driving() -> None:
    """Linux shares time among sessions first, and our launchers give each node its own."""
    os.nice(_NICENESS)
    if os.getsid(0) == os.getpid():
        with suppress(OSError), open("/proc/self/autogroup", "w") as group:
            group.write(str(_NICENESS))


def main() -> None:
    _give_way_to_driving()
    spin_node(VisualiserNode)


if __name__ == "__main__":
    main()
