"""The model of driven time: closed forms, run-ups, rings, and timing again and again."""

from dataclasses import replace

import numpy as np
import pytest

from intersection_core import NoPlanError, Trip, VehicleSpec
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.ordering import PassingOrder
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.earliest import earliest_timing
from tests.intersection_planner.layouts import CAR_GAP, EAST, NORTH, random_trips

STEP = 0.1


def test_a_run_up_waits_further_back_and_arrives_sooner_without_passing_the_clearance():
    crawler = Trip("crawler", EAST, VehicleSpec(max_speed=1.0), start=34.0, leaves=True)
    car = Trip("car", NORTH, VehicleSpec(max_speed=14.0), leaves=True)
    order = plan_trips([crawler, car], PlannerSettings(algorithm="fcfs")).order
    assert order.passings()[0].first == "crawler"
    stood_at, arrived = [], []
    for eager in (True, False):
        motion = Motion.at(np.array([1.0, 10.0]))._replace(eager=np.full(2, eager))
        times, progress = earliest_timing([crawler, car], order, motion)
        assert all((row <= order.limits(row)).all() for row in progress)
        steps = np.diff(progress[progress[:, 1] < car.goal, 1])
        stood_at.append(progress[steps.argmin(), 1])
        arrived.append(len(steps) * STEP)
        assert progress[-1] == pytest.approx([crawler.goal, car.goal])
        assert np.diff(times) == pytest.approx(STEP)
    assert stood_at[1] < stood_at[0] - 3
    assert arrived[1] < arrived[0] - 1


def test_frequent_replanning_does_not_slow_a_vehicle_that_gathers_speed():
    trip, speed = Trip("car", EAST, VehicleSpec(max_speed=14.0), leaves=True), 0.0
    undisturbed = plan_trips([trip]).plan.progress
    for _ in range(10):
        progress = plan_trips([trip], speeds=[speed]).plan.progress[:, 0]
        trip, speed = trip.changed(start=progress[3]), (progress[4] - progress[2]) / (2 * STEP)
    assert trip.start == pytest.approx(undisturbed[30, 0], rel=0.05)


def test_a_vehicle_alone_takes_the_time_of_the_closed_form():
    trips = [Trip("standing", EAST, leaves=True), Trip("moving", [(0, 9), (100, 9)], leaves=True)]
    arrivals = plan_trips(trips, speeds=[0.0, 3.0]).plan.arrival_times()
    # Reaching 3 m/s at 95 % of 3 m/s^2, built up over 0.6 s, loses 0.83 s.
    assert list(arrivals.values()) == pytest.approx([100 / 3 + 0.83, 100 / 3], abs=0.1)


@pytest.mark.parametrize("hardest", [4.0, 8.0, 0.0])
def test_a_follower_keeps_the_gap_of_the_closed_form(hardest):
    speed, road = 12.0, [(0, 0), (600, 0)]
    spec = VehicleSpec(max_speed=speed, hardest_decel=hardest)
    leader = Trip("leader", road, spec, start=60, leaves=True)
    follower = Trip("follower", road, replace(spec, max_speed=20.0), leaves=True)
    progress = plan_trips([leader, follower], speeds=[speed, speed]).plan.progress
    credit = speed**2 / (2 * hardest) if hardest else 0.0
    gap = CAR_GAP + 0.5 * speed + speed**2 / (2 * 0.9 * 4.0) - credit
    # A stair is 2 m long, and a cell a quarter of a metre.
    assert gap <= progress[350, 0] - progress[350, 1] <= gap + 2.6


def test_vehicles_that_give_way_in_a_ring_all_arrive_and_keep_to_their_order():
    ways = [[(-30, -6), (30, -6)], [(6, -30), (6, 30)], [(30, 6), (-30, 6)], [(-6, 30), (-6, -30)]]
    trips = [Trip(f"v{k}", way, leaves=True) for k, way in enumerate(ways)]
    conflicts = plan_trips(trips).order.conflicts
    for leads in (np.less, np.greater):
        order = PassingOrder(
            conflicts, leads(conflicts.zones.enter, conflicts.zones.enter[:, ::-1])
        )
        if order.is_deadlock_free():
            progress = earliest_timing(trips, order, Motion.at(np.zeros(4)))[1]
            assert progress[-1] == pytest.approx(conflicts.goal)
            assert all((row <= order.limits(row)).all() for row in progress)
    # No ranking of whole vehicles lets all four cross at once.
    assert max(plan_trips(trips).plan.arrival_times().values()) < 60 / 3 + 1


@pytest.mark.parametrize("seed", range(30))
def test_every_plan_gets_everybody_to_the_goal_without_contact(seed):
    trips = random_trips(np.random.default_rng(seed), 5)
    try:
        solution = plan_trips(trips, PlannerSettings(algorithm=("refined", "pairwise")[seed % 2]))
    except NoPlanError:
        solution = plan_trips(trips[:1])
    progress, order = solution.plan.progress, solution.order
    assert progress[-1] == pytest.approx(order.conflicts.goal)
    assert (np.diff(progress, axis=0) >= 0).all()
    assert all((row <= order.limits(row) + 1e-6).all() for row in progress)
