"""One process that keeps a tracker node for each vehicle of its share, while that is present."""

import zlib
from dataclasses import dataclass

from intersection_msgs import msg
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter

from intersection_core import topics
from intersection_core.launching.fleet_file import vehicle_names
from intersection_core.ros import qos
from intersection_core.ros.diagnostics import OK, Health, publish_group_diagnostics
from intersection_core.ros.inbox import Inbox
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.plan_feed import PlanFeed
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_node
from intersection_core.settings import Settings, check_range, setting
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.driver import make_solver
from nmpc_tracker.ros.shell import TrackerShell
from nmpc_tracker.settings import TrackerSettings

_POLL_PERIOD = 0.01  # seconds


@dataclass(frozen=True, kw_only=True)
class HostSettings(Settings):
    hosts: int = setting(1, "How many hosts share the vehicles.", 1)
    share: int = setting(0, "Which of them this is, counted from 0.")
    vehicles: str = setting("", "Serve only these namespaces, parted by commas; all if empty.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("share", self.share, 0, self.hosts - 1)

    def serves(self, namespace: str) -> bool:
        """By name alone, so that a restarted host takes the same vehicles."""
        named = not self.vehicles or namespace in vehicle_names(self.vehicles)
        return named and zlib.crc32(namespace.encode()) % self.hosts == self.share


class _HostedNode(Node):  # type: ignore[misc]
    """No executor spins it and it offers no services: both would cost more than its NMPC."""

    def __init__(
        self, namespace: str, host: Node, settings: TrackerSettings, plans: PlanFeed
    ) -> None:
        switched_off = ("use_sim_time", "start_type_description_service")
        super().__init__(
            "tracker",
            # A node's own remappings outrank those that named and placed the host.
            cli_args=["--ros-args", "-r", f"__ns:=/{namespace}", "-r", "__node:=tracker"],
            start_parameter_services=False,
            parameter_overrides=[Parameter(name, value=False) for name in switched_off],
        )
        # A remapping may give each vehicle a plan topic of its own.
        if self.resolve_topic_name(topics.PLAN) != host.resolve_topic_name(topics.PLAN):
            plans = PlanFeed(self)
        self.shell = TrackerShell(self, settings, host.get_clock(), plans.newest)
        self.states = Inbox(self, msg.VehicleState, topics.STATE, qos.NEWEST)

    def destroy_node(self) -> None:
        # A node is freed only by the cycle collector, and its solver should not wait for that.
        self.shell.follow(None)
        super().destroy_node()


class HostNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("tracker_host")
        sharing = read_parameters(self, HostSettings)
        self._settings = read_parameters(self, TrackerSettings)
        # The first solver takes long to load, and the first vehicle should not wait for it.
        make_solver(VehicleSpec(), self._settings)
        self._nodes: dict[str, _HostedNode] = {}
        self._new_trips: dict[str, Trip] = {}
        self._plans = PlanFeed(self)
        Roster(self, self._on_trip, self._on_withdrawal, only=sharing.serves, doubled_ids=True)
        self.create_timer(_POLL_PERIOD, self._poll, clock=Clock(clock_type=ClockType.STEADY_TIME))
        publish_group_diagnostics(self, self._health)

    def destroy_node(self) -> None:
        for node in self._nodes.values():
            node.destroy_node()
        super().destroy_node()

    def _on_trip(self, namespace: str, trip: Trip) -> None:
        self._new_trips[namespace] = trip

    def _on_withdrawal(self, namespace: str, _vehicle: str) -> None:
        self._new_trips.pop(namespace, None)
        if node := self._nodes.pop(namespace, None):
            node.destroy_node()

    def _poll(self) -> None:
        for node in self._nodes.values():
            if state := node.states.newest():
                node.shell.answer(state)
        # One at a time, so that a burst of newcomers does not hold up those that drive.
        if namespace := next(iter(self._new_trips), None):
            if namespace not in self._nodes:
                self._nodes[namespace] = _HostedNode(namespace, self, self._settings, self._plans)
            self._nodes[namespace].shell.follow(self._new_trips.pop(namespace))

    def _health(self) -> dict[str, Health]:
        own = Health(OK, "Hosting", "", {"trackers": len(self._nodes)})
        return {self.get_fully_qualified_name(): own} | {
            node.get_fully_qualified_name(): node.shell.health() for node in self._nodes.values()
        }


def main() -> None:
    spin_node(HostNode)


if __name__ == "__main__":
    main()
