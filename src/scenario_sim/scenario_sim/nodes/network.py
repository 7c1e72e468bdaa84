"""A relay that puts the scenario's delay, loss and blackouts on the planner's links."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from intersection_msgs import msg
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock

from intersection_core import topics
from intersection_core.ros import qos
from intersection_core.ros.parameters import read_parameters
from intersection_core.ros.roster import Roster
from intersection_core.ros.spin import spin_node
from intersection_core.settings import setting
from intersection_core.trip import Trip
from intersection_scenarios import load_scenario
from scenario_sim.links import PLANNER_SIDE, RELAYED_PLAN, Links


@dataclass(frozen=True)
class NetworkSettings:
    scenario: str = setting("", "The scenario file whose network and blackouts apply.")


class _Relay(NamedTuple):
    """One vehicle's ends of the links."""

    plans: Publisher
    streams: list[tuple[Subscription, Publisher]]


class NetworkNode(Node):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("network")
        self._links = Links(load_scenario(read_parameters(self, NetworkSettings).scenario))
        self._relays: dict[str, _Relay] = {}
        self._plan = msg.CoordinationPlan()
        Roster(self, self._on_trip, self._on_withdrawal)
        self.create_subscription(msg.CoordinationPlan, topics.PLAN, self._on_plan, qos.LATCHED)
        self.create_subscription(Clock, topics.CLOCK, self._on_clock, qos.NEWEST)

    def _on_trip(self, namespace: str, trip: Trip) -> None:
        if trip.id in self._relays:
            return
        topic = partial(topics.vehicle_topic, namespace)
        state, status, clearance = map(topic, (topics.STATE, topics.STATUS, topics.CLEARANCE))
        plans = self.create_publisher(msg.CoordinationPlan, topic(RELAYED_PLAN), qos.LATCHED)
        self._relays[trip.id] = relay = _Relay(plans, [])
        for kind, source, target in (
            (msg.VehicleState, state, PLANNER_SIDE + state),
            (msg.TrackerStatus, status, PLANNER_SIDE + status),
            (msg.Clearance, PLANNER_SIDE + clearance, clearance),
        ):
            publisher = self.create_publisher(kind, target, qos.STREAM)
            forward = partial(self._send, trip.id, publisher)
            subscription = self.create_subscription(kind, source, forward, qos.RECENT, raw=True)
            relay.streams.append((subscription, publisher))
        self._send_plan({trip.id})

    def _on_withdrawal(self, _namespace: str, vehicle: str) -> None:
        relay = self._relays.pop(vehicle)
        self.destroy_publisher(relay.plans)
        for subscription, publisher in relay.streams:
            self.destroy_subscription(subscription)
            self.destroy_publisher(publisher)

    def _send(self, vehicle: str, publisher: Publisher, data: Any, reliable: bool = False) -> None:
        relay = self._relays[vehicle]

        def deliver() -> None:
            # The vehicle may have withdrawn while the message was under way.
            if self._relays.get(vehicle) is relay:
                publisher.publish(data)

        self._links.send(vehicle, deliver, reliable)

    def _on_plan(self, plan: msg.CoordinationPlan) -> None:
        self._plan = plan
        self._send_plan(set(self._relays))

    def _send_plan(self, vehicles: set[str]) -> None:
        """Each gets only its own share, or every tracker would decode the whole."""
        plan = self._plan
        for k, share in enumerate(plan.vehicles):
            if share.id in vehicles:
                own = msg.CoordinationPlan(
                    header=plan.header,
                    epoch=plan.epoch,
                    revision=plan.revision,
                    times=plan.times,
                    vehicles=[share],
                    planner=plan.planner,
                    visits=plan.visits[k : k + 1],
                )
                self._send(share.id, self._relays[share.id].plans, own, reliable=True)

    def _on_clock(self, message: Clock) -> None:
        self._links.advance(message.clock.sec + message.clock.nanosec / 1e9)


def main() -> None:
    spin_node(NetworkNode)


if __name__ == "__main__":
    main()
