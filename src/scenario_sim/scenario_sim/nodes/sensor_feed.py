"""Speak for the simulated roadside sensor, and log what the planner keeps free."""

from intersection_msgs import msg
from rclpy.node import Node

from intersection_core import decoding, topics
from intersection_core.ros import convert, qos
from intersection_core.ros.inbox import Inbox
from scenario_sim.run import Run


class SensorFeed:
    """Without a sensor it makes no topic, so that another process may be one."""

    def __init__(self, node: Node, run: Run) -> None:
        self._run = run
        if sensing := run.scenario.sensing:
            self._name = sensing.declared.id
            self._reports = node.create_publisher(msg.TrackedObjects, topics.OBJECTS, qos.STREAM)
            self._kept_free = Inbox(node, msg.KeptFree, topics.KEPT_FREE, qos.RECENT)

    def publish(self) -> None:
        if not (surroundings := self._run.surroundings):
            return
        for time, objects in surroundings.sensor.arrived:
            self._reports.publish(convert.objects_to_message(objects, time, self._name))
        for message, _ in self._kept_free.take():
            kept = decoding.kept_free_from_message(message)
            self._run.note_kept_free(round(decoding.time_of(message), 6), kept)
