"""Speed limits along a path: planned, driven and judged."""

import math
import random

import numpy as np
import pytest

from harness import ROOT
from intersection_analysis.bags.from_bag import read_bag
from intersection_analysis.verdict.judge import Judge
from intersection_core import Clearance, InputError, Trip, VehicleSpec
from intersection_planner import plan_trips
from intersection_scenarios import scenario_from_data
from nmpc_tracker import Tracker
from nmpc_tracker.bridge.parameter_file import ParameterFile
from scenario_sim.world import World
from tests.intersection_analysis.made_bags import OURS, SPEED, crossing, message, write_bag

EAST = [[0, 0], [150, 0]]
CAR = VehicleSpec(max_speed=14.0)


def road(stretches, speed=14.0, noise=None, **figures):
    """Along the x axis, so that x is progress."""
    listed = [dict(zip(("start", "end", "speed_limit"), row, strict=True)) for row in stretches]
    car = {"id": "car", "path": "east", "speed": speed, "max_speed": 14, "at_goal": "leave"}
    paths = {"east": {"points": EAST, "stretches": listed}}
    return scenario_from_data({"paths": paths, "vehicles": [car | figures], "noise": noise})


def drive(scenario, judged_as=None, solve=None, delivered=lambda: True):
    """The judge, and the true x and speed at every substep."""
    (trip,) = scenario.trips
    world, tracker, judge = World(scenario), Tracker(trip), Judge([judged_as or trip])
    tracker.receive_plan(plan_trips([trip], speeds=scenario.speeds).plan)
    if solve:
        tracker._driver.solver.solve = solve
    tracker.step(world.measured["car"])
    tracker.receive_clearance(Clearance(0.0, 1, 1, trip.checksum, math.inf, margin=0.3))
    states = []
    while judge.arrival[0] is None and world.time < 60:
        control, _ = tracker.step(world.measured["car"])
        if delivered():
            world.receive_control("car", control)
        motion = world.step()
        judge.observe(motion, world.fixes)
        states.append(motion.states[:, 0])
    assert judge.arrival[0]
    return judge, *np.concatenate(states)[:, [0, 3]].T


def test_the_planned_speed_is_a_braking_parabola_then_the_lowest_limit():
    trip = Trip("car", EAST, CAR, stretches=[(80, 120, 5), (100, 110, 3)])
    planned = np.interp([20, 60, 85, 105, 115, 122], trip.path.progress, trip.speed_limits)
    # At 60 % of the brakes, to be slow 0.3 s early.
    braking = math.sqrt(5**2 + 2 * 0.6 * 4 * (80 - 0.3 * 5 - 60))
    assert planned == pytest.approx([14, braking, 5, 3, 5, 14], abs=0.1)


def test_stretches_tell_kinds_apart_and_one_kind_shares_its_limits():
    a, b, other = (Trip("car", EAST, CAR, stretches=[[80, 120, v]]) for v in (5, 5.0, 6))
    assert (a.kind, a.checksum) == (b.kind, b.checksum)
    assert a.speed_limits is b.speed_limits
    assert a.kind != other.kind
    assert a.checksum != other.checksum


@pytest.mark.parametrize(
    ("stretches", "cause"),
    [
        ([(0, 9, 5), (-1, 9, 5)], "stretch 2: start -1 is not on the path"),
        ([(150, 160, 5)], "stretch 1: start 150 is not on the path"),
        ([(9, 9, 5)], "stretch 1: end must be finite and beyond"),
        ([(0, math.nan, 5)], "stretch 1: end must be finite"),
        ([(0, 9, 0)], "stretch 1: speed_limit must be at least"),
        ([(0, 9, math.nan)], "stretch 1: speed_limit must be at least"),
        ([(0, 9)], "stretches must be a list of"),
        ([0, 9, 5], "stretches must be a list of"),
        (["195"], "stretches must be a list of"),
        ([(0, 9, 5)] * 1001, "more than the limit of 1000 stretches"),
    ],
)
def test_a_bad_stretch_is_named(stretches, cause):
    with pytest.raises(InputError, match=f"vehicle car: {cause}"):
        Trip("car", EAST, stretches=stretches)


@pytest.mark.parametrize("stretch", [(0, 50, 13.9), (20, 50, 5)])
def test_a_start_too_fast_for_a_stretch_is_refused(stretch):
    with pytest.raises(InputError, match="vehicle car: speed: 14 is too fast for its path's stre"):
        road([stretch])


@pytest.mark.parametrize(
    ("lag", "noise"), [(0, None), (0.3, None), (0, {"position": 0.02, "speed": 0.02})]
)
def test_a_car_keeps_to_a_stretch_without_dawdling(lag, noise):
    judge, x, speed = drive(road([(60, 90, 5)], noise=noise, actuator_lag=lag))
    inside = speed[(x >= 60) & (x <= 90)]
    assert 4.7 < inside.mean() <= inside.max() <= 5 + 1e-6
    assert min(np.interp([15, 145], x, speed)) > 13.5
    assert not judge.broken_limits


@pytest.mark.parametrize("seed", range(8))
def test_a_stretch_holds_whatever_the_solver_returns_and_with_controls_lost(seed):
    draw = random.Random(seed)
    start, limit = draw.uniform(5, 100), draw.uniform(1, 12)
    end = start + draw.choice([0.1, 15])
    scenario = road([(start, end, limit)], 0.0, actuator_lag=draw.choice([0, 0.1, 0.4]))
    judge, x, speed = drive(
        scenario, solve=lambda *_: (1e3, 0.0), delivered=lambda: draw.random() > 0.15
    )
    assert np.interp(np.linspace(start, end, 200), x, speed).max() <= limit + 1e-6
    assert not judge.broken_limits


@pytest.mark.parametrize(("limit", "broken"), [(13.9, True), (14.0, False)])
def test_the_judge_sees_even_a_stretch_that_is_shorter_than_a_step(limit, broken):
    told = Trip("car", EAST, CAR, leaves=True, stretches=[(70.3, 70.31, limit)])
    judge, _, _ = drive(road([]), judged_as=told)
    expected = {"vehicle": "car", "limit": "speed_limit", "time": 5.0, "worst": 14.0}
    assert list(judge.broken_limits.values()) == [pytest.approx(expected, abs=0.01)] * broken


def test_a_bag_is_judged_by_the_stretches_that_it_announces(tmp_path):
    entries = list(crossing(lag=5))
    slower = message(OURS + "Stretch", start=5.0, end=10.0, speed_limit=SPEED / 2)
    next(info for topic, _, info in entries if topic == "/vehicles").stretches = [slower]
    (broken,) = read_bag(write_bag(tmp_path / "bag", entries)).summary["broken_limits"]
    assert (broken["vehicle"], broken["limit"]) == ("east", "speed_limit")
    assert (broken["time"], broken["worst"]) == pytest.approx((5 / SPEED, SPEED), abs=0.11)


def test_a_real_vehicle_states_them_in_its_parameter_file(tmp_path):
    def bridge(stretches):
        cars = (ROOT / "config/small_cars.yaml").read_text()
        file = tmp_path / "cars.yaml"
        file.write_text(cars.replace("    drive: ", f"    stretches: '{stretches}'\n    drive: "))
        return ParameterFile(file).bridge("car_2")

    assert bridge("[[1, 2, 0.5]]").trip("car_2").stretches == ((1, 2, 0.5),)
    for text, cause in [
        ("slow", "/car_2/bridge: stretches must read like"),
        ("7", "/car_2/bridge: stretches must be a list"),
        ("[[9, 10, 1]]", "vehicle car_2: stretch 1: start 9 is not on the path, which is 5.00 m"),
    ]:
        with pytest.raises(InputError, match=cause):
            bridge(text)
