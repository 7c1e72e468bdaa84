"""The bridge node: a shell around `Bridge`, for the vehicle whose namespace it runs in."""

import math
import time

from intersection_msgs import msg
from nav_msgs.msg import Odometry as OdometryMessage
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool

from intersection_core import decoding, topics
from intersection_core.errors import InputError, naming
from intersection_core.messages import VehicleState
from intersection_core.ros import convert, diagnostics, qos
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_node
from intersection_core.trip import Trip
from nmpc_tracker.bridge.actuators import COMMAND_PERIOD
from nmpc_tracker.bridge.bridge import Bridge
from nmpc_tracker.bridge.pace import ClockWatch
from nmpc_tracker.bridge.path_intake import PathIntake
from nmpc_tracker.bridge.presence import Place
from nmpc_tracker.bridge.sensors import Odometry
from nmpc_tracker.bridge.settings import BridgeSettings
from nmpc_tracker.bridge.stopping import longest_stop, timeout_warning
from nmpc_tracker.ros.announcement import Announcement
from nmpc_tracker.ros.drive_outlet import DriveOutlet
from nmpc_tracker.ros.path_relay import PathRelay
from nmpc_tracker.ros.transform_feed import TransformFeed

_WITHDRAW = "withdraw"
_COMPLAINT_PERIOD = 2.0  # seconds
_LAST_STOPS = round(0.5 / COMMAND_PERIOD)


class BridgeNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("bridge")
        self._vehicle = vehicle = self.get_namespace().strip("/")
        if not topics.is_namespace(vehicle):
            raise InputError("a bridge must run in its vehicle's namespace: add -r __ns:=/NAME")
        with naming(f"vehicle {vehicle}"):
            self._settings = settings = read_parameters(self, BridgeSettings)
            self._drive = DriveOutlet(self, vehicle, settings)
        self._simulated = bool(self.get_parameter("use_sim_time").value)
        trip, self._bridge = settings.trip(vehicle), Bridge(settings)
        self._clock_watch, self._deadline = ClockWatch(), math.inf
        self._early: Odometry | None = None
        self._refusal = ""
        self._states = self.create_publisher(msg.VehicleState, topics.STATE, qos.STREAM)
        transforms = self._bridge.sensors.transforms
        self._transforms = TransformFeed(self, settings.tf_topic_names, transforms)
        self._intake = PathIntake(vehicle, settings, transforms)
        self._paths = PathRelay(self, settings, self._intake)
        if trip:
            self._paths.publish(trip, self._now())
        self._announcement = Announcement(self, vehicle, settings)
        self._announcement.update(self._bridge.place, self._now())
        self._listen()
        self._warn()

    def wind_down(self) -> bool:
        """Stop the vehicle. True once it stands, or cannot be waited for."""
        if self._deadline == math.inf:
            self._deadline = time.monotonic() + longest_stop(self._settings.spec, self._simulated)
            self._bridge.end()
            self._tick()
        late = time.monotonic() > self._deadline
        return late or self._clock_stands() or self._bridge.has_stopped(self._now())

    def destroy_node(self) -> None:
        """Whatever has ended the node, the last command is a plain stop."""
        now = self._now()
        last = self._bridge.command(now)
        self._announcement.update(self._bridge.place, now)
        # One alone can be lost, as nothing is resent once its publisher has gone.
        for _ in range(_LAST_STOPS):
            self._drive.send_stop(last.steer, self._now())
            time.sleep(COMMAND_PERIOD)
        super().destroy_node()

    def _listen(self) -> None:
        settings = self._settings
        Roster(self, self._on_trip, only=lambda namespace: namespace == self._vehicle)
        if settings.steering == "joints":
            self.create_subscription(JointState, settings.joint_topic, self._on_joints, qos.RECENT)
        self._odometry = self.create_subscription(
            OdometryMessage, settings.odometry_topic, self._on_odometry, qos.NEWEST
        )
        self.create_subscription(msg.ControlInput, topics.CONTROL, self._on_control, qos.NEWEST)
        if settings.outside:
            self.create_subscription(msg.TrackerStatus, topics.STATUS, self._on_status, qos.NEWEST)
        self.create_service(SetBool, _WITHDRAW, self._on_withdraw)
        # The watchdog must run whatever happens to the time of day.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(COMMAND_PERIOD, self._tick, clock=steady)
        if self._simulated:
            # A simulator may run faster than the wall.
            self.create_timer(COMMAND_PERIOD, self._tick)
        self.create_timer(_COMPLAINT_PERIOD, self._survey, clock=steady)
        diagnostics.publish_diagnostics(self, self._health)

    def _warn(self) -> None:
        if warning := timeout_warning(self._settings.spec):
            self.get_logger().warning(warning)
        if self._settings.leaves:
            self.get_logger().warning(
                "Past its goal the planner keeps nobody away from this vehicle, and the bridge "
                "brakes it: another controller must take over there"
            )

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _clock_stands(self) -> bool:
        return self._clock_watch.stands(self._now(), time.monotonic())

    def _on_trip(self, _namespace: str, trip: Trip) -> None:
        self._bridge.follow(trip)
        self._intake.follow(trip)

    def _on_joints(self, message: JointState) -> None:
        angles = dict(zip(message.name, message.position, strict=False))
        self._bridge.sensors.receive_joints(decoding.time_of(message), angles)

    def _on_odometry(self, message: OdometryMessage) -> None:
        early, self._early, odometry = self._early, None, _odometry(message)
        if early:
            self._take(early)
        # A simulator's odometry may overtake the /clock of its step.
        if self._simulated and odometry.time > self._now() + COMMAND_PERIOD:
            self._early = odometry
        else:
            self._take(odometry)

    def _take(self, odometry: Odometry) -> None:
        now = self._now()
        self._transforms.poll(now)
        try:
            self._publish(self._bridge.receive_odometry(odometry, now))
            self._refusal = ""
        except InputError as error:
            self._refusal = f", as {error}"
            self.get_logger().error(
                f"Refused odometry, as {error}; stopping", throttle_duration_sec=_COMPLAINT_PERIOD
            )

    def _on_control(self, message: msg.ControlInput) -> None:
        try:
            self._bridge.receive_control(decoding.control_from_message(message))
        except InputError as error:
            self.get_logger().error(
                f"Refused a control, as {error}; stopping", throttle_duration_sec=_COMPLAINT_PERIOD
            )
        self._command(self._now())

    def _on_status(self, message: msg.TrackerStatus) -> None:
        self._bridge.receive_status(decoding.status_from_message(message), self._now())

    def _on_withdraw(self, request: SetBool.Request, reply: SetBool.Response) -> SetBool.Response:
        if request.data:
            self._bridge.withdraw()
            reply.message = "withdraws once it stands; the planner then keeps nobody away from it"
        else:
            self._bridge.rejoin()
            reply.message = "takes part"
        self.get_logger().warning(f"As ordered, the vehicle {reply.message}")
        reply.success = True
        return reply

    def _tick(self) -> None:
        now = self._now()
        if self._early and self._early.time <= now + COMMAND_PERIOD:
            early, self._early = self._early, None
            self._take(early)
        self._command(now)
        self._publish(self._bridge.farewell(now))
        self._announcement.update(self._bridge.place, now)
        self._transforms.poll(now)
        self._paths.poll(now, self._bridge.fresh_state(now), self._bridge.left)

    def _command(self, now: float) -> None:
        command = self._bridge.command(now)
        if self._clock_stands():
            self._drive.send_stop(command.steer, now)
        else:
            self._drive.send(command, self._bridge.accel, now)

    def _survey(self) -> None:
        self._paths.suit_publishers()
        if (health := self._health()).level == diagnostics.ERROR:
            self.get_logger().error(health.message)

    def _health(self) -> diagnostics.Health:
        return diagnostics.Health(*self._condition(), self._vehicle, {})

    def _condition(self) -> tuple[bytes, str]:
        bridge, now = self._bridge, self._now()
        if bridge.place is Place.WITHDRAWN:
            return diagnostics.OK, "Has withdrawn"
        if not now:
            return diagnostics.ERROR, "use_sim_time is set, but no /clock has come"
        if self._clock_stands():
            return diagnostics.WARN, "Simulated time stands still"
        if bridge.left:
            return diagnostics.OK, "Has left the map"
        if bridge.is_blind(now):
            topic = self._odometry.topic_name
            return diagnostics.ERROR, f"No usable odometry on {topic}{self._refusal}; stopping"
        if self._intake.refusal:
            return diagnostics.ERROR, f"Refused the newest path: {self._intake.refusal}"
        if bridge.is_told_to_stop:
            return diagnostics.WARN, "Stopping, as ordered"
        if bridge.place is Place.OUTSIDE:
            return diagnostics.OK, "Waiting outside"
        if not bridge.has_control(now):
            return diagnostics.WARN, "No valid control; stopping"
        return diagnostics.OK, "Following the tracker"

    def _publish(self, state: VehicleState | None) -> None:
        if state:
            self._states.publish(convert.state_to_message(state))


def _odometry(message: OdometryMessage) -> Odometry:
    pose, twist = message.pose.pose, message.twist.twist
    turn = pose.orientation
    return Odometry(
        time=decoding.time_of(message),
        x=pose.position.x,
        y=pose.position.y,
        orientation=(turn.w, turn.x, turn.y, turn.z),
        forward_speed=twist.linear.x,
        leftward_speed=twist.linear.y,
        yaw_rate=twist.angular.z,
        frame=message.header.frame_id,
        z=pose.position.z,
    )


def main() -> None:
    spin_node(BridgeNode, BridgeNode.wind_down)


if __name__ == "__main__":
    main()
