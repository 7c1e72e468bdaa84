"""The simulator's flaws, against closed forms and against CommonRoad's model."""

import math

import numpy as np
import pytest

from harness.commonroad import CommonRoadCar, parameters
from intersection_core import Control
from scenario_sim.world import World
from tests.builders import junction


def driven(steps, accel, steer_rate, **figures):
    """`steer_rate` is a function of the step."""
    world = World(junction(("car", "east", 0, figures), speed=20.0))
    states = []
    for step in range(steps):
        world.receive_control("car", Control(world.time, accel, steer_rate(step)))
        world.step()
        states.append(world.states[0].copy())
    return world, np.array(states)


def test_the_wheels_follow_a_ramp_late_and_lagging():
    world, states = driven(10, 0.0, lambda _: 0.2, steer_lag=0.27, steer_delay=0.23)
    since = np.maximum(0.1 * np.arange(1, 11) - 0.23, 0.0)
    assert states[:, 4] == pytest.approx(
        0.2 * (since - 0.27 * (1 - np.exp(-since / 0.27))), abs=1e-4
    )
    measured = world.measured["car"]
    assert measured.steer + measured.steer_lead == pytest.approx(0.2)


def test_odometry_shows_the_past():
    measured = driven(20, 1.0, lambda _: 0.0, odometry_age=0.17)[0].measured["car"]
    assert (measured.x + 70, measured.speed) == pytest.approx((1.83**2 / 2, 1.83), abs=1e-3)
    assert measured.speed + measured.speed_lead == pytest.approx(2.0)


def test_it_never_settles_under_its_least_speed():
    assert driven(20, 0.01, lambda _: 0.0, least_speed=0.4)[1][2:, 3].min() >= 0.4


def test_softer_front_tyres_understeer_by_the_textbook_gradient():
    tyres = {"front": 12, "rear": 20}
    _, states = driven(40, 0.0, lambda step: 0.2 * (step == 0), speed=15, tyres=tyres)
    gradient = (1 / 12 - 1 / 20) / 9.81
    expected = 15 * math.tan(0.02) / (2.5 + gradient * 15**2)
    assert (states[-1, 2] - states[-2, 2]) / 0.1 == pytest.approx(expected, rel=1e-3)


def test_a_swerve_on_tyres_ends_where_commonroads_does():
    def rate(step):
        return 0.1 * (step < 3) - 0.1 * (8 <= step < 14) + 0.1 * (19 <= step < 22)

    bmw, theirs = parameters("bmw_320i"), CommonRoadCar("bmw_320i", (0, 0, 0), 0.1, 0.0)
    theirs.command(14.0, 0.0)
    theirs.drive(12.0)
    start, angle, track = theirs.pose[0], 0.0, []
    for tick in range(300):
        theirs.command(14.0, (angle := angle + rate(tick // 10) * 0.01) - rate(tick // 10) * 0.005)
        theirs.drive(0.01)
        track.append(theirs.pose)
    track = np.array(track[9::10]) - (start + 70, 1.75, 0)
    figures = {"speed": 14, "wheelbase": bmw.a + bmw.b, "steer_lag": 0.1}
    tyres = dict.fromkeys(("front", "rear"), -bmw.tire.p_ky1)
    with_tyres, without = (
        abs(driven(30, 0.0, rate, **figures, **more)[1][:, 1] - track[:, 1]).max()
        for more in ({"tyres": tyres}, {})
    )
    assert with_tyres < 0.04
    assert without > 0.2
