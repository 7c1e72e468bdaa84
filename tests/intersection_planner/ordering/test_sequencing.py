"""The ranking search against every permutation."""

from itertools import permutations

import numpy as np
import pytest
from intersection_planner.ordering.refinement.sequencing import sequenced

from harness.plan_checks import made_conflicts, random_conflicts
from intersection_planner.ordering import PassingOrder
from intersection_planner.ordering.timetable import top_speed_timetable

COUNT = 6


def leads_of(conflicts, ranking):
    places = np.argsort(ranking)[conflicts.pairs]
    return places < places[:, ::-1]


def total_delay(conflicts, leads):
    """At 1 m/s, each vehicle setting off just late enough never to stop."""
    delays = np.zeros(COUNT)
    leaders, followers = conflicts.pairs[leads], conflicts.pairs[~leads]
    gaps = conflicts.exit[leads] - conflicts.enter[~leads]
    for _ in range(COUNT):
        np.maximum.at(delays, followers, delays[leaders] + gaps)
    return delays.sum()


def searched(conflicts, rounds=1):
    """Each round goes on from the last, as in a running planner."""
    count = len(conflicts.goal)
    order = PassingOrder(conflicts, leads_of(conflicts, range(count)))
    for seed in range(rounds):
        order = sequenced(order, top_speed_timetable(conflicts, np.ones(count)), seed)
    return order


@pytest.mark.parametrize("seed", range(8))
def test_the_best_ranking_of_a_few_vehicles_is_found_in_three_rounds(seed):
    conflicts = random_conflicts(np.random.default_rng(seed), COUNT, 14, size=9, forced=0.0)
    rankings = permutations(range(COUNT))
    least = min(total_delay(conflicts, leads_of(conflicts, ranking)) for ranking in rankings)
    assert total_delay(conflicts, searched(conflicts, rounds=3).leads) == pytest.approx(least)


def test_forced_leaders_stay_in_front_and_no_ranking_deadlocks():
    random, found = np.random.default_rng(1), 0
    for _ in range(40):
        conflicts = random_conflicts(random, COUNT, 10, size=9, forced=0.4)
        if order := searched(conflicts):
            found += 1
            assert order.leads[conflicts.must_lead[conflicts.zone]].all()
            assert order.is_deadlock_free()
    assert found > 20


def test_a_ring_of_forced_leaders_has_no_ranking():
    inside = -np.inf
    ring = [(0, 1, inside, 3, 2, 5), (1, 2, inside, 3, 2, 5), (0, 2, 3, inside, 5, 2)]
    assert searched(made_conflicts([9] * 3, ring)) is None
