"""A bridge's word on /vehicles."""

from dataclasses import asdict

from intersection_msgs.msg import VehicleInfo
from rclpy.node import Node

from intersection_core import topics
from intersection_core.ros import convert, qos
from nmpc_tracker.bridge.presence import Place
from nmpc_tracker.bridge.settings import BridgeSettings


class Announcement:
    def __init__(self, node: Node, vehicle: str, settings: BridgeSettings) -> None:
        self._publisher = node.create_publisher(VehicleInfo, topics.VEHICLES, qos.ROSTER)
        self._vehicle, self._settings = vehicle, settings
        self._withdrawn = True
        self._time = 0.0

    def update(self, place: Place, now: float) -> None:
        """Entering needs no word here: the states tell it."""
        withdrawn, settings = place is Place.WITHDRAWN, self._settings
        if withdrawn == self._withdrawn:
            return
        # A withdrawal must not seem older than the announcement, if the clock was set back since.
        self._time = max(now, self._time) if withdrawn else now
        self._withdrawn = withdrawn
        info = VehicleInfo(
            header=convert.header(self._time),
            id=self._vehicle,
            ns=self._vehicle,
            start=settings.start,
            goal=settings.goal,
            leaves=settings.leaves,
            stretches=convert.stretches_to_messages(settings.parsed_stretches),
            outside=place is Place.OUTSIDE,
            withdrawn=withdrawn,
            **asdict(settings.spec),
        )
        self._publisher.publish(info)
