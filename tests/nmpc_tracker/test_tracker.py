import math
import random

import numpy as np
import pytest

from intersection_analysis.verdict.judge import Judge
from intersection_core import Clearance, Phase
from intersection_planner import plan_trips
from nmpc_tracker import Tracker, TrackerSettings
from scenario_sim.world import World
from tests.builders import junction


class Rig:
    """One tracker in the world, with the test for its planner."""

    def __init__(self, path="east", speed=13.9, settings=None, vehicle=None, **sections):
        scenario = junction(("car", path, 0, vehicle or {}), speed=speed, **sections)
        self.trip = scenario.trips[0]
        self.world, self.judge = World(scenario), Judge(scenario.trips)
        self.tracker = Tracker(self.trip, settings)
        self.tracker.receive_plan(plan_trips(scenario.trips).plan)
        self.sequence = 0
        self.step()

    def clear(self, progress, **fields):
        self.sequence += 1
        usual = Clearance(
            self.world.time, 1, self.sequence, self.trip.checksum, progress, margin=0.3
        )
        self.tracker.receive_clearance(usual._replace(**fields))

    def step(self, count=1, delivered=lambda: True):
        for _ in range(count):
            control, self.status = self.tracker.step(self.world.measured["car"])
            if delivered():
                self.world.receive_control("car", control)
            self.judge.observe(self.world.step(), self.world.fixes)
        return control

    @property
    def progress(self):
        return self.world.fixes[0].progress


def test_without_a_clearance_it_stands_still():
    rig = Rig()
    rig.step(30)
    assert (rig.progress, rig.status.phase) == (0.0, Phase.WAITING)


@pytest.mark.parametrize("lag", [0.0, 0.3])
def test_it_stops_just_short_of_its_clearance(lag):
    rig = Rig(vehicle={"actuator_lag": lag})
    rig.clear(80.0)
    rig.step(200)
    assert 79.95 <= rig.progress <= 80.0
    assert rig.world.states[0, 3] == 0.0


def test_a_westbound_path_where_yaw_wraps_is_held():
    rig = Rig("west", noise={"yaw": 0.002})
    rig.clear(math.inf)
    rig.step(130)
    assert rig.judge.arrival[0]
    assert rig.judge.tracking_error[0] < 0.03


@pytest.mark.parametrize("seed", range(12))
def test_whatever_the_solver_returns_the_clearance_and_the_limits_hold(seed):
    draw = random.Random(seed)
    rig = Rig(vehicle={"actuator_lag": draw.choice([0, 0.1, 0.4])})
    rig.tracker._driver.solver.solve = lambda *_: (draw.choice([1e3, 1e3, 3, -1e3]), 0.0)
    clearance = draw.uniform(1, 100)
    rig.clear(clearance)
    rig.step(250, delivered=lambda: draw.random() > 0.2)
    assert clearance - 0.5 < rig.progress <= clearance
    assert not rig.judge.broken_limits


def overrun(seed, **hidden):
    """How far past its clearance a wild solver takes a flawed car; `hidden` is not declared."""
    draw = random.Random(seed)
    flaws = {
        "actuator_lag": draw.choice([0, 0.1, 0.4]),
        "odometry_age": draw.choice([0, 0.13, 0.4]),
        "least_speed": draw.choice([0.3, 1.0]),
        "max_decel": draw.choice([2, 6]),
    }
    rig = Rig(vehicle=flaws, noise={"speed": draw.choice([0, 0.02])})
    if hidden:
        rig.world = World(junction(("car", "east", 0, flaws | hidden), speed=13.9))
    rig.tracker._driver.solver.solve = lambda *_: (
        draw.choice([1e3, 1e3, 3, 0.01, -0.5, -1e3]),
        0.0,
    )
    clearance = draw.uniform(1, 60)
    rig.clear(clearance)
    rig.step(300, delivered=lambda: draw.random() > 0.2)
    return rig.progress - clearance, rig


@pytest.mark.parametrize("seed", range(16))
def test_the_clearance_holds_with_old_odometry_and_a_dead_band(seed):
    beyond, rig = overrun(seed)
    assert -rig.trip.spec.slack <= beyond <= 0
    assert not rig.judge.broken_limits


def test_odometry_that_is_older_than_declared_overruns_the_clearance():
    assert any(overrun(seed, odometry_age=0.9)[0] > 0.5 for seed in range(4))


@pytest.mark.parametrize("dies_at", [20, 45, 60, 75, 90])
def test_a_driver_that_rolls_on_for_its_time_out_stops_within_the_clearance(dies_at):
    rig = Rig(vehicle={"driver_timeout": 1.0})
    rig.tracker._driver.solver.solve = lambda *_: (1e3, 0.0)
    rig.clear(70.0)
    rig.step(dies_at)
    speed = rig.world.states[0, 3]
    assert speed > 0
    assert rig.progress + speed * 1.0 + speed**2 / (2 * 4.0) <= 70.0


@pytest.mark.parametrize("seed", range(6))
def test_wild_steering_leaves_the_path_but_breaks_no_limit_of_the_vehicle(seed):
    draw = random.Random(seed)
    rig = Rig()
    rig.tracker._driver.solver.solve = lambda *_: (9.0, draw.choice([-9.0, 9.0, 9.0]))
    rig.clear(math.inf, margin=100.0)
    rig.step(100, delivered=lambda: draw.random() > 0.2)
    assert np.abs(rig.world.states[0, 4]) > 0.01
    assert [limit for _, limit in rig.judge.broken_limits] == ["margin"]


def test_a_failed_solve_brakes_and_the_next_one_drives_on():
    rig = Rig()
    rig.clear(math.inf)
    rig.step(20)
    solve = rig.tracker._driver.solver.solve
    rig.tracker._driver.solver.solve = lambda start, reference: solve(
        start, [math.nan] * len(reference)
    )
    assert (rig.step().accel, rig.status.phase) == (-4.0, Phase.SOLVER_FAILED)
    rig.tracker._driver.solver.solve = solve
    rig.step(130)
    assert rig.judge.arrival[0]


def test_old_repeated_and_foreign_clearances_change_nothing():
    rig = Rig()
    rig.clear(20.0, epoch=5, sequence=10)
    rig.clear(90.0, epoch=5, sequence=10)
    rig.clear(90.0, epoch=4, sequence=99)
    rig.clear(90.0, epoch=5, sequence=11, trip=rig.trip.checksum ^ 1)
    rig.clear(90.0, epoch=5, sequence=12, time=-1.0)
    rig.clear(math.nan, epoch=5, sequence=13)
    rig.clear(5.0, epoch=6, sequence=1)
    rig.step(100)
    assert (rig.status.clearance, rig.status.epoch) == (20.0, 6)
    assert 19.95 <= rig.progress <= 20.0


@pytest.mark.parametrize(
    "flaw", [{"x": math.nan}, {"speed": math.inf}, {"frame": "odom"}, {"time": 0.5}]
)
def test_a_bad_state_brakes_fully(flaw):
    rig = Rig()
    rig.clear(math.inf)
    rig.step(20)
    control, status = rig.tracker.step(rig.world.measured["car"]._replace(**flaw))
    assert (control.accel, status.phase) == (-4.0, Phase.BAD_STATE)
    assert rig.step().accel > 0


@pytest.mark.parametrize("silent_from", [52.0, 57.0, 70.0, 76.0])
def test_when_controls_stop_in_a_turn_the_vehicle_stops_on_its_path(silent_from):
    rig = Rig("east_left")
    rig.clear(math.inf)
    while rig.progress < silent_from:
        rig.step()
    rig.step(40, delivered=lambda: False)
    assert rig.world.states[0, 3] == 0.0
    assert rig.judge.tracking_error[0] < 0.1
    assert not rig.judge.broken_limits


def test_a_recalled_grant_is_handed_back_only_at_rest():
    rig = Rig()
    rig.clear(100.0)
    rig.step(30)
    rig.clear(-math.inf, recall=True)
    while rig.world.states[0, 3] > 0:
        rig.step()
        assert (rig.status.clearance, rig.status.handed_back) == (100.0, False)
    rig.step(4)
    assert rig.status.handed_back
    assert rig.status.clearance == pytest.approx(rig.progress, abs=1e-3)


@pytest.mark.parametrize("settings", [{"solver": "slsqp"}, {"discretisation": "euler"}])
def test_the_papers_choices_drive_the_same_way(settings):
    usual, papers = Rig(speed=3.0), Rig(speed=3.0, settings=TrackerSettings(**settings))
    for rig in (usual, papers):
        rig.clear(math.inf)
        rig.step(8)
    assert usual.progress > 0.3
    assert papers.progress == pytest.approx(usual.progress, abs=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_commands_that_come_a_step_late_break_no_limit_and_no_clearance(seed):
    draw, rig = random.Random(seed), Rig("east_left" if seed % 2 else "east", speed=9.0)
    if seed < 4 and seed % 2 == 0:
        rig.tracker._driver.solver.solve = lambda *_: (1e3, 0.0)
    rig.clear(100.0)
    late = None
    for _ in range(220):
        control, _ = rig.tracker.step(rig.world.measured["car"])
        if late:
            rig.world.receive_control("car", late)
        if seed >= 2 and draw.random() < 0.3:
            rig.world.receive_control("car", control)
        late = control
        rig.judge.observe(rig.world.step(), rig.world.fixes)
    assert not rig.judge.broken_limits
    assert 99.9 < rig.progress <= 100.0
    assert rig.judge.tracking_error[0] < 0.15
