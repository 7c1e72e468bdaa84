"""A vehicle's driver as a process: standard messages only. It logs its true motion to a file."""

import json
import sys
import time

import rclpy
from ackermann_msgs.msg import AckermannDriveStamped
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

from tests.nmpc_tracker.bridge.car import Car

PERIOD = 1 / 30


class Driver(Node):
    def __init__(self, car, log, drive, joints, clock_offset):
        super().__init__("driver")
        self.car, self.log, self.joints, self.clock_offset = car, log, joints, clock_offset
        self.time = time.time()
        self.odometry = self.create_publisher(Odometry, "odom", qos_profile_sensor_data)
        self.joint_states = self.create_publisher(JointState, "joint_states", 10)
        if drive == "twist":
            self.create_subscription(TwistStamped, "drive", self.on_twist, 1)
        else:
            self.create_subscription(AckermannDriveStamped, "drive", self.on_ackermann, 1)
        self.create_timer(PERIOD, self.report)

    def catch_up(self):
        now = time.time()
        self.car.drive(now - self.time)
        self.time = now

    def on_twist(self, message):
        self.catch_up()
        self.car.command_twist(message.twist.linear.x, message.twist.angular.z)

    def on_ackermann(self, message):
        self.catch_up()
        self.car.command(message.drive.speed, message.drive.steering_angle)

    def report(self):
        self.catch_up()
        car, message = self.car, Odometry()
        print(self.time, car.x, car.y, car.yaw, car.speed, file=self.log, flush=True)
        stamp = rclpy.time.Time(seconds=self.time + self.clock_offset).to_msg()
        message.header.stamp, message.header.frame_id = stamp, "map"
        pose, twist = message.pose.pose, message.twist.twist
        pose.position.x, pose.position.y, turn, *velocities = car.odometry()
        pose.orientation.w, _, _, pose.orientation.z = turn
        twist.linear.x, twist.linear.y, twist.angular.z = velocities
        if self.joints:
            angles = [car.steer] * len(self.joints)
            self.joint_states.publish(
                JointState(header=message.header, name=self.joints, position=angles)
            )
        self.odometry.publish(message)


def main():
    options = json.loads(sys.argv[1])
    rclpy.init()
    with open(options.pop("log"), "w") as log:
        executor = SingleThreadedExecutor()
        executor.add_node(Driver(Car(**options.pop("car")), log, **options))
        try:
            executor.spin()
        except (ExternalShutdownException, KeyboardInterrupt):
            return
        except Exception:
            # A signal may end the context in the middle of a callback.
            if rclpy.ok():
                raise


if __name__ == "__main__":
    main()
