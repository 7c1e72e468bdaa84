"""The protocol's events, with real processes."""

import math
import time

import pytest

from intersection_core import InputError, Trip
from scenario_sim.deployment import simulation
from tests.builders import assert_clean, junction
from tests.scenario_sim.nodes.test_announcements import EAST, NORTH, Fleet
from tests.scenario_sim.nodes.test_nodes import Deployment


def test_a_new_path_is_taken_at_speed(graph):
    turn = {"kind": "new_path", "vehicle": "a", "path": "east_left", "goal": 95, "at": 1.0}
    cars = ("a", "east", 15, {"speed": 8.0}), ("b", "west", 30, {"goal": 90})
    run = Deployment(graph, junction(*cars, faults=[turn]), lockstep=True)
    # The run is so short that it could be over before the test has been discovered.
    run.start("simulator")
    graph.spin_until(lambda: run.states["a"])
    run.start(*run.processes.keys() - {"simulator"})
    assert_clean(run.finish())
    states = run.states["a"]
    assert states[-1].yaw == pytest.approx(math.pi / 2, abs=0.05)
    assert min(state.speed for state in states if state.x < -30) > 6


def test_leaders_that_brake_their_hardest_are_not_hit(graph):
    stalls = [
        {"kind": "stall", "vehicle": "a", "at": 1.0, "duration": 2.0},
        {"kind": "stall", "vehicle": "b", "at": 1.0, "duration": 2.0, "decel": math.inf},
    ]
    cars = (
        ("a", "east", 65, {"speed": 8.0, "hardest_decel": 8, "actuator_lag": 0.1}),
        ("b", "east", 45, {"speed": 8.0, "hardest_decel": "unknown", "odometry_age": 0.1}),
        ("c", "east", 25, {"speed": 8.0}),
    )
    run = Deployment(graph, junction(*cars, faults=stalls), lockstep=True)
    run.start("simulator")
    graph.spin_until(lambda: run.states["a"] and run.states["b"])
    run.start(*run.processes.keys() - {"simulator"})
    assert_clean(run.finish())
    assert all(min(state.speed for state in run.states[name]) == 0 for name in "ab")


def test_two_vehicles_that_announce_one_id_both_stop_and_are_both_kept_clear_of(graph):
    fleet = Fleet(graph)
    first, crosser = Trip("a", [[-40, 50], [40, 50]]), Trip("crosser", [[0, -8], [0, 40]])
    twin = Trip("a", [[-1, 0], [40, 0]])
    fleet.start()
    fleet.join(first)
    fleet.wait_for_grant(first)
    fleet.join(twin, namespace="twin")
    fleet.join(crosser)
    graph.spin_until(lambda: fleet.planner_said("Two vehicles have one id: a, a in /twin"))
    statuses = fleet.statuses
    graph.spin_until(
        lambda: all(statuses[n] and statuses[n][-1].handed_back for n in ("a", "twin"))
    )
    fleet.wait_for_grant(crosser, holds=lambda clearance: clearance > 1)
    # The twin's side is 7.1 m ahead of the crosser's axle; its front and two margins take 4.1.
    assert max(status.clearance for status in statuses["crosser"]) <= 3.0

    fleet.withdraw("a", namespace="twin")
    fleet.wait_for_grant(first, holds=lambda clearance: clearance > 1)
    fleet.wait_for_grant(crosser, holds=lambda clearance: clearance > 4)


def test_an_emergency_stop_outlasts_killing_every_planner_and_tracker(graph):
    fleet, cars = Fleet(graph), (Trip("a", EAST), Trip("b", NORTH))
    fleet.start()
    for car in cars:
        fleet.join(car)
    fleet.wait_for_grant(cars[1])
    fleet.emergency_stop(True)
    graph.spin_until(lambda: all(fleet.statuses[car.id][-1].halted for car in cars))
    for child in graph.children:
        child.kill()
        child.wait()
    killed_at, plans = time.time(), len(fleet.plans)
    fleet.start()
    graph.spin_until(lambda: len(fleet.plans) > plans)
    for car in cars:
        fleet.wait_for_grant(car)
        assert fleet.statuses[car.id][-1].header.stamp.sec >= killed_at
        assert (fleet.statuses[car.id][-1].halted, fleet.statuses[car.id][-1].reference_speed) == (
            True,
            0.0,
        )
    fleet.emergency_stop(False)
    graph.spin_until(lambda: all(fleet.statuses[car.id][-1].reference_speed > 0 for car in cars))


def test_a_fault_that_the_graph_cannot_bring_about_is_refused(tmp_path):
    scenario = junction(("a", "east", 0), faults=[{"kind": "restart_planner", "at": 1}])
    with pytest.raises(InputError, match="fault 1 is a restart_planner"):
        simulation(scenario, tmp_path)
