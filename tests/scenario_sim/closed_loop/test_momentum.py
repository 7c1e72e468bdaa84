"""Followers that count on the ground that their leaders are sure to leave."""

import math
from dataclasses import replace

import numpy as np
import pytest

from intersection_planner import Coordinator
from intersection_scenarios import scenario_from_data
from intersection_scenarios.generate import random_junction
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise
from tests.builders import PATHS, assert_clean, drive, junction

SPEED = 13.89


def lane(*cars, faults=(), length=160, **defaults):
    """Each car is a mapping of further keys. All wish to enter at once, at speed."""
    return scenario_from_data(
        {
            "defaults": {"max_speed": SPEED, "at_goal": "leave", **defaults},
            "paths": {"road": [[0, 0], [length, 0]]},
            "vehicles": [
                {"id": f"c{k}", "path": "road", "depart": 0.1, "speed": SPEED, **more}
                for k, more in enumerate(cars)
            ],
            "faults": list(faults),
        }
    )


def headway(summary):
    arrivals = [v["departure_s"] + v["trip_time_s"] for v in summary["vehicles"].values()]
    return np.ptp(arrivals) / (len(arrivals) - 1)


class Unconditional(Coordinator):
    """What a tracker hears that knows nothing of momentum."""

    def step(self):
        return {
            name: clearance._replace(opens_after=(), opens_to=())
            for name, clearance in super().step().items()
        }


@pytest.mark.parametrize(
    ("hardest", "least", "most"), [(4, 0.9, 1.2), (8, 1.75, 2.0), ("unknown", 2.6, 2.9)]
)
def test_a_full_lane_has_the_headway_that_the_leaders_brakes_allow(hardest, least, most):
    summary = drive(lane(*[{}] * 8, hardest_decel=hardest))
    assert_clean(summary)
    assert least < headway(summary) <= most


def test_a_tracker_that_ignores_momentum_keeps_its_whole_braking_distance():
    dead = {"kind": "stall", "vehicle": "c1", "at": 9, "duration": 3, "decel": math.inf}
    summary = drive(lane({}, {}, {}, faults=[dead]), planner=Unconditional)
    assert (summary["collisions"], summary["short_of_goal"]) == ([], [])


@pytest.mark.parametrize("at", [4.0, 5.3, 8.1])
@pytest.mark.parametrize(("hardest", "hit"), [("unknown", False), (4, True)])
def test_one_that_stops_dead_is_hit_only_if_it_declared_that_it_could_not(at, hardest, hit):
    dead = {"kind": "stall", "vehicle": "c0", "at": at, "duration": 4, "decel": math.inf}
    summary = drive(lane({"hardest_decel": hardest}, {}, {}, faults=[dead]))
    assert bool(summary["collisions"]) == hit
    assert hit or summary["ok"]


@pytest.mark.parametrize(("ahead", "behind"), [(2.5, 9.0), (9.0, 2.5), (4.0, 4.0)])
@pytest.mark.parametrize(
    "mishap",
    [
        {"kind": "blackout", "vehicle": "c0", "duration": 6},
        {"kind": "blackout", "vehicle": "c1", "duration": 6},
        {"kind": "restart_tracker", "vehicle": "c1"},
        {"kind": "restart_planner"},
    ],
)
def test_a_leader_may_brake_its_hardest_just_as_something_fails(ahead, behind, mishap):
    faults = [{"kind": "stall", "vehicle": "c0", "at": 6, "duration": 7}, {**mishap, "at": 6.1}]
    assert_clean(drive(lane({"max_decel": ahead}, {"max_decel": behind}, {}, faults=faults)))


def test_one_that_slows_harder_than_declared_is_reported_and_earns_no_more_credit():
    jolt = {"kind": "stall", "vehicle": "c0", "at": 5, "duration": 0.3, "decel": 6}
    loop, gaps = ClosedLoop(lane({}, {}, faults=[jolt], length=400)), {}
    while loop.run.world.time < 25:
        loop.step()
        if loop.run.world.time in (4.9, 25):
            gaps[loop.run.world.time] = np.ptp([fix.progress for fix in loop.run.world.fixes])
    assert [record.slowed_too_hard for record in loop.coordinator.records.values()] == [True, False]
    assert gaps[4.9] < 17 < 35 < gaps[25]
    summary = summarise(loop.finish())
    assert (summary["collisions"], summary["short_of_goal"]) == ([], [])
    assert [broken["limit"] for broken in summary["broken_limits"]] == ["hardest_decel"]


def test_a_planner_that_restarts_under_a_platoon_reports_no_error_and_all_drive_on():
    loop = ClosedLoop(lane(*[{}] * 5, faults=[{"kind": "restart_planner", "at": 7}]))
    while not loop.run.finished:
        loop.step()
        assert loop.coordinator.error is None
    assert_clean(summarise(loop.run))


def test_cross_traffic_passes_closer_behind_a_vehicle_that_cannot_stop_dead():
    def delay(hardest):
        cars = [{"id": way, "path": way, "speed": SPEED} for way in ("east", "north")]
        defaults = {"max_speed": SPEED, "at_goal": "leave", "hardest_decel": hardest}
        summary = drive(
            scenario_from_data({"defaults": defaults, "paths": PATHS, "vehicles": cars})
        )
        assert_clean(summary)
        return max(v["trip_time_s"] for v in summary["vehicles"].values()) - 120 / SPEED

    # At this speed a leader is sure of 24 m, or 1.7 s.
    assert delay(4) < delay("unknown") - 1.0


def test_the_planner_hears_how_many_wait_outside():
    loop = ClosedLoop(lane(*[{}] * 6))
    while loop.run.world.time < 0.6:
        loop.step()
    assert [record.queue for record in loop.coordinator.records.values()] == [0, 5]


def test_the_model_predicts_vehicles_whose_drive_lags():
    cars = [(f"{way}{k}", way, 8 * k) for way in ("east", "north", "west") for k in range(3)]
    summary = drive(junction(*cars, speed=SPEED, defaults={"actuator_lag": 0.3}))
    assert_clean(summary)
    for vehicle in summary["vehicles"].values():
        assert vehicle["predicted_trip_time_s"] == pytest.approx(vehicle["trip_time_s"], rel=0.03)


@pytest.mark.parametrize("seed", [20, 21])
def test_the_model_predicts_every_arrival_and_each_objective_drives_best_by_its_measure(seed):
    scenario, times = random_junction(seed, mixed=seed % 2, max_speed=SPEED), {}
    for objective in ("makespan", "delay"):
        summary = drive(replace(scenario, planner=replace(scenario.planner, objective=objective)))
        assert_clean(summary)
        vehicles = summary["vehicles"].values()
        times[objective] = [v["trip_time_s"] for v in vehicles]
        predicted = [v["predicted_trip_time_s"] for v in vehicles]
        assert predicted == pytest.approx(times[objective], rel=0.02)
    assert max(times["makespan"]) <= max(times["delay"])
    assert sum(times["delay"]) <= sum(times["makespan"])
