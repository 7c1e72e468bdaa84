"""The judge must notice a broken assumption, and the cases that once broke one must hold."""

import ast
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from intersection_analysis import verdict
from intersection_analysis.verdict.judge import Judge
from intersection_analysis.verdict.summary import describe
from intersection_analysis.verdict.survey import Survey
from intersection_core import Control, NoPlanError, Trip
from intersection_planner import plan_trips
from intersection_scenarios import Fault, scenario_from_data
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise
from scenario_sim.world import World
from tests.builders import assert_clean, drive, junction


def limits_broken(summary):
    return [broken["limit"] for broken in summary["broken_limits"]]


@pytest.mark.parametrize("module", ["judge", "survey"])
def test_it_imports_no_geometry_of_planner_or_tracker(module):
    tree = ast.parse((Path(verdict.__file__).parent / f"{module}.py").read_text())
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    ours = ("intersection_core", "intersection_planner", "nmpc_")
    names = {name.name for node in imports if node.module.startswith(ours) for name in node.names}
    assert names <= {"Bools", "Floats", "Ints", "CONTROL_PERIOD", "Trip", "Path"}


def test_the_survey_agrees_with_the_closed_form_on_two_laps_of_a_circle():
    turn = np.linspace(0, 4 * math.pi, 400)
    survey = Survey(Trip("a", np.c_[20 * np.sin(turn), 20 - 20 * np.cos(turn)]).path, 0.0)
    for angle in np.linspace(0.5, 12, 40):
        place = survey.place(19.5 * math.sin(angle), 20 - 19.5 * math.cos(angle), angle + 0.1)
        assert place == pytest.approx((20 * angle, 0.5, 0.1), abs=0.03)


@pytest.mark.parametrize(("x", "progress"), [(-6.5, -6.5), (6.5, 40 * math.pi + 6.5)])
def test_a_pose_beyond_an_end_of_a_path_of_laps_is_not_put_on_a_lap(x, progress):
    turn = np.linspace(0, 4 * math.pi, 2000)
    path = Trip("a", np.c_[10 * np.sin(turn), 10 - 10 * np.cos(turn)]).path
    place = Survey.nearest(path, x, 0.0, 0.0, hint=60.0).place(x, 0.0, 0.0)
    assert place == pytest.approx((progress, 0.0, 0.0), abs=0.1)


def test_a_front_corner_outside_the_margin_fails_a_run_though_the_axle_is_within_it():
    swerve = {"kind": "swerve", "vehicle": "a", "at": 1.0, "duration": 0.8, "steer_rate": 0.4}
    summary = drive(junction(("a", "east", 0), faults=[swerve], speed=2.0))
    assert summary["max_tracking_error_m"] < 0.3 < summary["vehicles"]["a"]["max_corner_stray_m"]
    assert "margin" in limits_broken(summary)
    assert "a left the ground reserved for it" in describe(summary)


def test_a_vehicle_past_its_grant_is_noticed():
    scenario = junction(("a", "east", 0, {"speed": 5.0}))
    world, judge = World(scenario), Judge(scenario.trips)
    judge.grants[0] = 4.2
    for _ in range(10):
        world.receive_control("a", Control(world.time, 0.0, 0.0))
        judge.observe(world.step(), world.fixes)
    [broken] = judge.broken_limits.values()
    assert (broken["limit"], broken["time"], broken["worst"]) == ("grant", 0.8, pytest.approx(0.8))


def test_a_run_holds_each_vehicle_to_the_grant_that_its_tracker_reports():
    """A pose that is wrong from the very start is one that nobody can notice."""
    faults = (
        Fault(kind="leap", vehicle="a", ahead=-0.5),
        Fault(kind="blackout", vehicle="a", at=1.0, duration=10.0),
    )
    assert limits_broken(drive(replace(junction(("a", "east", 5)), faults=faults))) == ["grant"]


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_car_keeps_within_the_margin_alone_in_a_fast_curve(seed):
    segments = [{"line": 30}, {"arc": {"radius": 250, "angle_deg": -45}}, {"line": 20}]
    scenario = {
        "seed": seed,
        "noise": {"position": 0.08, "yaw": 0.002, "speed": 0.02},
        "paths": {"bend": {"start": [0, 0], "heading_deg": 0, "segments": segments}},
        "vehicles": [{"id": "a", "path": "bend", "speed": 24, "max_speed": 27, "at_goal": "leave"}],
    }
    summary = drive(scenario_from_data(scenario))
    assert_clean(summary)
    assert summary["vehicles"]["a"]["max_corner_stray_m"] < 0.3


@pytest.mark.parametrize("noise", [0.05, 0.2])
def test_a_car_with_a_noisy_speed_parks_as_near_as_one_without(noise):
    car = "a", "east", 0, {"goal": 15, "at_goal": "stop"}
    loop = ClosedLoop(junction(car, speed=4.0, noise={"speed": noise}))
    assert_clean(summarise(loop.finish()))
    assert 14.9 <= loop.run.world.fixes[0].progress <= 15


def test_a_car_too_fast_for_its_goal_is_refused_with_that_reason():
    scenario = junction(("a", "east", 0, {"goal": 7, "speed": 8, "at_goal": "stop"}))
    reason = r"a is too fast to stop at its goal .*needs 8\.0 m, and has 7\.0 m"
    with pytest.raises(NoPlanError, match=reason):
        ClosedLoop(scenario)
    with pytest.raises(NoPlanError, match=reason):
        plan_trips(scenario.trips, speeds=scenario.speeds)
