"""Speak for the simulated vehicles, as they come and go."""

import time
from collections import deque
from collections.abc import Iterable

from rclpy.node import Node
from rclpy.publisher import Publisher

from intersection_core import decoding
from intersection_core.ros import convert
from intersection_core.ros.announcer import Announcer
from intersection_core.trip import Trip
from intersection_scenarios import Vehicle
from scenario_sim.nodes.simulated_vehicle import SimulatedVehicle
from scenario_sim.run import Run

_LINGER = 1.0  # seconds for which a withdrawn vehicle's last states can still be resent


class TrafficFeed:
    """A vehicle stays silent, and so cannot move, until `recorders` recorder nodes hear it."""

    def __init__(self, node: Node, run: Run, recorders: int) -> None:
        self._node, self._run, self._recorders = node, run, recorders
        self._announcer = Announcer(node)
        self._vehicles: dict[str, SimulatedVehicle] = {}
        self._unrecorded: set[str] = set()
        self._lingering: deque[tuple[float, SimulatedVehicle]] = deque()
        for vehicle in run.world.vehicles:
            self._announce(vehicle)

    @property
    def state_publishers(self) -> list[Publisher]:
        return [vehicle.states for vehicle in self._vehicles.values()]

    def follow_traffic(self) -> None:
        """Call this after each step of the run, once the states of the others are out."""
        for name in self._run.withdrawn:
            self._announcer.withdraw(name, self._run.world.time)
            self._unrecorded.discard(name)
            self._lingering.append((time.monotonic(), self._vehicles.pop(name)))
        for vehicle in self._run.joined:
            self._announce(vehicle)
        self.publish_states(vehicle.trip.id for vehicle in self._run.joined)
        for trip in self._run.proposed:
            self._vehicles[trip.id].publish_path(trip)
            self._publish_info(
                trip, self._run.world.vehicles[self._run.world.number(trip.id)].depart
            )

    def close_withdrawn(self) -> None:
        while self._lingering and time.monotonic() - self._lingering[0][0] > _LINGER:
            self._lingering.popleft()[1].close()

    def read_inboxes(self) -> None:
        for name, vehicle in self._vehicles.items():
            for control, _ in vehicle.controls.take():
                self._run.world.receive_control(name, decoding.control_from_message(control))
            for status, _ in vehicle.statuses.take():
                self._run.note_status(name, decoding.status_from_message(status))

    def publish_states(self, only: Iterable[str] | None = None) -> None:
        measured = self._run.world.measured
        for name in self._vehicles if only is None else only:
            if name in self._unrecorded and self.is_recorded(self._vehicles[name].states):
                self._unrecorded.remove(name)
            if name in measured and name not in self._unrecorded:
                self._vehicles[name].states.publish(convert.state_to_message(measured[name]))

    def is_recorded(self, publisher: Publisher) -> bool:
        if not self._recorders:
            return True
        known = self._node.get_subscriptions_info_by_topic(publisher.topic_name)
        recorders = sum(endpoint.node_name == "recorder" for endpoint in known)
        matched: bool = publisher.get_subscription_count() >= len(known)
        return matched and recorders >= self._recorders

    def _announce(self, vehicle: Vehicle) -> None:
        trip = vehicle.trip
        self._vehicles[trip.id] = SimulatedVehicle(self._node, trip)
        self._publish_info(trip, vehicle.depart)
        self._unrecorded.add(trip.id)

    def _publish_info(self, trip: Trip, depart: float) -> None:
        # Stamped with the wished departure, so that a bag knows the whole wait outside.
        info = convert.trip_to_info(trip, self._vehicles[trip.id].namespace, depart)
        info.outside = depart > 0
        self._announcer.announce(info)
