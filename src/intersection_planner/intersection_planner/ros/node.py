"""The planner node: a shell around `Coordinator`."""

import threading
import time
from pathlib import Path
from typing import NamedTuple

from intersection_msgs import msg
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_srvs.srv import SetBool

from intersection_core import decoding, topics
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.files import user_folder
from intersection_core.plan import Plan
from intersection_core.ros import convert, qos
from intersection_core.ros.diagnostics import Health, publish_diagnostics
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_node
from intersection_core.site_file import Site, read_site
from intersection_core.trip import Trip
from intersection_planner.coordinator import Coordinator
from intersection_planner.replanning.jobs import ThreadPerJob
from intersection_planner.ros.health import planner_health
from intersection_planner.ros.object_topics import ObjectTopics
from intersection_planner.ros.roll_call import RollCall
from intersection_planner.ros.settings import NodeSettings
from intersection_planner.settings import PlannerSettings
from intersection_planner.warm_up import warm_up

_USUAL_START = 5.0  # seconds
_COMPILING = "Loading kernels. The first start after an install compiles them, in about a minute"


class _Link(NamedTuple):
    name: str
    """The vehicle's id; or, if another has that, the id and the namespace."""
    states: Inbox
    statuses: Inbox
    clearances: Publisher


class PlannerNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("planner")
        settings = read_parameters(self, PlannerSettings)
        self._settings = read_parameters(self, NodeSettings)
        site = read_site(Path(self._settings.site_file)) if self._settings.site_file else Site()
        self._coordinator = Coordinator(
            settings,
            vehicle_count=self._settings.vehicle_count,
            epoch=time.time_ns(),
            executor=ThreadPerJob(),
            stop_file=self._settings.stop_file or _usual_stop_file(self.context.get_domain_id()),
            crossings=site.crossings,
            sensors=site.sensors,
        )
        notice = threading.Timer(_USUAL_START, self.get_logger().info, [_COMPILING])
        notice.daemon = True
        notice.start()
        warm_up(settings)
        notice.cancel()
        self._plans = self.create_publisher(msg.CoordinationPlan, topics.PLAN, qos.LATCHED)
        self._objects = ObjectTopics(self, self._coordinator)
        self._links: dict[str, _Link] = {}
        self._published: tuple[Plan | None, str] | None = None
        self._roll_call = RollCall(count_is_known=self._settings.vehicle_count > 0)
        self._stepped_at = time.monotonic()
        self._roster = Roster(self, self._on_trip, self._on_withdrawal, doubled_ids=True)
        self.create_service(SetBool, topics.EMERGENCY_STOP, self._on_emergency_stop)
        self.create_timer(CONTROL_PERIOD, self._step)
        # Simulated time stands still until every tracker has its first clearance.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(CONTROL_PERIOD, self._step_if_idle, clock=steady)
        publish_diagnostics(self, self._health)
        if self._coordinator.halted:
            self.get_logger().warning("An emergency stop from before is still in force")

    def _on_trip(self, namespace: str, trip: Trip) -> None:
        link = self._links.get(namespace) or self._link(namespace, trip.id)
        rank, outside = self._roster.rank(namespace), self._roster.announced_outside(namespace)
        self._coordinator.add_trip(trip, rank, outside=outside, name=link.name)

    def _link(self, namespace: str, vehicle: str) -> _Link:
        under = f"{self._settings.topic_prefix.strip('/')}/{namespace}".lstrip("/")
        state, status, clearance = (
            topics.vehicle_topic(under, name)
            for name in (topics.STATE, topics.STATUS, topics.CLEARANCE)
        )
        # Every message is read, because two vehicles may be speaking on one topic.
        self._links[namespace] = _Link(
            f"{vehicle} in /{namespace}" if vehicle in self._coordinator.records else vehicle,
            Inbox(self, msg.VehicleState, state, qos.RECENT),
            Inbox(self, msg.TrackerStatus, status, qos.RECENT),
            self.create_publisher(msg.Clearance, clearance, qos.STREAM),
        )
        return self._links[namespace]

    def _on_withdrawal(self, namespace: str, _vehicle: str) -> None:
        link = self._links.pop(namespace)
        self._coordinator.withdraw(link.name)
        link.states.close()
        link.statuses.close()
        self.destroy_publisher(link.clearances)

    def _read_inboxes(self) -> None:
        for name, states, statuses, _ in self._links.values():
            for status, _ in statuses.take():
                self._coordinator.receive_status(name, decoding.status_from_message(status))
            for state, _ in states.take():
                try:
                    self._coordinator.receive_state(name, decoding.state_from_message(state))
                except InputError as error:
                    self.get_logger().error(f"Refused {error}", throttle_duration_sec=2.0)

    def _unheard(self) -> str:
        """What discovery has yet to bring."""
        ready = self._coordinator.ready
        # Before the first plan, an earlier planner may have let in one that was announced outside.
        if pathless := self._roster.without_trip(outside_too=not ready):
            return f"the path of {', '.join(pathless)}"
        if self._published:
            return ""
        has_announcer = self.count_publishers(topics.VEHICLES) > 0
        return self._roll_call.unheard(self._coordinator.records, has_announcer)

    def _on_emergency_stop(
        self, request: SetBool.Request, response: SetBool.Response
    ) -> SetBool.Response:
        self._read_inboxes()  # A stop that only the trackers know of can be released too.
        try:
            self._coordinator.halted = request.data
            response.success = True
            response.message = "halting every vehicle" if request.data else "released"
        except InputError as error:
            response.message = f"halting every vehicle, but {error}"
        self._step()
        self.get_logger().warning(f"Emergency stop: {response.message}")
        return response

    def _step_if_idle(self) -> None:
        if time.monotonic() - self._stepped_at > 1.5 * CONTROL_PERIOD:
            self._step()

    def _step(self) -> None:
        self._stepped_at = time.monotonic()
        self._read_inboxes()
        coordinator = self._coordinator
        coordinator.unheard = self._unheard()
        self._objects.read()
        clearances = coordinator.step()
        for link in self._links.values():
            if clearance := clearances.get(link.name):
                link.clearances.publish(convert.clearance_to_message(clearance))
        self._publish_plan()
        self._objects.publish()
        if coordinator.trouble:
            self.get_logger().error(coordinator.trouble, throttle_duration_sec=10.0)
        if waiting := coordinator.waiting_for():
            self.get_logger().info(
                f"Waiting for {waiting}", throttle_duration_sec=10.0, skip_first=True
            )

    def _health(self) -> Health:
        return planner_health(self._coordinator, self._roster.without_trip(outside_too=True))

    def _publish_plan(self) -> None:
        """With nobody on the road, a plan of no vehicles says that the planner is ready."""
        coordinator = self._coordinator
        plan, error = news = coordinator.plan, str(coordinator.error or "")
        idle = coordinator.ready and not coordinator.waiting_for()
        if news == self._published or not (plan or error or idle):
            return
        if error and (self._published is None or error != self._published[1]):
            self.get_logger().error(error)
        self._published = news
        empty = msg.CoordinationPlan(epoch=coordinator.epoch)
        message = convert.plan_to_message(plan) if plan else empty
        message.error = error
        self._plans.publish(message)
        if plan and plan.revision == 1:
            self.get_logger().info(
                f"Planned {len(plan.vehicles)} vehicles through {len(plan.passing_order)} zones "
                f"in {plan.times[-1]:.0f} s of driving"
            )


def _usual_stop_file(domain: int) -> Path:
    return user_folder() / f"emergency_stop_{domain}"


def main() -> None:
    spin_node(PlannerNode)


if __name__ == "__main__":
    main()
