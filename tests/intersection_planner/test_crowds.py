"""Plans for more vehicles than are treated one by one, and leads that others imply."""

from dataclasses import replace

import numpy as np
import pytest

from harness.plan_checks import assert_bodies_apart, assert_valid, leads_of
from intersection_core import NoPlanError, Trip, VehicleSpec
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.conflicts import CROWD, find_conflicts, rolling
from intersection_planner.conflicts.rolling import PairBook, nobody
from intersection_planner.conflicts.weaving import weaves
from intersection_planner.ordering import PassingOrder
from intersection_planner.ordering.sorting import grouped
from intersection_planner.replanning.admission import Applicant, admit, carried_over
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.search import Budget, DrivenSearch
from intersection_scenarios.generate import random_junction

LAYOUTS = {
    "cars": {},
    "mixed": {"mixed": True},
    "parking": {"at_goal": "stop"},
    "roundabout": {"roundabout": True, "lanes": 1},
}
LANE, ACROSS = [(0, 0), (600, 0)], [(560, -200), (560, 40)]


def limits_by_every_rectangle(order, progress):
    conflicts, limits = order.conflicts, np.full(len(progress), np.inf)
    leads = leads_of(order)
    barred = progress[conflicts.pairs[leads]] < conflicts.release[leads]
    np.minimum.at(limits, conflicts.pairs[~leads][barred], conflicts.enter[~leads][barred])
    return limits


def last_arrival(solution):
    return max(solution.plan.arrival_times().values())


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_crowds_plan_keeps_bodies_apart_and_passes_every_rectangle(layout):
    trips = random_junction(3, CROWD + 4, **LAYOUTS[layout]).trips
    solution = plan_trips(trips)
    conflicts = solution.order.conflicts
    assert_valid(conflicts, solution.waypoints + conflicts.start)
    assert_bodies_apart(trips, solution.waypoints + conflicts.start, 0.3, step=1.0)
    assert solution.plan.progress[-1] == pytest.approx(conflicts.goal)
    for progress in solution.plan.progress[::10]:
        assert (progress <= limits_by_every_rectangle(solution.order, progress) + 1e-6).all()


@pytest.mark.parametrize("mixed", [False, True])
def test_shared_rectangles_force_the_same_leads_as_each_pairs_own(mixed):
    trips = random_junction(0, 120, mixed=mixed).trips
    settings = PlannerSettings()

    def forced(conflicts):
        pairs, leads = conflicts.zones.pairs, conflicts.must_lead
        names = np.array(conflicts.vehicles)
        return set(zip(names[pairs[leads]], names[pairs[:, ::-1][leads]], strict=True))

    shared, some = forced(find_conflicts(trips, settings)), trips[:CROWD]
    ids = {trip.id for trip in some}
    assert {pair for pair in shared if ids.issuperset(pair)} == forced(
        find_conflicts(some, settings)
    )


def test_one_who_stands_where_two_stairs_meet_is_in_the_way():
    trips = [Trip(f"v{k}", LANE, start=8.0 * k, leaves=True) for k in range(CROWD + 1)]
    assert find_conflicts(trips, PlannerSettings()).must_lead[:, 1].all()


def test_a_queue_that_is_too_tight_for_shared_rectangles_has_a_plan():
    trips = [Trip(f"v{k}", LANE, start=5.2 * k, leaves=True) for k in range(CROWD + 1)]
    assert plan_trips(trips).plan.progress[-1] == pytest.approx(600.0)


def test_a_crowd_with_no_plan_names_those_who_block_each_other():
    trips = [Trip(f"v{k}", LANE, start=8.0 * k, leaves=True) for k in range(CROWD)]
    facing = [Trip("up", [(0, 50), (40, 50)]), Trip("down", [(40, 50), (0, 50)])]
    with pytest.raises(NoPlanError, match="up and down block each other"):
        plan_trips(trips + facing)


def test_the_beam_drives_far_better_than_first_come_first_served_and_repeats():
    trips = random_junction(1, 100).trips
    first, again = plan_trips(trips), plan_trips(trips)
    assert first.plan.passing_order == again.plan.passing_order
    assert last_arrival(first) < 0.7 * last_arrival(
        plan_trips(trips, PlannerSettings(algorithm="fcfs"))
    )


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("arms", [3, 4, 6])
def test_vehicles_weave_on_a_roundabout_and_not_at_a_crossing(arms, mixed):
    for roundabout in (False, True):
        trips = random_junction(2, 30, arms=arms, mixed=mixed, roundabout=roundabout).trips
        assert weaves(find_conflicts(trips, PlannerSettings()), trips) == roundabout


def test_a_crowd_on_a_roundabout_does_no_worse_than_by_the_decomposition():
    trips = random_junction(2, 60, roundabout=True, mixed=True).trips
    paper = plan_trips(trips, PlannerSettings(algorithm="incremental"))
    assert last_arrival(plan_trips(trips)) < 1.02 * last_arrival(paper)


def test_rectangles_are_shared_and_most_waits_are_implied():
    order = plan_trips(random_junction(0, 200).trips).order
    assert len(order.conflicts.zones.table) < len(order.conflicts.zone) / 20
    assert len(order.waits.enter) < len(order.conflicts.zone) / 4


def admitted(places):
    """As newcomers are, with the first three in a convoy and the last across their way."""
    order, book, trips = PassingOrder.forced(nobody()), PairBook(PlannerSettings()), []
    for k, (way, start) in enumerate(places):
        trip = Trip(f"v{k}", way, VehicleSpec(), start=start, leaves=True)
        applicant = Applicant(trip, start, 0.0, start, on_road=False)
        order = admit(order, trips, order.conflicts.start, applicant, book)
        trips.append(trip)
    return order


@pytest.mark.parametrize("gone", [(), (2,), (1,), (1, 2), (0, 2), (0, 1, 2)])
def test_whoever_drops_out_of_a_convoy_the_rest_of_it_is_still_waited_for(gone):
    order = admitted([(LANE, 40.0), (LANE, 25.0), (LANE, 10.0), (LANE, 0.0), (ACROSS, 0.0)])
    assert len(order.unimplied.firsts) == 4 < len(order.firsts) == 10
    for driven in (0.0, 200.0, 521.0, 530.0, 545.0):
        progress = order.conflicts.start + np.array([driven] * 4 + [0.0])
        progress[list(gone)] = np.inf
        stay = progress < np.inf
        expected = limits_by_every_rectangle(order, progress)[stay]
        assert order.limits(progress)[stay] == pytest.approx(expected)
        rest = carried_over(order, progress, progress, progress)
        assert rest.limits(progress[stay]) == pytest.approx(expected)


def test_dropping_spare_rows_of_the_table_changes_no_rectangle(monkeypatch):
    trips = random_junction(0, 24, roundabout=True, mixed=True).trips

    def orders():
        order, book = PassingOrder.forced(nobody()), PairBook(PlannerSettings())
        for k, trip in enumerate(trips):
            applicant = Applicant(trip, trip.start, 0.0, trip.start, on_road=False)
            order = admit(order, trips[:k], order.conflicts.start, applicant, book)
            order = carried_over(order, *[order.conflicts.start] * 3)
            yield order

    whole = list(orders())
    monkeypatch.setattr(rolling, "_MOST_SPARE_ROWS", 0)
    for kept, lean in zip(whole, orders(), strict=True):
        for name in ("pairs", "enter", "release", "exit"):
            np.testing.assert_array_equal(*(getattr(o.conflicts, name) for o in (kept, lean)))
        for progress in (kept.conflicts.start, kept.conflicts.goal / 2):
            np.testing.assert_array_equal(kept.limits(progress), lean.limits(progress))
    assert len(lean.conflicts.zones.table) < len(kept.conflicts.zones.table)


def test_a_lead_is_not_implied_by_one_of_another_kind_or_by_one_that_gives_way():
    order = admitted([(LANE, 40.0), (LANE, 25.0), (ACROSS, 0.0)])
    second_gives_way = order.firsts.copy()
    second_gives_way[-1] = False, True
    other_kinds = replace(order.conflicts, kinds=np.arange(3))
    assert len(order.unimplied.firsts) == 2
    assert len(PassingOrder(order.conflicts, second_gives_way).unimplied.firsts) == 3
    assert len(PassingOrder(other_kinds, order.firsts).unimplied.firsts) == 3


@pytest.mark.parametrize("seed", range(5))
def test_grouping_sorts_as_numpy_does(seed):
    random = np.random.default_rng(seed)
    groups = random.integers(7, size=300 * seed)
    values = random.choice([-np.inf, np.inf, *random.random(40)], len(groups))
    order, begins = grouped(groups, values, 8)
    assert order.tolist() == np.lexsort((values, groups)).tolist()
    assert np.diff(begins).tolist() == np.bincount(groups, minlength=8).tolist()


def test_a_search_by_the_estimate_alone_mends_a_poor_order():
    trips = random_junction(1, 130).trips
    poor = plan_trips(trips, PlannerSettings(algorithm="fcfs")).order
    search = DrivenSearch(trips, poor.conflicts, Motion.at(np.zeros(len(trips))), "delay")
    found = search.by_estimate(poor, search.built(0, thoroughly=False), Budget(1, 40, 0))
    assert found.is_deadlock_free()
    assert found.honours_grants()
    assert search.cost(found) < 0.8 * search.cost(poor)
