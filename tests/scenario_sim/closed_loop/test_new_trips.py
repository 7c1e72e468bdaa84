"""A new path or goal is a proposal."""

import math

import pytest

from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise
from tests.builders import assert_clean, drive, junction

CARS = ("a", "east", 0), ("b", "west", 5), ("c", "north", 0)
BUS = {"length": 12, "width": 2.5, "wheelbase": 6, "rear_overhang": 3}


def turn_left(at, **more):
    return {"kind": "new_path", "vehicle": "a", "path": "east_left", "at": at, **more}


def test_a_path_that_is_proposed_in_time_is_taken_without_a_stop():
    loop = ClosedLoop(junction(CARS[0], faults=[turn_left(3.0)]))
    summary = summarise(loop.finish())
    assert_clean(summary)
    assert loop.run.world.states[0, 2] == pytest.approx(math.pi / 2, abs=0.01)
    turning = drive(junction(("a", "east_left", 0)))
    assert summary["mean_trip_time_s"] == pytest.approx(turning["mean_trip_time_s"], abs=0.3)


@pytest.mark.parametrize("at", [3.0, 6.0, 7.0])
def test_the_new_path_gets_its_own_place_among_the_others(at):
    loop = ClosedLoop(junction(*CARS, faults=[turn_left(at)], network={"delay": 0.2}))
    assert_clean(summarise(loop.finish()))
    assert loop.run.world.states[0, 2] == pytest.approx(math.pi / 2, abs=0.01)


def test_the_old_way_is_kept_clear_for_one_that_may_not_take_its_new_path_but_not_for_ever():
    # The planner hears that the tracker has the proposal, and its offer is lost.
    silence = {"kind": "blackout", "vehicle": "a", "at": 1.3, "duration": 60.0}
    cars = CARS[0], CARS[2]
    loop = ClosedLoop(junction(*cars, faults=[turn_left(1.0), silence], network={"delay": 0.2}))
    northings = {}
    for time in (20, 40):
        while loop.run.world.time < time:
            loop.step()
        northings[time] = loop.run.world.states[1, 1]
    assert northings[20] < -20 < 20 < northings[40]
    assert_clean(summarise(loop.finish()))


def parker_across_the_way(*faults):
    paths = {
        "east": [[-40, 0], [50, 0]],
        "south": [[25, 35], [25, -35]],
        "elsewhere": [[15, -35], [15, 35]],
    }
    cars = ("a", "east", 12), ("parker", "south", 10, {"goal": 34, "at_goal": "stop"})
    return junction(*cars, speed=8.0, paths=paths, faults=list(faults))


@pytest.mark.parametrize("proposal", [{"path": "elsewhere"}, {"goal": 74.0}], ids=str)
@pytest.mark.parametrize("restart", [2.0, 2.5])
def test_a_new_planner_lets_nobody_park_on_a_trip_that_it_has_not_heard_of(proposal, restart):
    scenario = parker_across_the_way(
        {"kind": "restart_planner", "at": restart, "duration": 3.0},
        {"kind": "new_path", "vehicle": "a", "at": 2.7, "duration": 5.0, **proposal},
    )
    assert_clean(drive(scenario))


def test_a_trip_that_the_planner_never_hears_of_does_not_hold_the_others_for_ever():
    scenario = parker_across_the_way(
        {"kind": "restart_planner", "at": 2.0, "duration": 2.0},
        {"kind": "new_path", "vehicle": "a", "at": 2.7, "path": "elsewhere"},
    )
    summary = drive(scenario)
    assert (summary["collisions"], summary["short_of_goal"]) == ([], ["a"])


def test_after_the_fork_it_stops_on_the_old_path_until_the_proposal_is_withdrawn():
    loop = ClosedLoop(junction(CARS[0], faults=[turn_left(9.0, duration=10.0)]))
    while loop.run.world.time < 18:
        loop.step()
    _, y, _, speed, _ = loop.run.world.states[0]
    assert (y, speed) == (pytest.approx(-1.75, abs=0.01), 0.0)
    assert_clean(summarise(loop.finish()))
    assert loop.run.world.states[0, 2] == pytest.approx(0.0, abs=0.01)


@pytest.mark.parametrize(("goal", "arrives"), [(60.0, True), (42.0, False)])
def test_a_nearer_goal_is_met_if_it_can_be_and_otherwise_passed_within_the_grant(goal, arrives):
    fault = {"kind": "new_path", "vehicle": "a", "goal": goal, "at": 6.5}
    summary = drive(junction(("a", "east", 0, {"at_goal": "stop"}), CARS[2], faults=[fault]))
    assert (summary["collisions"], summary["broken_limits"]) == ([], [])
    assert summary["short_of_goal"] == ([] if arrives else ["a"])


@pytest.mark.parametrize("at", [8.7, 8.8, 8.9])
def test_one_that_leaves_just_as_it_takes_a_new_goal_has_arrived(at):
    fault = {"kind": "new_path", "vehicle": "a", "goal": 116.0, "at": at}
    assert_clean(
        drive(junction(("a", "east", 60), CARS[2], faults=[fault], network={"delay": 0.2}))
    )


def test_one_that_is_told_to_leave_at_a_place_behind_it_has_left():
    fault = {"kind": "new_path", "vehicle": "a", "goal": 5.0, "at": 4.0}
    summary = drive(junction(CARS[0], faults=[fault]))
    assert_clean(summary)
    assert summary["duration_s"] < 5


def bend(aside, radius):
    segments = [{"line": 15}, {"arc": {"radius": radius, "angle_deg": -60}}, {"line": 10}]
    return {"start": [0, aside], "heading_deg": 0, "segments": segments}


@pytest.mark.parametrize(
    ("size", "radius", "aside", "taken"),
    [
        ({}, 8, 0.26, True),
        (BUS | {"rear_overhang": 1}, 12, 0.22, True),
        (BUS | {"rear_overhang": 4}, 20, -0.265, True),
        (BUS, 20, 0.29, False),
    ],
    ids=["car", "long front", "long tail", "at the margin's edge"],
)
def test_steering_over_to_a_path_beside_it_swings_no_end_out(size, radius, aside, taken):
    fault = {"kind": "new_path", "vehicle": "a", "path": "beside", "at": 3.0, "duration": 6.0}
    scenario = junction(
        ("a", "old", 0),
        speed=3.0,
        defaults=size | {"max_steer_rate": 0.15},
        paths={"old": bend(0, radius), "beside": bend(aside, radius)},
        faults=[fault],
    )
    loop = ClosedLoop(scenario)
    assert_clean(summarise(loop.finish()))
    assert (loop.run.world.trips[0].checksum == scenario.faults[0].trip.checksum) == taken


def test_a_tracker_that_restarts_beside_its_new_path_frees_none_of_the_ground_it_stands_on():
    turn = [{"line": 22}, {"arc": {"radius": 25, "angle_deg": 90}}, {"line": 25}]
    paths = {
        "east": [[-30, 0], [30, 0]],
        "north": [[0, -30], [0, 30]],
        "left": {"start": [-30, 0], "heading_deg": 0, "segments": turn},
    }
    new_path = {"kind": "new_path", "vehicle": "a", "path": "left", "at": 6.2, "duration": 3.3}
    scenario = junction(
        ("a", "east", 8, {"speed": 1.5}),
        ("b", "north", 0),
        speed=3.0,
        defaults={"actuator_lag": 0.2, "max_decel": 2.5, "max_lateral_accel": 1.5},
        paths=paths,
        faults=[new_path, {"kind": "restart_tracker", "vehicle": "a", "at": 7.3}],
        noise={"position": 0.15, "yaw": 0.01},
        seed=1082,
    )
    loop = ClosedLoop(scenario)
    while loop.run.world.time < 10:
        loop.step()
    spec = scenario.trips[0].spec
    grown_front = loop.coordinator.records["b"].claim.granted - 30 + spec.front + 0.3
    assert loop.run.world.states[0, 0] + spec.front > 0, "a stands across the way of b"
    assert grown_front < -(spec.width / 2 + 0.3 + spec.side_doubt)
    assert_clean(summarise(loop.finish()))
