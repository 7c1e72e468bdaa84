"""A vehicle that is off its path steers back, on ground that it has been granted."""

import math

import numpy as np
import pytest
import shapely

from harness.protocol.script import Script, play
from intersection_core import Trip, VehicleSpec, VehicleState
from intersection_core.segments import Arc, Line, trace_segments
from intersection_core.way_back import Departure, wanted_trip, way_back
from nmpc_tracker.homing import Homing
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise
from tests.builders import PATHS, junction

CAR = Trip("car", PATHS["east"], VehicleSpec(max_speed=10), stretches=[(90, 100, 4.0)])
ROBOT = Trip(
    "robot",
    [[0, 0], [3, 0]],
    VehicleSpec(length=0.14, width=0.18, rear_overhang=0.1, max_yaw_rate=2, max_speed=0.2),
)


def departure(trip, progress, aside, degrees, steer=0.0):
    x, y, _ = trip.path.pose(progress)
    return Departure(trip.checksum, progress, x, y + aside, math.radians(degrees), steer)


@pytest.mark.parametrize(
    ("trip", "off"),
    [(CAR, (10, 0.5, 6)), (CAR, (0, -3, -20, -0.4)), (CAR, (30, 0, 50)), (ROBOT, (1, 0.05, 170))],
)
def test_it_begins_at_the_vehicle_can_be_steered_and_ends_on_the_path(trip, off):
    start = departure(trip, *off)
    back, spec = way_back(trip, start), trip.spec
    assert back.path.pose(0.0) == pytest.approx(start[2:5], abs=0.02)
    assert back.path.pose(back.goal)[:2] == pytest.approx(trip.points[-1], abs=1e-6)
    assert np.abs(back.path.curvature).max() < math.tan(spec.max_steer) / spec.wheelbase
    apart = shapely.distance(shapely.LineString(trip.points), shapely.points(back.points))
    assert back.speed_limits[apart > spec.width / 10].max() <= spec.length / 2


def test_there_is_one_near_the_end_of_a_path_that_ends_in_a_curve():
    trip = Trip("car", trace_segments((0, 0), 0.0, [Line(20), Arc(15, 0.4)]), leaves=True)
    assert way_back(trip, departure(trip, 19, 0.5, 5))


def test_the_limits_of_stretches_stay_where_they_are():
    back = way_back(CAR, departure(CAR, 10, 2, 20))
    start, end, limit = back.stretches[-1]
    assert (back.path.pose(start)[0], back.path.pose(end)[0], limit) == pytest.approx((20, 30, 4))


@pytest.mark.parametrize("off", [(10, 5, 0), (10, 0, 100), (119, 2, 0), (125, 0.5, 0)])
def test_there_is_none_from_too_far_off_or_too_near_the_goal(off):
    assert way_back(CAR, departure(CAR, *off)) is None


def test_numbers_that_describe_no_way_back_to_this_trip_change_nothing():
    start = departure(CAR, 10, 0.5, 0)
    assert wanted_trip(CAR, start).leads_to is CAR
    for numbers in ((), start[:5], start._replace(trip=7), start._replace(x=math.nan)):
        assert wanted_trip(CAR, numbers) is CAR


@pytest.mark.parametrize("flaws", [{}, {"steer_lag": 0.2, "steer_delay": 0.1, "least_speed": 0.4}])
def test_after_a_swerve_everybody_arrives_and_nobody_leaves_what_is_reserved_again(flaws):
    swerve = {"kind": "swerve", "vehicle": "stray", "at": 2.0, "duration": 2.0, "steer_rate": 0.2}
    cars = ("stray", "east", 40), ("behind", "east", 25), ("oncoming", "west", 0)
    loop = ClosedLoop(junction(*cars, faults=[swerve], speed=6.0, defaults=flaws))
    run = loop.run
    while not (run.world.trips[0].leads_to or run.finished):
        loop.step()
    assert run.judge.tracking_error[0] > 0.8
    assert run.judge.broken_limits.pop(("stray", "margin"))
    run.judge.broken_limits.pop(("stray", "max_lateral_accel"), None)
    assert summarise(loop.finish())["ok"]


def test_one_that_strays_again_drives_on_at_half_the_speed():
    swerve = {"kind": "swerve", "vehicle": "car", "duration": 1.0, "steer_rate": 0.12}
    faults = [swerve | {"at": 2}, swerve | {"at": 16}]
    loop, top_speeds = ClosedLoop(junction(("car", "east", 0), faults=faults, speed=4.0)), {}
    while not loop.run.finished:
        loop.step()
        trip = loop.run.world.trips[0]
        top_speeds[trip] = max(top_speeds.get(trip, 0.0), loop.run.world.states[0, 3])
    assert list(top_speeds.values()) == pytest.approx([4, 4, 2], abs=0.15)
    assert summarise(loop.run)["short_of_goal"] == []


def test_one_that_keeps_straying_stays_until_it_gets_a_new_trip():
    homing, off = Homing(CAR), VehicleState(0.0, -60.0, -1.0, 0.0, 0.0, 0.0)

    def steers_back():
        homing.note_astray(off._replace(speed=3.0))
        return any(homing.observe(off._replace(time=k / 10), True, 10, 9) for k in range(30))

    assert [steers_back() for _ in range(6)] == [True] * 4 + [False] * 2
    homing.announce(CAR)
    assert steers_back()


@pytest.mark.parametrize("after", [5, 20, 45])
@pytest.mark.parametrize(
    "event",
    [
        ("restart_tracker", 0, 2),
        ("restart_planner", 1, 2),
        ("restart_everything", 2, 0),
        ("new_goal", 0, 20, True, False),
        ("clock_jump", 0, -5, None),
        ("reset",),
    ],
    ids=lambda event: event[0],
)
def test_the_guarantee_holds_whatever_happens_on_the_way_back(event, after):
    fleet = [("car", 1, True, 0), ("car", 6, True, 60)]
    events = [("shove", 0, 0.7, 0.12), ("wait", after), event, ("wait", 20)]
    assert play(Script(0, fleet, events))[0] is None
