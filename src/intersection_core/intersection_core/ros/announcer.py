"""Speak for many vehicles on /vehicles, so that a late joiner still learns all who are present."""

from intersection_msgs.msg import VehicleInfo
from rclpy.node import Node

from intersection_core import topics
from intersection_core.ros import convert, qos

_OLDEST = qos.ROSTER.depth * 9 // 10  # messages since an announcement, at which it is repeated


class Announcer:
    """An announcement is repeated before newer messages push it out of the latched history."""

    def __init__(self, node: Node) -> None:
        self._publisher = node.create_publisher(VehicleInfo, topics.VEHICLES, qos.ROSTER)
        self._sent = 0
        self._present: dict[str, tuple[int, VehicleInfo]] = {}
        """Each one's last announcement and its number, oldest first."""

    def announce(self, info: VehicleInfo) -> None:
        self._send(info)
        self._repeat_the_old()

    def withdraw(self, vehicle: str, time: float) -> None:
        namespace = self._present[vehicle][1].ns
        header = convert.header(time)
        self.announce(VehicleInfo(header=header, id=vehicle, ns=namespace, withdrawn=True))

    def _send(self, info: VehicleInfo) -> None:
        self._publisher.publish(info)
        self._sent += 1
        self._present.pop(info.id, None)
        if not info.withdrawn:
            self._present[info.id] = self._sent, info

    def _repeat_the_old(self) -> None:
        for number, info in list(self._present.values()):
            if self._sent - number < _OLDEST:
                return
            self._send(info)
