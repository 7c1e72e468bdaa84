"""The search for the order that drives best, against every ranking."""

from itertools import permutations

import numpy as np
import pytest

from harness.plan_checks import grid_has_path, leads_of, made_conflicts, random_conflicts
from intersection_core import Trip, VehicleSpec
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.ordering import PassingOrder
from intersection_planner.ordering.refinement.complete import any_order
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.earliest import earliest_timing
from intersection_planner.timing.search import Budget, DrivenSearch
from intersection_scenarios.generate import random_junction
from tests.intersection_planner.layouts import EAST, NORTH

BUDGET = Budget(tries=2, moves=100, steps=500, zone_work=5000)


def ranked(conflicts, ranking):
    places = np.argsort(ranking)[conflicts.zones.pairs]
    return PassingOrder(conflicts, places < places[:, ::-1])


def arrivals(trips, order):
    times, progress = earliest_timing(trips, order, Motion.at(np.zeros(len(trips))))
    return times[(progress >= order.conflicts.goal - 0.05).argmax(axis=0)]


def searched(conflicts):
    trips = [Trip(f"v{k}", [(0, 0), (goal, 0)]) for k, goal in enumerate(conflicts.goal)]
    search = DrivenSearch(trips, conflicts, Motion.at(np.zeros(len(trips))), "delay")
    return search.best([any_order(conflicts)], BUDGET).order


@pytest.mark.parametrize("seed", range(4))
def test_each_objective_gets_the_best_of_all_rankings(seed):
    trips = random_junction(seed, 6, lanes=1, mixed=True, max_speed=13.9).trips
    conflicts = plan_trips(trips).order.conflicts
    orders = (ranked(conflicts, ranking) for ranking in permutations(range(6)))
    allowed = {leads_of(o).tobytes(): o for o in orders if o.firsts[conflicts.cannot_yield].all()}
    every = np.array([arrivals(trips, order) for order in allowed.values()])
    assert every.max(axis=1).max() > 1.1 * every.max(axis=1).min()
    for objective, measure in (("makespan", np.max), ("delay", np.mean)):
        found = arrivals(trips, plan_trips(trips, PlannerSettings(objective=objective)).order)
        assert measure(found) <= measure(every, axis=1).min() + 0.11


def test_forced_leaders_stay_in_front_and_no_order_deadlocks():
    random, found = np.random.default_rng(1), 0
    for _ in range(40):
        conflicts = random_conflicts(random, 6, 10, size=9, forced=0.4)
        if grid_has_path(conflicts):
            found, order = found + 1, searched(conflicts)
            assert leads_of(order)[conflicts.must_lead[conflicts.zone]].all()
            assert order.is_deadlock_free()
    assert found > 20


def test_a_ring_of_forced_leaders_has_no_ranking_but_an_order():
    inside = -np.inf
    ring = [(0, 1, inside, 3, 2, 5), (1, 2, inside, 3, 2, 5), (0, 2, 3, inside, 5, 2)]
    conflicts = made_conflicts([9] * 3, ring)
    assert (leads_of(searched(conflicts)) == conflicts.must_lead[conflicts.zone]).all()


@pytest.mark.parametrize("seed", range(4))
def test_on_a_roundabout_no_objective_drives_worse_than_the_decomposition(seed):
    trips = random_junction(seed, roundabout=True, lanes=1, mixed=seed % 2, max_speed=13.9).trips
    for objective, measure in (("makespan", np.max), ("delay", np.mean)):
        refined, paper = (
            plan_trips(trips, PlannerSettings(algorithm=algorithm, objective=objective)).order
            for algorithm in ("refined", "incremental")
        )
        assert measure(arrivals(trips, refined)) <= measure(arrivals(trips, paper))


@pytest.mark.parametrize("weighty", range(2))
def test_the_arrival_that_weighs_more_comes_first(weighty):
    spec = VehicleSpec(max_speed=10.0)
    trips = [Trip("a", EAST, spec, leaves=True), Trip("b", NORTH, spec, leaves=True)]
    start, weights = plan_trips(trips).order, np.where(np.arange(2) == weighty, 3.0, 1.0)
    search = DrivenSearch(trips, start.conflicts, Motion.at(np.zeros(2)), "delay", weights)
    assert search.best([start], BUDGET).order.passings()[0].first == trips[weighty].id


def test_the_same_seed_gives_the_same_order():
    trips = random_junction(5, mixed=True, max_speed=13.9).trips
    assert plan_trips(trips).plan.passing_order == plan_trips(trips).plan.passing_order
