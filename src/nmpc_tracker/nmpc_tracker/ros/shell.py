"""A `Tracker` on its vehicle's topics. A node of its own and a hosted one both use this."""

import math
from collections.abc import Callable

from intersection_msgs import msg
from rclpy.clock import ROSClock
from rclpy.node import Node

from intersection_core import decoding, topics
from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.messages import Phase, TrackerStatus
from intersection_core.plan import Plan
from intersection_core.reasons import FAULTS
from intersection_core.ros import convert, qos
from intersection_core.ros.diagnostics import ERROR, OK, WARN, Health
from intersection_core.ros.inbox import Inbox
from intersection_core.trip import Trip
from nmpc_tracker.settings import TrackerSettings
from nmpc_tracker.tracker import Tracker

_WARNINGS = {
    Phase.SOLVER_FAILED: "The solver failed; braking",
    Phase.ASTRAY: "The vehicle is off its path; it stops, and steers back if it is near enough",
}
_TOO_HARD = "The vehicle has slowed harder than its hardest_decel; nobody counts on that any more"


class TrackerShell:
    """`node` is in the vehicle's namespace. Its owner supplies the trip, states, plan and time."""

    def __init__(
        self,
        node: Node,
        settings: TrackerSettings,
        clock: ROSClock,
        plan: Callable[[], Plan | None],
    ) -> None:
        self._logger, self._settings = node.get_logger(), settings
        self._clock, self._newest_plan = clock, plan
        self._tracker: Tracker | None = None
        self._answered = -math.inf
        self._status: TrackerStatus | None = None
        self._refusal = ""
        self._controls = node.create_publisher(msg.ControlInput, topics.CONTROL, qos.STREAM)
        self._statuses = node.create_publisher(msg.TrackerStatus, topics.STATUS, qos.STREAM)
        self._clearances = Inbox(node, msg.Clearance, topics.CLEARANCE, qos.RECENT)

    def follow(self, trip: Trip | None) -> None:
        """Without a trip no control goes out, so the vehicle stops."""
        if trip and self._tracker:
            self._tracker.propose(trip)
        else:
            self._tracker, self._status = Tracker(trip, self._settings) if trip else None, None

    def answer(self, message: msg.VehicleState) -> None:
        state = decoding.state_from_message(message)
        # States may come faster than the control period, which the NMPC is built for.
        if self._tracker is None or 0 < abs(state.time - self._answered) < 0.85 * CONTROL_PERIOD:
            return
        self._pass_on_news(self._tracker)
        age = self._clock.now().nanoseconds / 1e9 - state.time
        problem = state.defect() or self._mistimed(age, self._tracker.trip.spec.odometry_age)
        control, status = self._tracker.step(state, stale=bool(problem), age=age)
        # In this order, a judge that has the control also knows the grant under which it was given.
        self._statuses.publish(convert.status_to_message(status, self._tracker.prediction()))
        self._controls.publish(convert.control_to_message(control))
        if status.slowed_too_hard and not (self._status and self._status.slowed_too_hard):
            self._logger.error(_TOO_HARD)
        self._status = status
        if status.phase == Phase.BAD_STATE:
            reason = problem or "it cannot follow from the one before"
            self._refusal = f"Refused a state, as {reason}; stopping"
            self._logger.error(self._refusal, throttle_duration_sec=2.0)
            return
        self._answered = state.time
        if status.phase in _WARNINGS:
            self._logger.warning(_WARNINGS[status.phase], throttle_duration_sec=2.0)

    def _pass_on_news(self, tracker: Tracker) -> None:
        if plan := self._newest_plan():
            tracker.receive_plan(plan)
        for message, _ in self._clearances.take():
            tracker.receive_clearance(decoding.clearance_from_message(message))

    def health(self) -> Health:
        status = self._status
        if self._tracker is None or status is None:
            return Health(WARN, "Waiting for the vehicle's info, path and state", "", {})
        silence = self._clock.now().nanoseconds / 1e9 - status.time
        if status.phase == Phase.BAD_STATE:
            level, message = ERROR, self._refusal
        elif silence > 2 * CONTROL_LIFETIME + self._tracker.trip.spec.odometry_age:
            level, message = ERROR, f"No state for {silence:.1f} s"
        elif status.phase in _WARNINGS:
            level, message = ERROR, _WARNINGS[status.phase]
        elif status.slowed_too_hard:
            level, message = ERROR, _TOO_HARD
        elif status.halted:
            level, message = WARN, "Halted"
        elif status.reason:
            passing = status.reason not in FAULTS and status.phase != Phase.WAITING
            level, message = OK if passing else WARN, f"Stands: {status.wait}"
        elif status.phase == Phase.WAITING:
            level, message = WARN, "Waiting for a plan or a clearance"
        else:
            level, message = OK, status.phase.name.capitalize()
        names = ("progress", "clearance", "reference_speed", "lateral_error", "solve_time")
        values: dict[str, object] = {name: round(getattr(status, name), 5) for name in names}
        values |= {"reason": status.reason.name.lower(), "waits_for": status.waits_for}
        return Health(level, message, self._tracker.trip.id, values)

    def _mistimed(self, age: float, declared_age: float) -> str:
        if age > CONTROL_LIFETIME + declared_age:
            return f"it is {age:.2f} s old"
        # A simulator's state may arrive before the /clock message of the same step.
        if age < -CONTROL_LIFETIME and not self._clock.ros_time_is_active:
            return f"its stamp is {-age:.2f} s in the future"
        return ""
