"""Another simulator as a process, with each car's driver, localiser and navigation stack.

It speaks standard messages only, on a clock of 20 Hz, and logs each car's true motion to a file.
"""

import json
import sys
import time
from contextlib import ExitStack

import numpy as np
import rclpy
from ackermann_msgs.msg import AckermannDrive
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist
from nav_msgs.msg import Odometry, Path
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from tests.nmpc_tracker.bridge.car import Car
from tests.nmpc_tracker.bridge.navigation import grid_path, odometry_in, quaternion, seen_from

STEP = 0.05
CELL = 0.05
ODOM = (3.0, -4.0, 2.0)
"""Where each car's odometry has its origin. The site is the map, moved 1 m east."""
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def header(now, frame):
    return Header(stamp=rclpy.time.Time(nanoseconds=round(now * 1e9)).to_msg(), frame_id=frame)


def transform(now, parent, child, x, y, yaw):
    made = TransformStamped(header=header(now, parent), child_frame_id=child)
    made.transform.translation.x, made.transform.translation.y = x, y
    made.transform.rotation.w, _, _, made.transform.rotation.z = quaternion(yaw)
    return TFMessage(transforms=[made])


class Vehicle:
    """With a `route`, it has odometry in a frame of its own, and plans on `plan_topic`."""

    def __init__(self, node, name, log, car, twists=False, route=None, plan_topic="plan"):
        self.name, self.log, self.car, self.route = name, log, Car(**car), route
        self.odometry = node.create_publisher(Odometry, f"/{name}/odom", 10)
        kind, obey = (Twist, self.on_twist) if twists else (AckermannDrive, self.on_ackermann)
        node.create_subscription(kind, f"/{name}/drive", obey, 1)
        if route:
            self.plans = node.create_publisher(Path, f"/{name}/{plan_topic}", 1)
            self.transforms = node.create_publisher(TFMessage, "/tf", 100)

    def on_twist(self, message):
        self.car.command_twist(message.linear.x, message.angular.z)

    def on_ackermann(self, message):
        self.car.command(message.speed, message.steering_angle)

    def step(self, count):
        car, now, frame = self.car, count * STEP, f"/{self.name}/odom"
        car.drive(STEP)
        print(now, car.x, car.y, car.yaw, car.speed, file=self.log, flush=True)
        message = Odometry(header=header(now, frame if self.route else "/map"))
        pose, twist = message.pose.pose, message.twist.twist
        reading = odometry_in(ODOM, *car.odometry()) if self.route else car.odometry()
        pose.position.x, pose.position.y, turn, *velocities = reading
        pose.orientation.w, _, _, pose.orientation.z = turn
        twist.linear.x, twist.linear.y, twist.angular.z = velocities
        self.odometry.publish(message)
        if self.route and count % 4 == 0:
            self.transforms.publish(transform(now + 1, "site", frame, ODOM[0] - 1, *ODOM[1:]))
        if self.route and count % 10 == 0:
            path = Path(header=header(now, frame))
            for x, y in seen_from(ODOM, grid_path(np.array(self.route), (car.x, car.y), CELL)):
                path.poses.append(PoseStamped(header=path.header))
                path.poses[-1].pose.position.x, path.poses[-1].pose.position.y = x, y
            self.plans.publish(path)


def main():
    options = json.loads(sys.argv[1])
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, executor = rclpy.create_node("other_simulator"), SingleThreadedExecutor()
    executor.add_node(node)
    clock = node.create_publisher(Clock, "/clock", 10)
    static = node.create_publisher(TFMessage, "/tf_static", LATCHED)
    static.publish(transform(0.0, "/map", "site", 1.0, 0.0, 0.0))
    with ExitStack() as files:
        vehicles = [
            Vehicle(
                node, name, files.enter_context(open(f"{options['logs']}/{name}.log", "w")), **own
            )
            for name, own in options["cars"].items()
        ]
        for count in range(1, 10**6):
            # The odometry goes first, and so overtakes the clock.
            for vehicle in vehicles:
                vehicle.step(count)
            clock.publish(Clock(clock=header(count * STEP, "").stamp))
            until = time.monotonic() + STEP / options["pace"]
            while (left := until - time.monotonic()) > 0:
                executor.spin_once(timeout_sec=left)


if __name__ == "__main__":
    main()
