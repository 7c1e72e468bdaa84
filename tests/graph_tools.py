"""Start real ROS 2 processes for a test, on loopback and in a domain of their own."""

import contextlib
import os
import platform
import time
from importlib.util import find_spec

import psutil
import pytest

from intersection_core.launching import supervisor


def require_ros():
    """Missing ROS is a failure wherever the set-up can install it."""
    if find_spec("rclpy") and find_spec("intersection_msgs"):
        return
    if (platform.system(), platform.machine()) == ("Linux", "x86_64"):
        pytest.fail("rclpy or intersection_msgs is missing; run `make setup`")
    pytest.skip("ROS 2 is not installed, and has no wheels for this platform")


def wait_for(condition, seconds=120.0, pause=lambda: time.sleep(0.05)):
    """The deadline only keeps a broken test from hanging; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the awaited condition never came"
        pause()
    return value


def have_ended(processes):
    """One that waits for init to collect it has ended too."""
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


class Graph:
    """The processes of one test, and a node of its own with which to watch them."""

    def __init__(self, folder):
        self.folder = folder
        self.children = []
        self._context = self._executor = self._node = None

    def start(self, process):
        child = supervisor.start(process, self.folder / f"parameters_{len(self.children)}.yaml")
        self.children.append(child)
        return child

    @property
    def node(self):
        if self._node is None:
            import rclpy
            from rclpy.executors import SingleThreadedExecutor

            self._context = rclpy.Context()
            self._context.init(args=[], domain_id=int(os.environ["ROS_DOMAIN_ID"]))
            self._node = rclpy.create_node("test", context=self._context)
            self._executor = SingleThreadedExecutor(context=self._context)
            self._executor.add_node(self._node)
        return self._node

    def collect(self, kind, topic, qos):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def spin_until(self, condition, seconds=120.0):
        assert self.node
        return wait_for(condition, seconds, lambda: self._executor.spin_once(timeout_sec=0.05))

    def call(self, kind, service, request):
        client = self.node.create_client(kind, service)
        self.spin_until(client.service_is_ready)
        answer = client.call_async(request)
        self.spin_until(answer.done)
        return answer.result()

    def close(self):
        supervisor.stop(self.children)
        if self._node is not None:
            self._executor.shutdown()
            self._node.destroy_node()
            self._context.try_shutdown()
