"""The part of a grant that opens with time, and the watch on a vehicle's own braking."""

import math
import random

import numpy as np
import pytest

from intersection_core import Clearance, VehicleSpec, VehicleState
from nmpc_tracker.braking_watch import BrakingWatch
from nmpc_tracker.openings import Openings
from tests.nmpc_tracker.test_tracker import Rig


def opening(progress, after, to, time=0.0):
    return Clearance(time, 1, 1, 0, progress, opens_after=after, opens_to=to)


def opened_after(stamps, age=0.0):
    """A metre opens in each tenth of a second after receipt."""
    openings = Openings()
    openings.advance(0.0, 0.0)
    openings.add(opening(0.0, tuple(np.arange(1, 31) / 10), tuple(np.arange(1.0, 31))))
    for stamp in stamps:
        openings.advance(stamp, age)
    return openings.open_to


def test_time_counts_from_the_first_state_after_receipt():
    assert opened_after([0.1]) == 0
    assert opened_after([0.1, 0.2, 0.3]) == 2
    assert opened_after([0.1, 0.2, 0.3], age=0.1) == 1
    assert opened_after([0.0, 0.1, 0.2, 0.3]) == 1


@pytest.mark.parametrize("jump", [3600.0, 0.25, -5.0])
def test_a_clock_that_jumps_opens_nothing_early(jump):
    assert opened_after([0.1, 0.2, 0.3 + jump, 0.4 + jump]) == 2


def test_states_that_come_slowly_still_open_all_of_it():
    assert opened_after(np.arange(1, 40) * 0.18) == 30


def test_old_news_takes_nothing_away():
    openings = Openings()
    openings.add(opening(5.0, (0.1, 0.2), (6.0, 9.0)))
    openings.advance(0.0, 0.0)
    openings.add(opening(4.0, (1.0,), (7.0,)))
    for stamp, open_to in ((0.1, 6.0), (0.2, 9.0)):
        openings.advance(stamp, 0.0)
        assert (openings.open_to, openings.end) == (open_to, 9.0)


@pytest.mark.parametrize(
    ("after", "to"),
    [((1.0,), (8.0, 9.0)), ((math.nan,), (9.0,)), ((-1.0,), (9.0,)), ((1.0,), (math.inf,))],
)
def test_openings_that_make_no_sense_are_not_taken(after, to):
    openings = Openings()
    openings.add(opening(5.0, after, to))
    assert openings.end == 5.0


@pytest.mark.parametrize("seed", range(12))
def test_whatever_the_solver_returns_the_vehicle_is_never_on_ground_that_has_not_opened(seed):
    draw = random.Random(seed)
    rig = Rig(vehicle={"actuator_lag": draw.choice([0, 0.3]), "max_decel": draw.choice([4, 9])})
    rig.tracker._driver.solver.solve = lambda *_: (1e3, 0.0)
    times = np.cumsum([draw.uniform(0.05, 1.5) for _ in range(12)])
    places = 15 + np.cumsum([0, *(draw.uniform(0.2, 12) for _ in times)])
    received = rig.world.time
    rig.clear(places[0], opens_after=tuple(times), opens_to=tuple(places[1:]))
    nearest = math.inf
    for _ in range(250):
        rig.step(delivered=lambda: draw.random() < 0.8)
        room = places[times.searchsorted(rig.world.time - received - 1e-6)] - rig.progress
        nearest = min(nearest, room)
        assert room >= 0
    assert rig.progress > min(places[-1], rig.trip.goal) - 0.3
    assert nearest < 0.3 or rig.judge.arrival[0]


@pytest.mark.parametrize("noise", [0.0, 0.05])
@pytest.mark.parametrize(("share", "reported"), [(1.0, False), (1.1, True)])
def test_braking_is_reported_only_if_it_is_harder_than_declared(noise, share, reported):
    spec, draw = VehicleSpec(max_speed=14, hardest_decel=4, speed_noise=noise), random.Random(0)
    watch = BrakingWatch()
    for step in range(60):
        speed = max(14 - share * 4 * step / 10, 0) + draw.gauss(0, noise)
        watch.observe(spec, VehicleState(step / 10, 0, 0, 0, speed, 0))
    assert watch.slowed_too_hard == reported
