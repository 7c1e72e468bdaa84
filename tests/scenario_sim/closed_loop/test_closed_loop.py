from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from intersection_planner import plan_trips
from intersection_scenarios import load_scenario
from intersection_scenarios.generate import random_junction
from tests.builders import assert_clean, drive, junction, three_cars


def timed(scenario, timing):
    return replace(scenario, planner=replace(scenario.planner, timing=timing))


@pytest.mark.parametrize(
    "name", ["six_vehicles", "seven_vehicles", "eight_vehicles", "twenty_vehicles"]
)
def test_the_papers_scenarios_end_cleanly(name):
    summary = drive(load_scenario(name))
    assert_clean(summary)
    assert summary["max_tracking_error_m"] <= 0.15


@cache
def under_both_timings(source):
    return [drive(timed(load_scenario(source), timing)) for timing in ("relative", "earliest")]


@pytest.fixture
def city_runs(request):
    anglet = request.param == "anglet_twelve"
    return under_both_timings(request.getfixturevalue("anglet_file") if anglet else request.param)


MISSED = pytest.mark.xfail(
    strict=True,
    reason="it saves only about an eighth on this junction; see docs/benchmarks.md",
)


@pytest.mark.parametrize(
    "city_runs", ["city_twenty", pytest.param("anglet_twelve", marks=MISSED)], indirect=True
)
def test_earliest_timing_saves_a_fifth_of_the_mean_trip_time(city_runs):
    relative, earliest = city_runs
    assert earliest["mean_trip_time_s"] <= 0.8 * relative["mean_trip_time_s"]


@pytest.mark.parametrize("city_runs", ["anglet_twelve", "city_twenty"], indirect=True)
def test_at_city_speed_runs_are_clean_and_the_earliest_plan_predicts_them(city_runs):
    relative, earliest = city_runs
    for summary in (relative, earliest):
        assert_clean(summary)
        assert summary["max_tracking_error_m"] <= 0.15
    assert earliest["mean_trip_time_s"] < relative["mean_trip_time_s"]
    vehicles = earliest["vehicles"].values()
    for vehicle in vehicles:
        assert vehicle["predicted_trip_time_s"] == pytest.approx(vehicle["trip_time_s"], rel=0.05)
    assert sum(v["guarded_steps"] for v in vehicles) <= 0.005 * sum(v["solves"] for v in vehicles)


@pytest.mark.parametrize("seed", range(4))
def test_random_junctions_with_queues_end_cleanly(seed):
    at_goal = ("leave", "stop")[seed % 2]
    scenario = random_junction(seed, 12, lanes=1 + seed % 2, mixed=seed > 1, at_goal=at_goal)
    summary = drive(timed(scenario, "relative" if seed in (0, 3) else "earliest"))
    assert_clean(summary)
    assert summary["max_tracking_error_m"] <= 0.15


def test_a_vehicle_alone_takes_the_time_of_the_closed_form():
    summary = drive(junction(("a", "east", 0), speed=12.0))
    least = 120 / 12 + 12 / (2 * 3)
    assert least <= summary["mean_trip_time_s"] <= least + 0.6


def test_a_vehicle_too_fast_to_yield_goes_first():
    summary = drive(
        junction(("near", "east", 65), ("fast", "north", 45, {"speed": 13.0}), speed=13)
    )
    assert_clean(summary)
    assert summary["vehicles"]["fast"]["trip_time_s"] == pytest.approx(75 / 13, abs=0.3)


def test_a_tight_queue_drives_off_and_parks_as_tightly():
    cars = [(f"c{k}", "east", 20 - 5.2 * k, {"goal": 100 - 5.3 * k}) for k in range(3)]
    assert_clean(drive(junction(*cars, defaults={"at_goal": "stop"})))


def test_the_same_seed_gives_the_same_run():
    scenario = three_cars(noise={"position": 0.03}, network={"delay": 0.2, "loss": 0.2}, seed=7)
    first, second = (drive(scenario)["vehicles"] for _ in range(2))
    for name in first:
        for key in ("trip_time_s", "max_tracking_error_m", "least_gap_m"):
            assert first[name][key] == second[name][key]


@pytest.mark.parametrize("timing", ["relative", "earliest"])
def test_a_plan_keeps_each_vehicles_limits(timing):
    scenario = timed(random_junction(5, 10, mixed=True, max_speed=13.9), timing)
    plan = plan_trips(scenario.trips, scenario.planner).plan
    speeds = np.diff(plan.progress, axis=0) / np.diff(plan.times)[:, None]
    assert speeds.min() >= 0
    assert plan.progress[-1] == pytest.approx([trip.goal for trip in scenario.trips])
    for trip, speed, alpha, progress in zip(
        scenario.trips, speeds.T, plan.alpha.T, plan.progress.T, strict=True
    ):
        spec = trip.spec
        assert alpha * spec.max_speed == pytest.approx(speed)
        curvature = np.interp(progress[:-1], trip.path.progress, trip.path.curvature)
        assert (speed**2 * np.abs(curvature)).max() <= spec.max_lateral_accel
        if timing == "earliest":
            accel = np.diff(speed[progress[1:] < trip.goal]) / 0.1
            assert -spec.max_decel - 1e-6 <= accel.min() <= accel.max() <= spec.max_accel


def test_relative_timing_is_the_papers_rule():
    scenario = load_scenario("seven_vehicles")
    solution = plan_trips(scenario.trips, scenario.planner)
    assert solution.plan.alpha.max(axis=1) == pytest.approx(1.0)
    assert solution.plan.times[-1] == pytest.approx(solution.makespan)


def test_a_vehicle_that_leaves_is_off_the_map_at_its_goal():
    paths = {"a": [[0, 0], [81, 0]], "b": [[95, 0], [-10, 0]]}
    summary = drive(junction(("a", "a", 0), ("b", "b", 0), speed=13.89, paths=paths))
    assert_clean(summary)
    assert 0.6 <= summary["least_gap_m"] < 1.2
