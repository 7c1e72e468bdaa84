"""A new path or goal is a proposal."""

import math

import pytest

from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.summary import summarise
from tests.builders import assert_clean, drive, junction

CARS = ("a", "east", 0), ("b", "west", 5), ("c", "north", 0)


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
