"""What holds for the plans of every algorithm."""

from dataclasses import replace

import numpy as np
import pytest

from harness.plan_checks import assert_bodies_apart, assert_valid
from intersection_core import InputError, NoPlanError, Trip, VehicleSpec
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.planning import checked_order, find_ordering
from intersection_planner.settings import ALGORITHMS, CONFLICT_MODELS, OBJECTIVES
from intersection_scenarios.generate import random_junction
from tests.builders import assert_clean, drive, three_cars
from tests.intersection_planner.layouts import (
    EAST,
    LAYOUTS,
    NORTH,
    layout,
    random_trips,
    top_speeds,
)

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)
FAST = VehicleSpec(max_speed=14.0)


def checked_plan(trips, settings, speeds=None):
    solution = plan_trips(trips, settings, speeds)
    conflicts = solution.order.conflicts
    assert_valid(conflicts, solution.waypoints + conflicts.start)
    assert_bodies_apart(trips, solution.waypoints + conflicts.start, settings.margin)
    assert solution.length >= solution.lower_bound - 1e-9
    return solution


@every_algorithm
@pytest.mark.parametrize("model", CONFLICT_MODELS)
@pytest.mark.parametrize("name", LAYOUTS)
def test_each_way_of_meeting_is_planned(name, model, algorithm):
    solution = checked_plan(
        layout(name), PlannerSettings(algorithm=algorithm, conflict_model=model)
    )
    assert solution.plan.passing_order


@every_algorithm
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_random_queues_are_planned(algorithm, objective):
    for seed in range(4):
        at_goal = "stop" if seed % 2 else "leave"
        trips = random_junction(seed, 6, lanes=1, mixed=seed > 1, at_goal=at_goal).trips
        checked_plan(trips, PlannerSettings(algorithm=algorithm, objective=objective))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_random_curves_are_planned_or_proven_blocked(objective):
    random, refusals = np.random.default_rng(4), []
    for _ in range(25):
        try:
            checked_plan(random_trips(random, 5), PlannerSettings(objective=objective))
        except NoPlanError as error:
            refusals.append(str(error))
    assert len(refusals) < 20
    assert all(message.startswith("no plan exists") for message in refusals)


@every_algorithm
@pytest.mark.parametrize(
    "trips", [[Trip("a", EAST)], [Trip("a", EAST), Trip("b", [(0, 9), (9, 9)])]]
)
def test_without_conflicts_nobody_waits(trips, algorithm):
    solution = checked_plan(trips, PlannerSettings(algorithm=algorithm))
    assert solution.makespan == pytest.approx(100 / 3)
    assert solution.length == pytest.approx(solution.lower_bound)


@pytest.mark.parametrize("algorithm", ["exact", "job_shop", "fcfs"])
def test_the_baselines_can_be_driven(algorithm):
    assert_clean(drive(three_cars(planner={"algorithm": algorithm})))


@pytest.mark.parametrize("algorithm", ["refined", "incremental", "exact"])
@pytest.mark.parametrize("objective", ["makespan", "delay"])
def test_a_plan_from_mid_run_honours_grants_and_yielding(algorithm, objective):
    random = np.random.default_rng(5)
    settings = PlannerSettings(algorithm=algorithm, objective=objective)
    for seed in range(6):
        trips = random_junction(seed, 7, lanes=1, at_goal="stop" if seed % 2 else "leave").trips
        first = plan_trips(trips)
        for progress in first.plan.progress[[*random.integers(len(first.plan.times), size=4), -1]]:
            granted = np.minimum(first.order.limits(progress), progress + random.uniform(0, 15, 7))
            left = first.order.conflicts.remaining(progress, granted)
            # Whoever leads nobody can always give way.
            leaders = left.pairs[left.zone_rows][left.must_lead]
            left = replace(left, yields=~np.isin(range(7), leaders) & (random.random(7) < 0.5))
            ordering = find_ordering(left, top_speeds(trips), settings)
            assert_valid(left, ordering.waypoints)
            assert (checked_order(left, ordering).limits(left.start) >= granted).all()


@every_algorithm
def test_a_vehicle_too_fast_to_yield_goes_first(algorithm):
    trips = [Trip("near", EAST, FAST, start=33), Trip("fast", NORTH, FAST, start=12)]
    solution = checked_plan(trips, PlannerSettings(algorithm=algorithm), [0.0, 14.0])
    assert [passing.first for passing in solution.plan.passing_order] == ["fast"]
    assert plan_trips(trips).plan.passing_order[0].first == "near"


def ring_of_three():
    """Each stands across the path of the next, just ahead of it."""
    corners = 4.6 * np.exp(2j * np.pi * np.arange(3) / 3)
    lines = [(a, b + 4 * (b - a)) for a, b in zip(corners, np.roll(corners, -1), strict=True)]
    return [Trip(f"v{k}", [(z.real, z.imag) for z in line]) for k, line in enumerate(lines)]


@every_algorithm
@pytest.mark.parametrize(
    ("trips", "speeds", "reason"),
    [
        ([Trip("a", EAST), Trip("b", EAST[::-1])], None, "a starts in the way of b"),
        ([Trip("a", EAST), Trip("b", EAST, start=20, goal=50)], None, "b parks in the way of a"),
        (
            [Trip("a", EAST, FAST, start=20), Trip("b", NORTH, FAST, start=20)],
            [14.0, 14.0],
            "b is too fast or too close to yield to a",
        ),
    ],
)
def test_no_plan_names_the_vehicles_and_the_reason(trips, speeds, reason, algorithm):
    bystander = Trip("bystander", [(50, 30), (90, 30)])
    with pytest.raises(
        NoPlanError, match=f"no plan exists: a and b block each other.*{reason}"
    ) as e:
        plan_trips(
            [*trips, bystander], PlannerSettings(algorithm=algorithm), speeds and [*speeds, 0]
        )
    assert e.value.vehicles == ("a", "b")


def test_a_gridlock_names_its_ring():
    with pytest.raises(NoPlanError, match="no plan exists: v0, v1 and v2 block each other"):
        plan_trips(ring_of_three())


@pytest.mark.parametrize("algorithm", ["refined", "incremental", "pairwise"])
def test_a_seed_repeats_its_plan(algorithm):
    trips = random_junction(1, 48).trips
    plans = [plan_trips(trips, PlannerSettings(algorithm=algorithm, seed=s)) for s in (1, 1, 2)]
    first, again, other = (solution.waypoints.tobytes() for solution in plans)
    assert first == again != other


@pytest.mark.parametrize("algorithm", ["refined", "incremental", "pairwise", "exact", "job_shop"])
def test_a_time_budget_ends_a_search_that_would_not_end(algorithm):
    settings = PlannerSettings(
        algorithm=algorithm, objective="delay", orders="all", time_budget=0.2
    )
    solution = plan_trips(random_junction(1).trips, settings)
    assert_valid(solution.order.conflicts, solution.waypoints + solution.order.conflicts.start)
    assert solution.runtime_s >= 0.2
    assert solution.gap is None or 0 < solution.gap <= 1


def test_all_orders_of_many_vehicles_need_a_time_budget():
    with pytest.raises(InputError, match="give a number of orders or a time budget"):
        plan_trips(random_junction(1).trips, PlannerSettings(algorithm="incremental", orders="all"))


@pytest.mark.parametrize(
    "bad", [{"algorithm": "best"}, {"orders": "0"}, {"time_budget": np.nan}, {"seed": -1}]
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        PlannerSettings(**bad)
