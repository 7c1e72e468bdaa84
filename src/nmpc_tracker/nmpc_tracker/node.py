"""The tracker node: a shell around `Tracker`, for the vehicle whose namespace it runs in."""

import argparse
import math
from functools import partial

from intersection_msgs import msg
from rclpy.node import Node
from rclpy.utilities import remove_ros_args

from intersection_core import topics
from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.messages import Phase, TrackerStatus, VehicleState
from intersection_core.plan import Plan
from intersection_core.ros import convert, qos
from intersection_core.ros.diagnostics import ERROR, OK, WARN, Health, publish_diagnostics
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_nodes
from intersection_core.trip import Trip
from nmpc_tracker.settings import TrackerSettings
from nmpc_tracker.tracker import Tracker

_WARNINGS = {
    Phase.SOLVER_FAILED: "The solver failed; braking",
    Phase.ASTRAY: "The vehicle is further from its path than the margin; stopping",
}


class TrackerNode(Node):  # type: ignore[misc]
    def __init__(self, namespace: str | None = None) -> None:
        super().__init__("tracker", namespace=namespace)
        self._settings = read_parameters(self, TrackerSettings)
        own = self.get_namespace().strip("/")
        if not own:
            raise InputError("a tracker must run in its vehicle's namespace: add -r __ns:=/NAME")
        self._simulated = bool(self.get_parameter("use_sim_time").value)
        self._tracker: Tracker | None = None
        self._plan: Plan | None = None
        self._answered = -math.inf
        self._status: TrackerStatus | None = None
        self._refusal = ""
        self._controls = self.create_publisher(msg.ControlInput, topics.CONTROL, qos.STREAM)
        self._statuses = self.create_publisher(msg.TrackerStatus, topics.STATUS, qos.STREAM)
        Roster(self, self._on_trip, only=own)
        self.create_subscription(msg.CoordinationPlan, topics.PLAN, self._on_plan, qos.LATCHED)
        self._clearances = Inbox(self, msg.Clearance, topics.CLEARANCE, qos.RECENT)
        self.create_subscription(msg.VehicleState, topics.STATE, self._on_state, qos.NEWEST)
        publish_diagnostics(self, self._health)

    def _on_trip(self, _namespace: str, trip: Trip) -> None:
        self._tracker = Tracker(trip, self._settings)
        if self._plan:
            self._tracker.receive_plan(self._plan)

    def _on_plan(self, message: msg.CoordinationPlan) -> None:
        if message.error:
            return
        try:
            self._plan = convert.plan_from_message(message)
        except InputError as error:
            self.get_logger().error(f"Refused a plan: {error}")
            return
        if self._tracker:
            self._tracker.receive_plan(self._plan)

    def _on_state(self, message: msg.VehicleState) -> None:
        state = convert.state_from_message(message)
        # States may come faster than the control period, which the NMPC is built for.
        if self._tracker is None or 0 < abs(state.time - self._answered) < 0.85 * CONTROL_PERIOD:
            return
        for clearance, _ in self._clearances.take():
            self._tracker.receive_clearance(convert.clearance_from_message(clearance))
        problem = state.defect() or self._mistimed(state)
        control, status = self._tracker.step(state, stale=bool(problem))
        self._controls.publish(convert.control_to_message(control))
        self._statuses.publish(convert.status_to_message(status, self._tracker.prediction()))
        self._status = status
        if status.phase == Phase.BAD_STATE:
            reason = problem or "it is older than the one before"
            self._refusal = f"Refused a state, as {reason}; stopping"
            self.get_logger().error(self._refusal, throttle_duration_sec=2.0)
            return
        self._answered = state.time
        if status.phase in _WARNINGS:
            self.get_logger().warning(_WARNINGS[status.phase], throttle_duration_sec=2.0)

    def _health(self) -> Health:
        status = self._status
        if self._tracker is None or status is None:
            return Health(WARN, "Waiting for the vehicle's info, path and state", "", {})
        silence = self.get_clock().now().nanoseconds / 1e9 - status.time
        if status.phase == Phase.BAD_STATE:
            level, message = ERROR, self._refusal
        elif silence > 2 * CONTROL_LIFETIME:
            level, message = ERROR, f"No state for {silence:.1f} s"
        elif status.phase in _WARNINGS:
            level, message = ERROR, _WARNINGS[status.phase]
        elif status.halted or status.phase == Phase.WAITING:
            level, message = (
                WARN,
                "Halted" if status.halted else "Waiting for a plan or a clearance",
            )
        else:
            level, message = OK, status.phase.name.capitalize()
        names = ("progress", "clearance", "reference_speed", "lateral_error", "solve_time")
        values: dict[str, object] = {name: round(getattr(status, name), 5) for name in names}
        return Health(level, message, self._tracker.trip.id, values)

    def _mistimed(self, state: VehicleState) -> str:
        age = self.get_clock().now().nanoseconds / 1e9 - state.time
        if age > CONTROL_LIFETIME:
            return f"it is {age:.2f} s old"
        # A simulator's state may arrive before the /clock message of the same step.
        if age < -CONTROL_LIFETIME and not self._simulated:
            return f"its stamp is {-age:.2f} s in the future"
        return ""


def main() -> None:
    parser = argparse.ArgumentParser(
        description="One NMPC tracker node, or several in one process."
    )
    parser.add_argument("namespaces", nargs="*", help="default: the one that ROS gives the node")
    namespaces = parser.parse_args(remove_ros_args()[1:]).namespaces or [None]
    spin_nodes(*(partial(TrackerNode, namespace) for namespace in namespaces))


if __name__ == "__main__":
    main()
