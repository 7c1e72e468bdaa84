"""Vehicles that keep coming."""

import math
import random
from itertools import pairwise

import pytest

from intersection_core import Trip, VehicleSpec
from intersection_planner import Coordinator, PlannerSettings
from intersection_scenarios import Fault, Network, Noise, Scenario, Vehicle
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise
from tests.builders import PATHS, assert_clean, drive, junction

POINTS = junction(*((name, name, 10 * k) for k, name in enumerate(PATHS))).paths


def stream(arrivals, noise=0.0, **sections):
    """Each arrival is (id, path, depart). All come at 8 m/s."""
    spec = VehicleSpec(max_speed=8.5, position_noise=noise)
    vehicles = tuple(
        Vehicle(Trip(name, POINTS[path], spec, leaves=True), path, 8.0, depart)
        for name, path, depart in arrivals
    )
    return Scenario(
        name="stream", paths=POINTS, vehicles=vehicles, noise=Noise(position=noise), **sections
    )


def every(seconds, path, count, first=0.5):
    return [(f"{path}_{k}", path, first + k * seconds) for k in range(count)]


def random_arrivals(seed, count=16):
    draw = random.Random(seed)
    return [
        (f"v{k}", draw.choice(list(PATHS)), round(draw.uniform(0.1, 25), 1)) for k in range(count)
    ]


def test_a_vehicle_enters_at_its_speed_and_time_and_an_empty_road_is_no_end():
    summary = drive(stream([("early", "east", 1.0), ("late", "north", 70.0)]))
    assert_clean(summary)
    for vehicle in summary["vehicles"].values():
        assert vehicle["wait_outside_s"] == pytest.approx(0, abs=1e-6)
        assert vehicle["trip_time_s"] == pytest.approx(120 / 8.5, abs=0.2)


def test_vehicles_with_no_room_wait_outside_in_turn_and_the_wait_counts():
    summary = drive(stream(every(0.0, "east", 4)))
    assert_clean(summary)
    waits = [summary["vehicles"][f"east_{k}"]["wait_outside_s"] for k in range(4)]
    headway = (4.5 + 8**2 / (2 * 4)) / 8.5
    assert all(later - earlier > headway for earlier, later in pairwise(waits))
    assert summary["vehicles"]["east_3"]["trip_time_s"] > waits[3] + 120 / 8.5


@pytest.mark.parametrize(
    ("algorithm", "timing"),
    [
        ("refined", "earliest"),
        ("refined", "relative"),
        ("fcfs", "earliest"),
        ("pairwise", "earliest"),
    ],
)
def test_a_busy_stream_ends_cleanly_and_leaves_nothing_behind(algorithm, timing):
    planner = PlannerSettings(algorithm=algorithm, timing=timing)
    loop = ClosedLoop(stream(random_arrivals(1, 12), planner=planner))
    assert_clean(summarise(loop.finish()))
    assert len(loop.coordinator.records) == len(loop.trackers) == len(loop.run.statuses) <= 2


@pytest.mark.parametrize("seed", range(3))
def test_a_stream_is_safe_under_faults(seed):
    arrivals, draw = random_arrivals(seed), random.Random(seed)
    faults = tuple(
        Fault(
            kind=kind, vehicle=name, at=depart + draw.uniform(-1, 14), duration=draw.uniform(1, 8)
        )
        for kind, (name, _, depart) in zip(["stall", "blackout"] * 4, arrivals, strict=False)
    )
    network = Network(delay=0.4, loss=0.3)
    assert_clean(drive(stream(arrivals, noise=0.05, faults=faults, network=network)))


def test_a_dense_stream_does_not_starve_a_crossing_vehicle():
    summary = drive(stream([*every(2.3, "east", 25), ("lone", "north", 10.0)]))
    assert_clean(summary)
    assert summary["vehicles"]["lone"]["trip_time_s"] < summary["duration_s"] - 20


def test_the_queue_behind_a_vehicle_stalled_on_the_exit_keeps_the_junction_clear():
    arrivals = [
        *every(3.0, "east", 2),
        *every(3.0, "east", 5, first=20.0)[2:],
        *every(35, "north", 2, first=7.0),
    ]
    stall = Fault(kind="stall", vehicle="east_0", at=9.6)
    loop = ClosedLoop(stream([*arrivals, ("last", "north", 60.0)], faults=(stall,)))
    summary = summarise(loop.finish())
    assert summary["collisions"] == []
    assert sorted(summary["short_of_goal"]) == [f"east_{k}" for k in range(5)]
    assert 75 < loop.run.world.fixes[0].progress < 90


@pytest.mark.parametrize("at", [6.0, 12.3, 17.7])
def test_a_planner_restarts_in_a_stream(at):
    loop = ClosedLoop(stream(random_arrivals(2, 10), network=Network(delay=0.2)))
    while loop.run.world.time < at:
        loop.step()
    loop.coordinator = Coordinator(epoch=2)
    for trip in loop.run.world.trips:
        loop.coordinator.add_trip(trip, outside=True)
    assert_clean(summarise(loop.finish()))


def test_a_new_planner_grants_nothing_while_a_vehicle_outside_may_hold_an_old_grant():
    loop = ClosedLoop(stream([("inside", "east", 0.1), ("outside", "north", 3.0)]))
    while "outside" not in loop.run.world.measured:
        loop.step()
    world, new = loop.run.world, Coordinator(epoch=2, vehicle_count=2)
    for trip in world.trips:
        new.add_trip(trip, outside=True)
        new.receive_state(trip.id, world.measured[trip.id])

    def exchange(name):
        for _ in range(3):
            clearances = new.step()
            loop.trackers[name].receive_clearance(clearances[name])
            new.receive_status(name, loop.trackers[name].step(world.measured[name])[1])
        return clearances["inside"].progress

    assert exchange("inside") == -math.inf
    assert new.waiting_for() == "the tracker of outside"
    assert exchange("outside") > 0
