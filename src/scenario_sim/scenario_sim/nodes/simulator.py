"""The simulator node: a shell around `Run`. It speaks for every vehicle and owns /clock."""

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from intersection_msgs import msg
from nav_msgs.msg import Path as PathMessage
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import Publisher
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool

from intersection_core import topics
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError, IntersectionError, NoPlanError
from intersection_core.ros import convert, qos
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.spin import Finished, spin_nodes
from intersection_core.settings import setting
from intersection_core.trip import Trip
from scenario_sim.progress_display import ProgressDisplay
from scenario_sim.run import Run
from scenario_sim.run_folder import claim_folder, write_run_folder
from scenario_sim.run_log import RunLog
from scenario_sim.scenario import load_scenario
from scenario_sim.summary import describe, summarise

_RESEND_AFTER = 0.25  # seconds of wall time without an answer
_LOCKSTEP_POLL = 0.004  # seconds
_IDLE = 3.0  # seconds of standstill after which lockstep slows to real time


@dataclass(frozen=True, kw_only=True)
class SimulatorSettings:
    scenario: str = setting("twenty_vehicles", "A scenario file, or the name of a shipped one.")
    out: str = setting("", "The run folder to write; none if empty.")
    overwrite: bool = setting(False, "Replace a run that is already in the folder.")
    lockstep: bool = setting(False, "Step as soon as every control is in, not in real time.")
    listeners: int = setting(0, "Publish no state until this many recorder nodes listen.")


class SimulatorNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("simulator")
        self._settings = read_parameters(self, SimulatorSettings)
        scenario, out = load_scenario(self._settings.scenario), self._settings.out
        if out:
            claim_folder(Path(out), self._settings.overwrite)
        self._run = Run(scenario, RunLog(Path(out)) if out else None)
        self._display: ProgressDisplay | None = None
        self._began = self._sent_at = time.monotonic()
        self._steps = self._late_steps = 0
        self._reported = self._paused = self._heard = False
        self._clock_topic = self.create_publisher(Clock, topics.CLOCK, qos.STREAM)
        self._vehicles = self.create_publisher(msg.VehicleInfo, topics.VEHICLES, qos.ROSTER)
        self._inboxes: dict[str, tuple[Inbox, Inbox]] = {}
        self._states = {trip.id: self._announce(trip) for trip in self._run.scenario.trips}
        self.create_subscription(msg.CoordinationPlan, topics.PLAN, self._on_plan, qos.LATCHED)
        self.create_service(SetBool, topics.PAUSE, self._on_pause)
        self.create_timer(CONTROL_PERIOD, self._on_timer)
        if self._settings.lockstep:
            self.create_timer(_LOCKSTEP_POLL, self._step_if_answered)

    def destroy_node(self) -> None:
        if self._steps and not self._reported:
            self._report()
        if self._settings.listeners:
            for publisher in (self._clock_topic, *self._states.values()):
                if not publisher.wait_for_all_acked(Duration(seconds=2)):
                    break
        super().destroy_node()

    def _announce(self, trip: Trip) -> Publisher:
        namespace = topics.namespace_for(trip.id)
        topic = partial(topics.vehicle_topic, namespace)
        self._vehicles.publish(convert.trip_to_info(trip, namespace))
        paths = self.create_publisher(PathMessage, topic(topics.PATH), qos.LATCHED)
        paths.publish(convert.path_to_message(trip.points))
        self._inboxes[trip.id] = (
            Inbox(self, msg.ControlInput, topic(topics.CONTROL), qos.RECENT),
            Inbox(self, msg.TrackerStatus, topic(topics.STATUS), qos.RECENT),
        )
        return self.create_publisher(msg.VehicleState, topic(topics.STATE), qos.STREAM)

    def _read_inboxes(self) -> None:
        world = self._run.world
        for vehicle, (controls, statuses) in self._inboxes.items():
            for control, _ in controls.take():
                world.receive_control(vehicle, convert.control_from_message(control))
            for status, _ in statuses.take():
                self._run.note_status(vehicle, convert.status_from_message(status))

    def _step_if_answered(self) -> None:
        # When all stand, a node may be restarting: give it as long as it would have in real time.
        if self._steps and not self._paused and self._run.idle_time < _IDLE:
            self._read_inboxes()
            if not self._run.world.unanswered():
                self._step()

    def _on_plan(self, message: msg.CoordinationPlan) -> None:
        if not message.error:
            self._run.note_plan(convert.plan_from_message(message))
        elif not self._steps:
            raise (NoPlanError if message.error.startswith("no plan") else InputError)(
                message.error
            )

    def _on_pause(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._paused = request.data
        response.success = True
        response.message = f"{'paused' if request.data else 'running'} at {self._run.world.time} s"
        return response

    def _recorders_listen(self) -> bool:
        for publisher in (self._clock_topic, *self._states.values()):
            known = self.get_subscriptions_info_by_topic(publisher.topic_name)
            recorders = sum(endpoint.node_name == "recorder" for endpoint in known)
            matched = publisher.get_subscription_count() >= len(known)
            if recorders < self._settings.listeners or not matched:
                return False
        return True

    def _on_timer(self) -> None:
        self._heard = self._heard or not self._settings.listeners or self._recorders_listen()
        if self._paused or not self._heard:
            return
        self._read_inboxes()
        waiting = self._run.world.unanswered() if self._steps else self._run.unready()
        if not waiting or (self._steps and not self._settings.lockstep):
            self._late_steps += bool(waiting)
            self._step()
        elif time.monotonic() - self._sent_at > _RESEND_AFTER:
            if self.count_publishers(topics.CLOCK) > 1 and not self._steps:
                raise IntersectionError(
                    "another simulator is publishing /clock; stop it, or set another ROS_DOMAIN_ID"
                )
            self.get_logger().info(
                f"Waiting for {len(waiting)} vehicles' trackers or clearances, first {waiting[0]}",
                throttle_duration_sec=15.0,
                skip_first=True,
            )
            self._publish()

    def _step(self) -> None:
        if self._display is None:
            self._display, self._began = ProgressDisplay(), time.monotonic() - CONTROL_PERIOD
        if self._run.finished:
            raise Finished(0 if self._report() else 1)
        self._run.advance()
        self._steps += 1
        self._publish()
        self._display.show(self._run)

    def _publish(self) -> None:
        world = self._run.world
        self._sent_at = time.monotonic()
        for vehicle, state in world.measured.items():
            self._states[vehicle].publish(convert.state_to_message(state))
        # Last, because the planner steps on it and should find the states there.
        self._clock_topic.publish(Clock(clock=convert.stamp(world.time)))

    def _report(self) -> bool:
        self._reported = True
        if self._display:
            self._display.close()
        summary = summarise(self._run)
        summary["graph"] = {
            "lockstep": self._settings.lockstep,
            "wall_time_s": round(self._sent_at - self._began, 3),
            "steps": self._steps,
            "steps_with_a_late_control": self._late_steps,
        }
        text = describe(summary)
        if self._settings.out:
            write_run_folder(Path(self._settings.out), self._run, summary)
            text += f"\n  written to {self._settings.out}"
        print(text, flush=True)
        return bool(summary["ok"])


def main() -> None:
    spin_nodes(SimulatorNode)


if __name__ == "__main__":
    main()
