"""The protocol simulation's check of claims, on cars that are placed by hand."""

import math
import random

import pytest

from harness.protocol.braking import MOMENTS, least_progress, most_progress
from harness.protocol.car import Car
from harness.protocol.oracle import Violation, check_claims
from intersection_core import Control

APART = 4.5 + 2 * 0.3  # from axle to axle in a lane


def car(kind, progress, speed, grant, unconditional=None, path="avenue", accel=0.0):
    made = Car(kind, kind, (path, progress, 0.0), True, random.Random(0))
    made.put_down(outside=False, speed=speed)
    made.receive(Control(made.state(0).time, accel, 0.0))
    made.grant, made.unconditional = grant, grant if unconditional is None else unconditional
    return made


def finding(*cars):
    found = []
    for order in (cars, cars[::-1]):
        try:
            check_claims(order, 0)
            found.append("")
        except Violation as violation:
            found.append(str(violation))
    assert bool(found[0]) == bool(found[1])
    return found[0]


@pytest.mark.parametrize(("kind", "braking"), [("fast", 18.0), ("harsh", 9.0), ("sudden", 0.0)])
def test_a_grant_may_reach_to_where_the_leader_is_sure_to_get(kind, braking):
    leader, limit = car(kind, 50, 12, 90), 50 + braking - APART
    assert not finding(leader, car("fast", 10, 8, limit, 40))
    assert "never come free" in finding(leader, car("fast", 10, 8, limit + 0.1, 40))


def test_an_unconditional_grant_counts_on_nobody():
    leader = car("fast", 50, 12, 90)
    assert not finding(leader, car("fast", 10, 8, 50 - APART))
    assert "meets" in finding(leader, car("fast", 10, 8, 50.1 - APART))
    assert "meets" in finding(leader, car("fast", 10, 8, 55, 50.1 - APART))


def test_one_that_is_outside_is_sure_to_leave_nothing():
    leader = car("fast", 50, 12, 90)
    leader.outside, leader.may_enter = True, False
    assert finding(leader, car("fast", 10, 8, 50, 40))


@pytest.mark.parametrize(("progress", "sound"), [(55, True), (54, False)])
def test_a_crossing_is_granted_only_if_the_leader_cannot_stop_on_it(progress, sound):
    # The leader has cleared the crossing at 72.5 m, and needs 18 m to stop.
    leader = car("fast", progress, 12, 100)
    assert bool(finding(leader, car("fast", 30, 8, 90, 60, path="across"))) != sound


def test_good_brakes_may_catch_a_leader_midway_though_the_ends_are_apart():
    leader = car("weak", 50, 10, 90)  # It is sure to get to 70 m, and its follower stops by 64 m.
    assert "may meet" in finding(leader, car("sharp", 50 - APART - 2, 15, 64.5, 44))
    assert not finding(leader, car("sharp", 50 - APART - 5, 15, 64.5, 44))


@pytest.mark.parametrize("kind", ["fast", "weak", "sharp", "noisy", "harsh", "sudden"])
def test_the_bounds_are_what_the_car_drives(kind):
    silent, stalled = (car(kind, 10, 7, 90, accel=2.0) for _ in range(2))
    silent.accel, stalled.stalled_until = 1.0 * bool(silent.spec.actuator_lag), math.inf
    most, least = most_progress(silent, 0), least_progress(stalled)
    for step in range(40):
        silent.move(step)
        stalled.move(step)
        now = round((step + 1) * 0.1 / MOMENTS[1])
        assert silent.place.progress == pytest.approx(most[now], abs=0.005)
        if kind == "noisy":  # Its brakes are its hardest, and lag.
            assert stalled.place.progress > least[now]
        else:
            assert stalled.place.progress == pytest.approx(least[now], abs=0.005)
