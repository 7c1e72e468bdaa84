"""`refined` and the solvers against brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest

from harness.plan_checks import (
    assert_valid,
    brute_force_optima,
    grid_has_path,
    made_conflicts,
    makespan_and_total,
    random_conflicts,
)
from intersection_core import NoPlanError, Trip
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.ordering import PassingOrder
from intersection_planner.ordering.refinement.complete import any_order
from intersection_planner.ordering.refinement.improve import Effort, refine
from intersection_planner.ordering.timetable import top_speed_timetable
from intersection_planner.ordering.waypoints import arrival_times, path_for
from intersection_planner.planning import find_ordering
from intersection_scenarios.generate import random_junction
from tests.intersection_planner.layouts import EAST, NORTH, top_speeds


def small_problems():
    random = np.random.default_rng(6)
    for _ in range(25):
        conflicts = random_conflicts(random, 4, 8, size=9, forced=0.15)
        if grid_has_path(conflicts):
            yield conflicts, random.uniform(1, 3, 4)
    for seed in range(4):
        trips = random_junction(seed, 5, lanes=1, mixed=True, max_speed=25.0).trips
        yield plan_trips(trips).order.conflicts, top_speeds(trips)


@pytest.fixture(scope="module")
def solved():
    return [(*problem, brute_force_optima(*problem)) for problem in small_problems()]


@pytest.mark.parametrize(
    ("algorithm", "within"), [("exact", 1e-3), ("job_shop", 1e-3), ("refined", 0.0081)]
)
@pytest.mark.parametrize(("column", "objective"), [(0, "makespan"), (1, "delay")])
def test_small_problems_are_solved_to_the_optimum(solved, algorithm, within, column, objective):
    assert len(solved) > 15
    for conflicts, speeds, optima in solved:
        settings = PlannerSettings(algorithm=algorithm, objective=objective)
        ordering = find_ordering(conflicts, speeds, settings)
        assert_valid(conflicts, ordering.waypoints)
        cost = makespan_and_total(ordering.waypoints, speeds)[column]
        assert optima[column] - 1e-4 <= cost <= optima[column] * (1 + within)
        assert algorithm == "refined" or ordering.gap < 1e-3


def test_a_plan_is_found_exactly_where_one_exists():
    random, outcomes = np.random.default_rng(7), []
    for _ in range(300):
        conflicts = random_conflicts(random, 4, random.integers(14, 24), forced=0.2)
        try:
            order = any_order(conflicts)
            outcomes.append("found")
        except NoPlanError as error:
            outcomes.append("searched" if "every passing order" in str(error) else "forced")
            blocked = np.isin(conflicts.vehicles, error.vehicles)
        if outcomes[-1] == "found":
            assert_valid(conflicts, path_for(order, np.ones(4), "makespan"))
            assert_valid(
                conflicts, find_ordering(conflicts, np.ones(4), PlannerSettings()).waypoints
            )
        else:
            # The vehicles named have no plan even with the road to themselves.
            assert not grid_has_path(conflicts.only(blocked[conflicts.zones.pairs].all(axis=1)))
    assert outcomes.count("found") > 50
    assert outcomes.count("searched") > 5


def test_only_a_complete_search_may_say_that_no_plan_exists():
    # Each must lead in one zone. Whoever leads in the third cannot get past its wait in those.
    rows = [(0, 1, 7, -math.inf, 8, 3), (0, 1, -math.inf, 7, 3, 8), (0, 1, 2, 2, 9, 9)]
    conflicts = made_conflicts([10, 10, 10], rows)
    assert not grid_has_path(conflicts)
    with pytest.raises(NoPlanError, match="no plan exists: v0 and v1 block each other"):
        find_ordering(conflicts, np.ones(3), PlannerSettings())
    with pytest.raises(NoPlanError, match=r"though one may exist: v0 and v1"):
        find_ordering(conflicts, np.ones(3), PlannerSettings(algorithm="incremental"))


def test_twenty_vehicles_come_within_one_percent_of_the_solver():
    trips = random_junction(2).trips
    best = plan_trips(trips, PlannerSettings(algorithm="exact"))
    refined = plan_trips(trips, PlannerSettings(timing="relative"))
    assert best.gap < 1e-3
    assert best.makespan - 1e-2 <= refined.makespan <= 1.01 * best.makespan


@pytest.mark.parametrize("objective", ["makespan", "delay"])
def test_any_work_limit_leaves_an_order_no_worse(objective):
    trips = random_junction(3, 40).trips
    speeds, measure = top_speeds(trips), np.max if objective == "makespan" else np.sum
    start = plan_trips(trips, PlannerSettings(algorithm="fcfs")).order
    timetable = top_speed_timetable(start.conflicts, speeds)
    costs = []
    for work in (0, 20_000, 2_000_000):
        order = refine(start, objective, timetable, effort=Effort(work=work))
        assert order.is_deadlock_free()
        costs.append(measure(arrival_times(order, speeds)))
    assert costs[0] == measure(arrival_times(start, speeds))
    assert costs[0] >= costs[1] > costs[2]


def test_the_gain_survives_acceleration_and_braking_distances():
    last = {"refined": [], "incremental": [], "fcfs": []}
    # The gain varies by 10 % from one junction to the next, so a few cannot show one of 5 %.
    for seed in range(100):
        scenario = random_junction(seed, mixed=True, max_speed=13.9)
        for algorithm, arrivals in last.items():
            plan = plan_trips(scenario.trips, replace(scenario.planner, algorithm=algorithm)).plan
            arrivals.append(max(plan.arrival_times().values()))
    assert sum(last["refined"]) < 0.95 * sum(last["incremental"]) < sum(last["fcfs"])


def test_a_taut_path_is_as_short_as_the_papers_for_two_vehicles():
    trips = [Trip("a", EAST), Trip("b", NORTH)]
    paper = plan_trips(trips, PlannerSettings(algorithm="incremental"))
    conflicts = paper.order.conflicts
    waypoints = path_for(
        PassingOrder.along(conflicts, paper.waypoints), top_speeds(trips), "makespan"
    )
    assert np.linalg.norm(np.diff(waypoints, axis=0), axis=1).sum() == pytest.approx(
        paper.length, rel=1e-3
    )


def test_first_come_is_first_served_even_where_that_is_slower():
    trips = [Trip("short", EAST, start=1, goal=55), Trip("long", NORTH)]
    served = plan_trips(trips, PlannerSettings(algorithm="fcfs"))
    assert served.plan.passing_order[0].first == "short"
    assert plan_trips(trips).plan.passing_order[0].first == "long"
