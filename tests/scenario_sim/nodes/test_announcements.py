"""A real planner and tracker host on wall time, with the test in the place of standing vehicles."""

import math
import time

import pytest

from intersection_core import Trip, VehicleState
from intersection_planner import PlannerSettings
from nmpc_tracker import TrackerSettings
from scenario_sim import deployment

EAST, NORTH = [[-40, 0], [40, 0]], [[0, -40], [0, 40]]


class Fleet:
    def __init__(self, graph):
        from diagnostic_msgs.msg import DiagnosticArray
        from intersection_msgs import msg

        from intersection_core.ros import convert, qos
        from intersection_core.ros.announcer import Announcer

        self.graph, self._convert = graph, convert
        self.announcer = Announcer(graph.node)
        self.plans = graph.collect(msg.CoordinationPlan, "/plan", qos.LATCHED)
        self._diagnostics = graph.collect(DiagnosticArray, "/diagnostics", 50)
        self.states, self.statuses, self._topics = {}, {}, {}
        graph.node.create_timer(0.1, self._publish)

    def start(self):
        self.graph.start(deployment.planner(PlannerSettings(), 0, False, {}))
        self.graph.start(*deployment.tracker_hosts(1, TrackerSettings(), False, {}))

    def announce(self, trip, outside=False, namespace=None):
        info = self._convert.trip_to_info(trip, namespace or trip.id, time.time())
        info.outside, info.goal = outside, 0.0
        self.announcer.announce(info)

    def publish_path(self, trip, outside=False, namespace=None):
        from intersection_msgs import msg
        from nav_msgs.msg import Path

        from intersection_core.ros import qos

        name, create = namespace or trip.id, self.graph.node.create_publisher
        if name not in self._topics:
            self._topics[name] = (
                create(Path, f"/{name}/path", qos.LATCHED),
                create(msg.VehicleState, f"/{name}/state", qos.STREAM),
            )
            self.statuses[name] = self.graph.collect(msg.TrackerStatus, f"/{name}/status", 10)
        self._topics[name][0].publish(self._convert.path_to_message(trip.points))
        self.states[name] = VehicleState(0.0, *trip.path.pose(0.0), 0.0, 0.0, outside=outside)

    def join(self, trip, outside=False, namespace=None):
        self.publish_path(trip, outside, namespace)
        self.announce(trip, outside, namespace)

    def withdraw(self, vehicle, namespace):
        from intersection_msgs.msg import VehicleInfo

        self.announcer.announce(VehicleInfo(id=vehicle, ns=namespace, withdrawn=True))

    def wait_for_plan(self, *trips):
        wanted = {trip.checksum for trip in trips}
        self.graph.spin_until(
            lambda: self.plans and {share.trip for share in self.plans[-1].vehicles} == wanted
        )

    def wait_for_grant(self, trip, holds=math.isfinite):
        statuses = self.statuses[trip.id]
        statuses.clear()
        self.graph.spin_until(
            lambda: (
                statuses and statuses[-1].trip == trip.checksum and holds(statuses[-1].clearance)
            )
        )

    def emergency_stop(self, halt):
        from std_srvs.srv import SetBool

        self.graph.call(SetBool, "/emergency_stop", SetBool.Request(data=halt))

    def planner_said(self, words):
        lines = (line for array in self._diagnostics for line in array.status)
        return sum(line.name == "/planner" and line.message == words for line in lines)

    def _publish(self):
        for name, state in self.states.items():
            message = self._convert.state_to_message(state._replace(time=time.time()))
            self._topics[name][1].publish(message)


@pytest.fixture
def fleet(graph):
    return Fleet(graph)


def test_a_vehicle_changes_its_path_withdraws_and_comes_again(graph, fleet):
    a, b = Trip("a", EAST, leaves=True), Trip("b", NORTH, leaves=True)
    fleet.start()
    fleet.join(a)
    fleet.wait_for_grant(a)
    fleet.join(b, outside=True)
    fleet.wait_for_plan(a, b)

    longer = Trip("a", [[-40, 0], [60, 0]], leaves=True)
    fleet.publish_path(longer)
    fleet.wait_for_plan(longer, b)
    fleet.wait_for_grant(longer)

    fleet.announcer.withdraw("b", time.time())
    node = graph.node
    graph.spin_until(
        lambda: (
            not any(node.count_subscribers(f"/b/{name}") for name in ("path", "state"))
            and not any(node.count_publishers(f"/b/{name}") for name in ("clearance", "control"))
        )
    )
    fleet.join(b, outside=True)
    fleet.wait_for_grant(b)

    # The endless grant of one that has left must not survive its return, even with no withdrawal.
    fleet.states["b"] = fleet.states["b"]._replace(left=True, outside=False)
    fleet.wait_for_grant(b, holds=lambda clearance: clearance == math.inf)
    fleet.states["b"] = fleet.states["b"]._replace(left=False, outside=True)
    fleet.wait_for_grant(b)


def test_a_late_planner_learns_who_is_present_from_a_long_history(graph, fleet):
    from intersection_core.ros import qos

    veteran, pathless = Trip("veteran", EAST), Trip("pathless", NORTH)
    fleet.join(veteran)
    for k in range(qos.ROSTER.depth):
        fleet.announce(Trip(f"gone_{k}", EAST), outside=True)
        fleet.announcer.withdraw(f"gone_{k}", time.time())
    fleet.announce(pathless)
    fleet.start()
    # Five reports take longer than the settling time.
    graph.spin_until(lambda: fleet.planner_said("Waiting for the path of pathless") >= 5)
    fleet.emergency_stop(True)
    graph.spin_until(lambda: fleet.statuses["veteran"] and fleet.statuses["veteran"][-1].halted)
    fleet.emergency_stop(False)
    assert fleet.plans == []
    fleet.publish_path(pathless)
    fleet.wait_for_plan(veteran, pathless)
    fleet.wait_for_grant(veteran)
    fleet.announce(Trip("latecomer", NORTH), outside=True)
    graph.spin_until(lambda: fleet.planner_said("No usable path: latecomer"))


def test_no_grant_grows_while_a_vehicle_on_the_road_has_no_path(graph, fleet):
    known, pathless = Trip("known", EAST), Trip("pathless", [[-40, 30], [40, 30]])
    fleet.start()
    fleet.join(known)
    fleet.wait_for_grant(known)
    fleet.announce(pathless)
    graph.spin_until(lambda: fleet.planner_said("Waiting for the path of pathless"))
    granted = fleet.statuses["known"][-1].clearance
    fleet.states["known"] = fleet.states["known"]._replace(x=-39.8)
    graph.spin_until(lambda: fleet.planner_said("Waiting for the path of pathless") >= 3)
    assert fleet.statuses["known"][-1].clearance == granted
    fleet.publish_path(pathless)
    fleet.wait_for_grant(known, holds=lambda clearance: clearance > granted + 0.1)


def test_newcomers_outside_do_not_keep_a_planner_settling(graph, fleet):
    standing, newcomers = Trip("standing", EAST), []

    def next_newcomer():
        if newcomers:
            fleet.announcer.withdraw(newcomers[-1], time.time())
            del fleet.states[newcomers[-1]]
        newcomers.append(f"new_{len(newcomers)}")
        fleet.join(Trip(newcomers[-1], NORTH, leaves=True), outside=True)

    fleet.join(standing)
    graph.node.create_timer(1.0, next_newcomer)
    fleet.start()
    fleet.wait_for_grant(standing)
    assert len(newcomers) >= 2
