"""Run-ups, and timing again and again from where the last plan led."""

import numpy as np
import pytest

from intersection_core import Trip, VehicleSpec
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.timing.earliest import earliest_timing
from tests.intersection_planner.layouts import EAST, NORTH

STEP = 0.1


def test_a_run_up_waits_further_back_and_arrives_sooner_without_passing_the_clearance():
    crawler = Trip("crawler", EAST, VehicleSpec(max_speed=1.0), start=34.0, leaves=True)
    car = Trip("car", NORTH, VehicleSpec(max_speed=14.0), leaves=True)
    order = plan_trips([crawler, car], PlannerSettings(algorithm="fcfs")).order
    assert order.passings()[0].first == "crawler"
    start, stood_at, arrived = order.conflicts.start, [], []
    for eager in (True, False):
        times, progress = earliest_timing(
            [crawler, car], order, start, np.array([1.0, 10.0]), eager=np.full(2, eager)
        )
        assert all((row <= order.limits(row)).all() for row in progress)
        steps = np.diff(progress[progress[:, 1] < car.goal, 1])
        stood_at.append(progress[steps.argmin(), 1])
        arrived.append(len(steps) * STEP)
        assert progress[-1] == pytest.approx([crawler.goal, car.goal])
        assert np.diff(times) == pytest.approx(STEP)
    assert stood_at[1] < stood_at[0] - 3
    assert arrived[1] < arrived[0] - 1


def test_frequent_replanning_does_not_slow_a_vehicle_that_gathers_speed():
    trips = [Trip("car", EAST, VehicleSpec(max_speed=14.0), leaves=True)]
    order, start, speed = plan_trips(trips).order, np.zeros(1), np.zeros(1)
    undisturbed = earliest_timing(trips, order, start, speed)[1]
    for _ in range(10):
        progress = earliest_timing(trips, order, start, speed)[1]
        start, speed = progress[3], (progress[4] - progress[2]) / (2 * STEP)
    assert start == pytest.approx(undisturbed[30], rel=0.05)
