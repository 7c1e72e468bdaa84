"""How hard a simulated vehicle slows, and what the judge makes of it."""

import math

import numpy as np
import pytest

from intersection_analysis.verdict.judge import Judge
from intersection_analysis.verdict.summary import describe
from intersection_core import Control
from scenario_sim.world import World
from tests.builders import assert_clean, drive, junction

FLAWS = {"odometry_age": 0.1, "least_speed": 0.4, "steer_lag": 0.2, "tyres": {}}
either_model = pytest.mark.parametrize("flaws", [{}, FLAWS], ids=["plain", "flawed"])


def stalled(figures, accel=0.0, measured=False, **stall):
    """Where a car that stalls at 8 m/s ends, its speeds, and the limits that it broke."""
    faults = [{"kind": "stall", "vehicle": "a", **stall}]
    scenario = junction(("a", "east", 0, {"speed": 8.0, **figures}), faults=faults)
    world, judge, speeds = World(scenario), Judge(scenario.trips, measured=measured), []
    for _ in range(60):
        world.receive_control("a", Control(world.time, accel, 0.0))
        judge.observe(world.step(), world.fixes)
        speeds.append(world.states[0, 3])
    broken = {limit: entry["worst"] for (_, limit), entry in judge.broken_limits.items()}
    return world.fixes[0].progress, speeds, broken


@either_model
@pytest.mark.parametrize(
    ("figures", "stall", "distance"),
    [
        ({}, {}, 8.0),
        ({"hardest_decel": "unknown"}, {}, 8.0),
        ({"hardest_decel": 8, "actuator_lag": 0.3}, {}, 4.0),
        ({"hardest_decel": 8, "actuator_lag": 0.3}, {"decel": 5}, 6.4),
        ({"hardest_decel": 8}, {"decel": 2}, 16.0),
        ({"hardest_decel": "unknown", "actuator_lag": 0.3}, {"decel": math.inf}, 0.0),
    ],
)
def test_a_stall_within_what_is_declared(flaws, figures, stall, distance):
    progress, speeds, broken = stalled(figures | flaws, **stall)
    assert progress == pytest.approx(distance, rel=0.01, abs=1e-9)
    assert (speeds[-1], broken) == (0, {})


@either_model
def test_a_stall_no_harder_than_the_brakes_waits_for_their_lag(flaws):
    assert stalled({"actuator_lag": 0.3} | flaws)[0] > 10


def test_a_gentle_stall_takes_no_braking_away():
    assert stalled({}, accel=-4.0, decel=1)[0] == pytest.approx(8.0)


@either_model
@pytest.mark.parametrize(("decel", "worst"), [(8.1, 8.1), (math.inf, 400)])
def test_the_judge_reports_a_stall_harder_than_declared(flaws, decel, worst):
    broken = stalled({"hardest_decel": 8} | flaws, decel=decel)[2]
    assert broken == {"hardest_decel": pytest.approx(worst)}


@pytest.mark.parametrize(("decel", "reported"), [(4.1, False), (5, True)])
def test_measured_speeds_must_show_it_beyond_doubt(decel, reported):
    assert bool(stalled({}, measured=True, decel=decel)[2]) == reported


@either_model
def test_it_does_not_leap_forward_when_a_hard_stall_ends(flaws):
    figures = {"hardest_decel": 9, "actuator_lag": 0.3} | flaws
    _, speeds, broken = stalled(figures, duration=0.5)
    assert speeds[4] == pytest.approx(3.5)
    assert (max(speeds[4:]), broken) == (pytest.approx(3.5), {})


@either_model
@pytest.mark.parametrize("lag", [0.0, 0.2])
def test_no_control_slows_it_harder_than_max_decel(flaws, lag):
    scenario = junction(("a", "east", 0, {"actuator_lag": lag} | flaws))
    world, random = World(scenario), np.random.default_rng(0)
    for _ in range(1500):
        accel = random.choice([-50.0, random.uniform(-4, 3), 3.0])
        world.receive_control("a", Control(world.time, accel, 0.0))
        assert np.diff(world.step().states[:, 0, 3]).min() >= -4 * 0.02 - 1e-12


def following(figures, **stall):
    cars = ("a", "east", 25, figures), ("b", "east", 17)
    stall = {"kind": "stall", "vehicle": "a", "at": 5, "duration": 4, **stall}
    return drive(junction(*cars, speed=13.9, faults=[stall]))


@either_model
@pytest.mark.parametrize(
    ("hardest", "stall"), [(4, {}), (9, {}), ("unknown", {"decel": math.inf})], ids=str
)
def test_a_leader_that_brakes_its_hardest_is_not_hit_and_drives_on(flaws, hardest, stall):
    assert_clean(following({"hardest_decel": hardest} | flaws, **stall))


def test_a_run_names_the_vehicle_that_slowed_too_hard():
    summary = following({}, decel=4.5)
    assert not summary["ok"]
    assert "a broke hardest_decel at 5.0 s (worst 4.500)" in describe(summary)
