"""Rectangles against the bodies and discs that they stand for."""

import numpy as np
import pytest
import shapely

from harness.plan_checks import assert_bodies_apart, bodies
from intersection_core import NoPlanError, Trip
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.conflicts import find_conflicts
from intersection_planner.conflicts.footprint import SHORT_STAIR, STAIR
from tests.intersection_planner.layouts import CAR_GAP, EAST, LAYOUTS, NORTH, layout, random_trips

FOOTPRINT, DISC = PlannerSettings(), PlannerSettings(conflict_model="disc")


def assert_covered(a, b, settings, random, stair=STAIR):
    """Wherever two grown bodies overlap, some rectangle holds that pair of progress values."""
    conflicts = find_conflicts([a, b], settings, stair=stair)
    on_a, on_b = (np.append(random.uniform(t.start, t.goal, 400), t.start) for t in (a, b))
    tree = shapely.STRtree(bodies(b, on_b, settings.margin))
    hits = tree.query(bodies(a, on_a, settings.margin), predicate="intersects")
    points = np.column_stack([on_a[hits[0]], on_b[hits[1]]])[:, None]
    inside = (conflicts.enter < points) & (points <= conflicts.release)
    assert inside.all(axis=2).any(axis=1).all()
    return len(points)


@pytest.mark.parametrize("settings", [FOOTPRINT, DISC], ids=["footprint", "disc"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_no_overlap_of_bodies_is_missed(name, settings):
    assert assert_covered(*layout(name), settings, np.random.default_rng(0)) > 0


@pytest.mark.parametrize(
    "settings",
    [
        FOOTPRINT,
        PlannerSettings(margin=0.0),
        PlannerSettings(conflict_model="disc", disc_radius=2.0),
    ],
)
@pytest.mark.parametrize("stair", [SHORT_STAIR, STAIR, 32])
def test_no_overlap_is_missed_on_random_curves(settings, stair):
    random = np.random.default_rng(3)
    pairs = (random_trips(random, 2) for _ in range(40))
    assert np.count_nonzero([assert_covered(*pair, settings, random, stair) for pair in pairs]) > 20


@pytest.mark.parametrize(("stair", "metres"), [(32, 8.0), (STAIR, 2.0), (SHORT_STAIR, 0.5)])
def test_a_follower_s_stairs_have_the_documented_length(stair, metres):
    trips = [Trip(f"at_{start}", [(0, 0), (100, 0)], start=start, leaves=True) for start in (10, 0)]
    enter = find_conflicts(trips, FOOTPRINT, stair=stair).enter[1:, 0]
    assert np.diff(enter) == pytest.approx(metres, rel=0.02)


def test_a_crossing_is_one_tight_rectangle():
    conflicts = find_conflicts(layout("crossing"), FOOTPRINT)
    # The paths cross at 40 m. Front 3.5, rear 1, half a width 0.9, and two margins of 0.3.
    assert conflicts.enter.shape == (1, 2)
    assert conflicts.enter == pytest.approx(40 - 5.0 - 0.13, abs=0.14)
    assert conflicts.release == pytest.approx(40 + 2.5 + 0.13, abs=0.14)


def test_a_crossing_disc_has_the_given_radius():
    conflicts = find_conflicts(layout("crossing"), DISC)
    np.testing.assert_allclose(conflicts.enter, [[30, 30]], atol=1e-6)
    np.testing.assert_allclose(conflicts.exit, [[50, 50]], atol=1e-6)


@pytest.mark.parametrize("settings", [FOOTPRINT, DISC], ids=["footprint", "disc"])
@pytest.mark.parametrize(
    ("name", "must_lead", "staircase"),
    [
        ("following", [[False, True]], True),
        ("merging", [[False, False]], True),
        ("splitting", [[False, True]], True),
        ("crossing_twice", [[False, False]] * 2, False),
        ("start_on_path", [[False, True]], False),
        ("goal_on_path", [[True, False]], False),
    ],
)
def test_zones_and_who_must_lead(name, must_lead, staircase, settings):
    conflicts = find_conflicts(layout(name), settings)
    assert conflicts.must_lead.tolist() == must_lead
    assert (len(conflicts.zone) > len(must_lead)) == staircase


@pytest.mark.parametrize("settings", [FOOTPRINT, DISC], ids=["footprint", "disc"])
def test_neighbouring_lanes_conflict_only_if_the_grown_bodies_meet(settings):
    for apart, meet in ((2.39, True), (2.41, False)):
        trips = [Trip("a", EAST), Trip("b", [(60, apart), (-40, apart)])]
        assert bool(len(find_conflicts(trips, settings).zone)) == meet


@pytest.mark.parametrize("gap", [0.08, 0.3, 1.0])
def test_a_tight_queue_drives_off_and_parks_as_tightly(gap):
    places = [k * (CAR_GAP + gap) + 0.11 for k in range(4)]
    trips = [Trip(f"v{k}", EAST, start=s, goal=s + 50) for k, s in enumerate(places)]
    solution = plan_trips(trips)
    assert_bodies_apart(trips, solution.waypoints + places, 0.3, step=0.05)


def test_a_queue_within_the_margins_is_refused():
    with pytest.raises(NoPlanError, match="a starts in the way of b"):
        plan_trips([Trip("a", EAST, leaves=True), Trip("b", EAST, start=CAR_GAP - 0.05)])


def test_a_zone_that_one_vehicle_has_left_no_longer_remains():
    conflicts = find_conflicts([Trip("a", EAST), Trip("b", NORTH)], FOOTPRINT)
    inside, past = np.array([40.0, 0.0]), np.array([43.0, 0.0])
    assert conflicts.remaining(inside, inside).must_lead.tolist() == [[True, False]]
    assert len(conflicts.remaining(past, past).zone) == 0
