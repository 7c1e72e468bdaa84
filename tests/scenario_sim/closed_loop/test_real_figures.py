"""Vehicles of every size and flaw, as scenarios describe them."""

import pytest
import yaml

from intersection_core import InputError
from intersection_scenarios import scenario_from_data, scenario_text
from scenario_sim.closed_loop import ClosedLoop
from tests.builders import assert_clean, drive, junction, three_cars

ROBOT = {
    "length": 0.14,
    "width": 0.18,
    "rear_overhang": 0.1,
    "max_yaw_rate": 1.0,
    "max_speed": 0.22,
    "max_accel": 1,
    "max_decel": 1,
}
MODEL_CAR = {
    "length": 0.55,
    "width": 0.3,
    "wheelbase": 0.33,
    "rear_overhang": 0.1,
    "max_speed": 3.5,
    "max_steer_deg": 25,
    "max_steer_rate": 3.2,
    "max_lateral_accel": 4.5,
}
BUS = {"length": 12, "width": 2.55, "wheelbase": 6, "rear_overhang": 3, "max_steer_deg": 45}
SLOW = {"steer_lag": 0.27, "steer_delay": 0.24, "odometry_age": 0.15, "least_speed": 0.4}
CORNERS = {"left": [[-1, 0], [0, 0], [0, 1]], "right": [[0.5, 0.5], [-0.5, 0.5], [-0.5, -1]]}
BENDS = [{"arc": {"radius": 1.4, "angle_deg": angle}} for angle in (-80, 120)]
SLALOM = {"start": [0, 0], "heading_deg": 0, "segments": [{"line": 5}, *BENDS, {"line": 3}]}


def small(figures, paths, margin):
    vehicles = [{"id": name, "path": name} for name in paths]
    return scenario_from_data(
        {"conflicts": {"margin": margin}, "defaults": figures, "paths": paths, "vehicles": vehicles}
    )


@pytest.mark.parametrize(
    "flaws",
    [
        {"steer_lag": 0.6},
        {"steer_delay": 0.4},
        {"steer_lag": 0.6, "steer_delay": 0.8},
        {"odometry_age": 0.35},
        {"least_speed": 1.0},
        {"tyres": {"front": 11, "rear": 18}},
        SLOW | {"tyres": {}, "actuator_lag": 0.3},
    ],
    ids=" ".join,
)
def test_flawed_cars_cross(flaws):
    noise = {"position": 0.02, "yaw": 0.002, "speed": 0.03}
    assert_clean(drive(three_cars(speed=13.9, defaults=flaws, noise=noise)))


def test_a_flawed_bus_turns_and_parks():
    figures = BUS | SLOW | {"tyres": {}, "at_goal": "stop"}
    assert_clean(drive(junction(("bus", "east_left", 20, figures))))


@pytest.mark.parametrize(
    "flaws", [{}, {"actuator_lag": 0.1, "steer_lag": 0.1, "least_speed": 0.02}]
)
def test_differential_robots_take_sharp_corners_and_park_to_the_centimetre(flaws):
    run = ClosedLoop(small(ROBOT | flaws, CORNERS, 0.02)).finish()
    assert (run.judge.broken_limits, run.judge.collisions) == ({}, {})
    for trip, fix in zip(run.world.trips, run.world.fixes, strict=True):
        assert 0 <= trip.goal - fix.progress < 0.01


@pytest.mark.parametrize(
    "flaws", [{}, {"steer_lag": 0.12, "steer_delay": 0.08, "least_speed": 0.3}]
)
def test_a_fast_model_car_keeps_its_margin(flaws):
    assert_clean(drive(small(MODEL_CAR | flaws, {"slalom": SLALOM}, 0.05)))


def test_a_differential_drive_has_no_wheelbase_in_its_file():
    text = scenario_text(small(ROBOT, CORNERS, 0.02))
    assert "wheelbase" not in text
    assert scenario_text(scenario_from_data(yaml.safe_load(text))) == text
    with pytest.raises(InputError, match=r"wheelbase.*differential"):
        small(ROBOT | {"wheelbase": 0.1}, CORNERS, 0.02)


@pytest.mark.parametrize(
    ("figures", "complaint"),
    [
        ({"least_speed": 9}, "least_speed 9 must be under max_speed 8"),
        ({"least_speed": 1, "speed": 0.5}, "under its least_speed"),
        ({"steer_delay": 240}, "steer_delay must be from 0 to 1"),
        ({"steer_lag": 1, "steer_delay": 1, "odometry_age": 0.1}, "may add up to 2 s"),
        ({"tyres": {"front": 0}}, "front"),
    ],
)
def test_impossible_figures_are_refused(figures, complaint):
    with pytest.raises(InputError, match=complaint):
        junction(("car", "east", 0, figures))
