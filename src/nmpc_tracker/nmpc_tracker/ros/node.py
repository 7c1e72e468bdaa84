"""The tracker node, for the vehicle whose namespace it runs in."""

from intersection_msgs import msg
from rclpy.node import Node

from intersection_core import topics
from intersection_core.errors import InputError
from intersection_core.ros import qos
from intersection_core.ros.diagnostics import publish_diagnostics
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.plan_feed import PlanFeed
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_node
from nmpc_tracker.ros.shell import TrackerShell
from nmpc_tracker.settings import TrackerSettings


class TrackerNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("tracker")
        settings = read_parameters(self, TrackerSettings)
        own = self.get_namespace().strip("/")
        if not own:
            raise InputError("a tracker must run in its vehicle's namespace: add -r __ns:=/NAME")
        shell = TrackerShell(self, settings, self.get_clock(), PlanFeed(self).newest)
        Roster(
            self,
            on_trip=lambda _, trip: shell.follow(trip),
            on_withdrawal=lambda *_: shell.follow(None),
            only=lambda namespace: namespace == own,
        )
        self.create_subscription(msg.VehicleState, topics.STATE, shell.answer, qos.NEWEST)
        publish_diagnostics(self, shell.health)


def main() -> None:
    spin_node(TrackerNode)


if __name__ == "__main__":
    main()
