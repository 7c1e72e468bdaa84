"""A relay that puts the scenario's delay, loss and blackouts on the planner's links."""

from dataclasses import dataclass
from functools import partial

from intersection_msgs import msg
from rclpy.node import Node
from rclpy.publisher import Publisher
from rosgraph_msgs.msg import Clock

from intersection_core import topics
from intersection_core.ros import qos
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.spin import spin_nodes
from intersection_core.settings import setting
from scenario_sim.deployment import PLANNER_SIDE, RELAYED_PLAN
from scenario_sim.links import Links
from scenario_sim.scenario import load_scenario


@dataclass(frozen=True)
class NetworkSettings:
    scenario: str = setting("", "The scenario file whose network and blackouts apply.")


class NetworkNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("network")
        scenario = load_scenario(read_parameters(self, NetworkSettings).scenario)
        self._links = Links(scenario)
        self._plans: dict[str, Publisher] = {}
        for trip in scenario.trips:
            topic = partial(topics.vehicle_topic, topics.namespace_for(trip.id))
            state, status, clearance = map(topic, (topics.STATE, topics.STATUS, topics.CLEARANCE))
            self._relay(trip.id, msg.VehicleState, state, PLANNER_SIDE + state)
            self._relay(trip.id, msg.TrackerStatus, status, PLANNER_SIDE + status)
            self._relay(trip.id, msg.Clearance, PLANNER_SIDE + clearance, clearance)
            self._plans[trip.id] = self.create_publisher(
                msg.CoordinationPlan, topic(RELAYED_PLAN), qos.LATCHED
            )
        self.create_subscription(
            msg.CoordinationPlan, topics.PLAN, self._on_plan, qos.LATCHED, raw=True
        )
        self.create_subscription(Clock, topics.CLOCK, self._on_clock, qos.NEWEST)

    def _relay(self, vehicle: str, kind: type, source: str, target: str) -> None:
        publisher = self.create_publisher(kind, target, qos.STREAM)

        def forward(data: bytes) -> None:
            self._links.send(vehicle, partial(publisher.publish, data))

        self.create_subscription(kind, source, forward, qos.RECENT, raw=True)

    def _on_plan(self, data: bytes) -> None:
        for vehicle, publisher in self._plans.items():
            self._links.send(vehicle, partial(publisher.publish, data), reliable=True)

    def _on_clock(self, message: Clock) -> None:
        self._links.advance(message.clock.sec + message.clock.nanosec / 1e9)


def main() -> None:
    spin_nodes(NetworkNode)


if __name__ == "__main__":
    main()
