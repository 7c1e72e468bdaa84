"""The simulator node: a shell around `Run`. It speaks for every vehicle and owns /clock."""

import time
from dataclasses import dataclass
from pathlib import Path

from intersection_msgs import msg
from rclpy.duration import Duration
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool

from intersection_analysis.verdict.summary import describe
from intersection_core import decoding, topics
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError, IntersectionError, NoPlanError
from intersection_core.files import claim_folder
from intersection_core.ros import convert, qos
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.spin import Finished, spin_node
from intersection_core.settings import setting
from intersection_core.text import printable
from intersection_scenarios import load_scenario
from scenario_sim.nodes.sensor_feed import SensorFeed
from scenario_sim.nodes.traffic_feed import TrafficFeed
from scenario_sim.outages import refuse_process_faults
from scenario_sim.progress_display import ProgressDisplay
from scenario_sim.run import Run, summarise
from scenario_sim.run_folder import write_run_folder
from scenario_sim.run_log import RunLog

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
        refuse_process_faults(scenario)
        if out:
            claim_folder(Path(out), self._settings.overwrite)
        self._run = Run(scenario, RunLog(Path(out)) if out else None)
        self._display: ProgressDisplay | None = None
        self._began = self._sent_at = time.monotonic()
        self._steps = self._late_steps = self._controls = self._late_controls = 0
        self._reported = self._paused = self._heard = self._planner_ready = False
        self._clock_topic = self.create_publisher(Clock, topics.CLOCK, qos.STREAM)
        self._feed = TrafficFeed(self, self._run, self._settings.listeners)
        self._sensor = SensorFeed(self, self._run)
        self.create_subscription(msg.CoordinationPlan, topics.PLAN, self._on_plan, qos.LATCHED)
        self.create_service(SetBool, topics.PAUSE, self._on_pause)
        self.create_timer(CONTROL_PERIOD, self._on_timer)
        if self._settings.lockstep:
            self.create_timer(_LOCKSTEP_POLL, self._step_if_answered)

    def destroy_node(self) -> None:
        if self._steps and not self._reported:
            self._report()
        if self._settings.listeners:
            for publisher in (self._clock_topic, *self._feed.state_publishers):
                if not publisher.wait_for_all_acked(Duration(seconds=2)):
                    break
        super().destroy_node()

    def _step_if_answered(self) -> None:
        # When all stand, a node may be restarting: give it as long as it would have in real time.
        if self._steps and not self._paused and self._run.idle_time < _IDLE:
            self._feed.read_inboxes()
            if not self._run.unanswered():
                self._step()

    def _on_plan(self, message: msg.CoordinationPlan) -> None:
        self._planner_ready = True
        if message.error and not self._steps:
            raise (NoPlanError if message.error.startswith("no plan") else InputError)(
                message.error
            )
        if message.vehicles:
            self._run.note_plan(decoding.plan_from_message(message))

    def _on_pause(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._paused = request.data
        response.success = True
        response.message = f"{'paused' if request.data else 'running'} at {self._run.world.time} s"
        return response

    def _awaited(self) -> str:
        """Whose answer to the present state is missing, in words; or nothing."""
        waiting = self._run.unanswered() if self._steps else self._run.unready()
        if waiting:
            return f"{len(waiting)} vehicles' trackers or clearances, first {waiting[0]}"
        return "" if self._planner_ready else "the planner"

    def _on_timer(self) -> None:
        self._step_if_due()
        self._feed.close_withdrawn()

    def _step_if_due(self) -> None:
        self._heard = self._heard or self._feed.is_recorded(self._clock_topic)
        if self._paused or not self._heard:
            return
        self._feed.read_inboxes()
        waiting = self._awaited()
        if not waiting or (self._steps and not self._settings.lockstep):
            world = self._run.world
            late = len(set(world.unanswered()) - set(world.outside()))
            self._late_steps += late > 0
            self._late_controls += late
            self._step()
        elif time.monotonic() - self._sent_at > _RESEND_AFTER:
            if self.count_publishers(topics.CLOCK) > 1 and not self._steps:
                raise IntersectionError(
                    "another simulator is publishing /clock; stop it, or set another ROS_DOMAIN_ID"
                )
            self.get_logger().info(
                f"Waiting for {waiting}", throttle_duration_sec=15.0, skip_first=True
            )
            self._publish()

    def _step(self) -> None:
        if self._display is None:
            self._display, self._began = ProgressDisplay(), time.monotonic() - CONTROL_PERIOD
        if self._run.finished:
            raise Finished(0 if self._report() else 1)
        self._controls += int(self._run.world.on_road.sum())
        self._run.advance()
        self._steps += 1
        # Making topics is slow, and the controls of those on the road cannot wait.
        self._feed.publish_states()
        self._feed.follow_traffic()
        self._publish_clock()
        self._display.show_run(self._run)

    def _publish(self) -> None:
        self._feed.publish_states()
        self._publish_clock()

    def _publish_clock(self) -> None:
        """After the states, because the planner steps on it and should find them there."""
        self._sent_at = time.monotonic()
        self._sensor.publish()
        self._clock_topic.publish(Clock(clock=convert.stamp(self._run.world.time)))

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
            "controls": self._controls,
            "late_controls": self._late_controls,
        }
        text = describe(summary)
        if self._settings.out:
            write_run_folder(Path(self._settings.out), self._run, summary)
            text += f"\n  written to {printable(self._settings.out)}"
        print(text, flush=True)
        return bool(summary["ok"])


def main() -> None:
    spin_node(SimulatorNode)


if __name__ == "__main__":
    main()
