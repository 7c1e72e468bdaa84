"""The planner node: a shell around `Coordinator`."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from intersection_msgs import msg
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_srvs.srv import SetBool

from intersection_core import topics
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.plan import Plan
from intersection_core.ros import convert, qos
from intersection_core.ros.diagnostics import ERROR, OK, WARN, Health, publish_diagnostics
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_nodes
from intersection_core.settings import check_range, setting
from intersection_core.trip import Trip
from intersection_planner.coordinator import Coordinator
from intersection_planner.settings import PlannerSettings
from intersection_planner.warm_up import warm_up

_SETTLING_TIME = 3.0  # seconds without a new vehicle, when the count is not known


@dataclass(frozen=True)
class FleetSettings:
    vehicle_count: int = setting(
        0, "Plan only once this many vehicles are known. With 0, once no new one comes for 3 s."
    )

    def __post_init__(self) -> None:
        check_range("vehicle_count", self.vehicle_count, 0)


class PlannerNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("planner")
        settings = read_parameters(self, PlannerSettings)
        self._count = read_parameters(self, FleetSettings).vehicle_count
        warm_up(settings)
        self._coordinator = Coordinator(
            settings,
            vehicle_count=self._count,
            epoch=time.time_ns(),
            executor=ThreadPoolExecutor(max_workers=1),
        )
        self._plans = self.create_publisher(msg.CoordinationPlan, topics.PLAN, qos.LATCHED)
        self._clearances: dict[str, Publisher] = {}
        self._inboxes: dict[str, tuple[Inbox, Inbox]] = {}
        self._published: Plan | str | None = None
        self._stepped_at = self._newcomer_at = time.monotonic()
        self._roster = Roster(self, self._on_trip)
        self.create_service(SetBool, topics.EMERGENCY_STOP, self._on_emergency_stop)
        self.create_timer(CONTROL_PERIOD, self._step)
        # Simulated time stands still until every tracker has its first clearance.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(CONTROL_PERIOD, self._step_if_idle, clock=steady)
        publish_diagnostics(self, self._health)

    def _on_trip(self, namespace: str, trip: Trip) -> None:
        self._coordinator.add_trip(trip, self._roster.rank(namespace))
        if trip.id in self._clearances:
            return
        self._newcomer_at = time.monotonic()
        topic = partial(topics.vehicle_topic, namespace)
        self._clearances[trip.id] = self.create_publisher(
            msg.Clearance, topic(topics.CLEARANCE), qos.STREAM
        )
        self._inboxes[trip.id] = (
            Inbox(self, msg.VehicleState, topic(topics.STATE), qos.NEWEST),
            Inbox(self, msg.TrackerStatus, topic(topics.STATUS), qos.NEWEST),
        )

    def _read_inboxes(self) -> None:
        for vehicle, (states, statuses) in self._inboxes.items():
            if status := statuses.newest():
                self._coordinator.receive_status(vehicle, convert.status_from_message(status))
            try:
                if state := states.newest():
                    self._coordinator.receive_state(vehicle, convert.state_from_message(state))
            except InputError as error:
                self.get_logger().error(f"Refused {error}", throttle_duration_sec=2.0)

    def _on_emergency_stop(
        self, request: SetBool.Request, response: SetBool.Response
    ) -> SetBool.Response:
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
        settling = not self._count and self._stepped_at - self._newcomer_at < _SETTLING_TIME
        if settling and self._published is None:
            return
        self._read_inboxes()
        for vehicle, clearance in self._coordinator.step().items():
            self._clearances[vehicle].publish(convert.clearance_to_message(clearance))
        self._publish_plan()
        if waiting := self._coordinator.waiting_for():
            self.get_logger().info(
                f"Waiting for {waiting}", throttle_duration_sec=10.0, skip_first=True
            )

    def _health(self) -> Health:
        coordinator = self._coordinator
        astray = [name for name, record in coordinator.records.items() if record.astray]
        silent = [name for name, record in coordinator.records.items() if record.silent]
        findings = (
            (ERROR, str(coordinator.error or "")),
            (ERROR, astray and f"Astray: {', '.join(astray)}"),
            (WARN, coordinator.halted and "Emergency stop"),
            (WARN, coordinator.waiting_for() and f"Waiting for {coordinator.waiting_for()}"),
            (WARN, silent and f"Silent: {', '.join(silent)}"),
            (OK, "Coordinating"),
        )
        level, message = next(finding for finding in findings if finding[1])
        values: dict[str, object] = {
            "vehicles": len(coordinator.records),
            "epoch": coordinator.epoch,
            "revision": coordinator.plan.revision if coordinator.plan else 0,
        }
        return Health(level, str(message), "planner", values)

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
    spin_nodes(PlannerNode)


if __name__ == "__main__":
    main()
