"""The planner node: a shell around `Coordinator`."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

from intersection_msgs import msg
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_srvs.srv import SetBool

from intersection_core import topics
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.messages import VehicleState
from intersection_core.plan import Plan
from intersection_core.ros import convert, qos
from intersection_core.ros.diagnostics import Health, publish_diagnostics
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_node
from intersection_core.settings import check_range, setting
from intersection_core.trip import Trip
from intersection_planner.coordinator import Coordinator
from intersection_planner.health import planner_health
from intersection_planner.roll_call import RollCall
from intersection_planner.settings import PlannerSettings
from intersection_planner.warm_up import warm_up


@dataclass(frozen=True)
class FleetSettings:
    vehicle_count: int = setting(
        0, "Plan only once this many vehicles are known. With 0, once none more is found for 3 s."
    )
    topic_prefix: str = setting("", "A namespace before each state, status and clearance topic.")

    def __post_init__(self) -> None:
        check_range("vehicle_count", self.vehicle_count, 0)
        if self.topic_prefix and not topics.is_namespace(self.topic_prefix.strip("/")):
            raise InputError(f"topic_prefix {self.topic_prefix!r} is not a valid namespace")


class _Link(NamedTuple):
    states: Inbox
    statuses: Inbox
    clearances: Publisher


class PlannerNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("planner")
        settings = read_parameters(self, PlannerSettings)
        self._fleet = read_parameters(self, FleetSettings)
        warm_up(settings)
        self._coordinator = Coordinator(
            settings,
            vehicle_count=self._fleet.vehicle_count,
            epoch=time.time_ns(),
            executor=ThreadPoolExecutor(max_workers=1),
        )
        self._plans = self.create_publisher(msg.CoordinationPlan, topics.PLAN, qos.LATCHED)
        self._links: dict[str, _Link] = {}
        self._published: Plan | str | None = None
        self._speaks = self._begun = False
        self._roll_call = RollCall(count_is_known=self._fleet.vehicle_count > 0)
        self._stepped_at = time.monotonic()
        self._roster = Roster(self, self._on_trip, self._on_withdrawal)
        self.create_service(SetBool, topics.EMERGENCY_STOP, self._on_emergency_stop)
        self.create_timer(CONTROL_PERIOD, self._step)
        # Simulated time stands still until every tracker has its first clearance.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(CONTROL_PERIOD, self._step_if_idle, clock=steady)
        publish_diagnostics(self, self._health)

    def _on_trip(self, namespace: str, trip: Trip) -> None:
        outside = self._roster.announced_outside(namespace)
        self._coordinator.add_trip(trip, self._roster.rank(namespace), outside=outside)
        if trip.id in self._links:
            return
        under = f"{self._fleet.topic_prefix.strip('/')}/{namespace}".lstrip("/")
        state, status, clearance = (
            topics.vehicle_topic(under, name)
            for name in (topics.STATE, topics.STATUS, topics.CLEARANCE)
        )
        self._links[trip.id] = _Link(
            Inbox(self, msg.VehicleState, state, qos.NEWEST),
            Inbox(self, msg.TrackerStatus, status, qos.NEWEST),
            self.create_publisher(msg.Clearance, clearance, qos.STREAM),
        )

    def _on_withdrawal(self, _namespace: str, vehicle: str) -> None:
        self._coordinator.withdraw(vehicle)
        link = self._links.pop(vehicle)
        link.states.close()
        link.statuses.close()
        self.destroy_publisher(link.clearances)

    def _read_inboxes(self) -> None:
        for vehicle, link in self._links.items():
            # An endless grant is only an echo of "it has left", and may be of an earlier visit.
            if (status := link.statuses.newest()) and status.clearance != math.inf:
                self._coordinator.receive_status(vehicle, convert.status_from_message(status))
            try:
                if state := link.states.newest():
                    self._receive_state(vehicle, convert.state_from_message(state))
            except InputError as error:
                self.get_logger().error(f"Refused {error}", throttle_duration_sec=2.0)

    def _receive_state(self, vehicle: str, state: VehicleState) -> None:
        record = self._coordinator.records[vehicle]
        if record.left and not state.left and state.time > record.time:
            # It is back, and its withdrawal is late or was never sent.
            self._coordinator.withdraw(vehicle)
            self._coordinator.add_trip(record.trip, record.rank, outside=state.outside)
        self._coordinator.receive_state(vehicle, state)

    def _unheard(self) -> str:
        # Before the first plan, an earlier planner may have let in one that was announced outside.
        if pathless := self._roster.without_trip(outside_too=not self._begun):
            return f"the path of {', '.join(pathless)}"
        if self._begun:
            return ""
        has_announcer = self.count_publishers(topics.VEHICLES) > 0
        return self._roll_call.unheard(self._coordinator.records, has_announcer)

    def _on_emergency_stop(
        self, request: SetBool.Request, response: SetBool.Response
    ) -> SetBool.Response:
        self._read_inboxes()  # A report of the last stop must not undo its release.
        self._coordinator.halted = request.data
        self._step()
        response.success = True
        response.message = "halting every vehicle" if request.data else "released"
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
        self._speaks |= coordinator.halted or not coordinator.unheard
        if self._speaks:
            for vehicle, clearance in coordinator.step().items():
                self._links[vehicle].clearances.publish(convert.clearance_to_message(clearance))
            self._publish_plan()
            self._begin()
        if waiting := coordinator.waiting_for():
            self.get_logger().info(
                f"Waiting for {waiting}", throttle_duration_sec=10.0, skip_first=True
            )

    def _begin(self) -> None:
        """With nobody on the road, a plan of no vehicles says that the planner is ready."""
        coordinator = self._coordinator
        if self._begun or coordinator.plan:
            self._begun = True
        elif not (
            coordinator.waiting_for() or any(r.needs_place for r in coordinator.records.values())
        ):
            self._begun = True
            self._plans.publish(msg.CoordinationPlan(epoch=coordinator.epoch))

    def _health(self) -> Health:
        return planner_health(self._coordinator, self._roster.without_trip(outside_too=True))

    def _publish_plan(self) -> None:
        coordinator = self._coordinator
        news = str(coordinator.error) if coordinator.error else coordinator.plan
        if news is None or news == self._published:
            return
        self._published = news
        if isinstance(news, str):
            self.get_logger().error(news)
            self._plans.publish(msg.CoordinationPlan(epoch=coordinator.epoch, error=news))
            return
        self._plans.publish(convert.plan_to_message(news))
        if news.revision == 1:
            self.get_logger().info(
                f"Planned {len(news.vehicles)} vehicles through {len(news.passing_order)} zones "
                f"in {news.times[-1]:.0f} s of driving"
            )


def main() -> None:
    spin_node(PlannerNode)


if __name__ == "__main__":
    main()
