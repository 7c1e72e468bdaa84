import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from intersection_analysis.verdict.judge import Judge
from intersection_core import Control
from scenario_sim.links import Links
from scenario_sim.world import World
from tests.builders import junction


def command(world, steps, accel=0.0, steer_rate=0.0, judge=None):
    for _ in range(steps):
        for name in world.measured:
            world.receive_control(name, Control(world.time, accel, steer_rate))
        motion = world.step()
        if judge:
            judge.observe(motion, world.fixes)


@pytest.mark.parametrize("lag", [0.0, 0.4])
def test_motion_agrees_with_an_adaptive_integrator(lag):
    world = World(junction(("a", "east", 0, {"speed": 2.0, "actuator_lag": lag})))
    command(world, 30, accel=1.0, steer_rate=0.1)

    def rates(time, state):
        _, _, yaw, speed, steer = state
        accel = 1 - math.exp(-time / lag) if lag else 1.0
        return (
            speed * math.cos(yaw),
            speed * math.sin(yaw),
            speed * math.tan(steer) / 2.5,
            accel,
            0.1,
        )

    exact = solve_ivp(rates, (0, 3), [-70, -1.75, 0, 2, 0], rtol=1e-11, atol=1e-11).y[:, -1]
    np.testing.assert_allclose(world.states[0], exact, atol=1e-4)


def test_actuators_have_limits_and_brakes_never_reverse():
    world = World(junction(("a", "east", 0)))
    command(world, 5, accel=50.0, steer_rate=50.0)
    assert world.states[0, 3:] == pytest.approx([1.5, 0.2])
    command(world, 30, accel=-50.0, steer_rate=50.0)
    assert world.states[0, 3:] == pytest.approx([0.0, math.radians(40)])


def test_a_vehicle_whose_controls_stop_rolls_for_their_lifetime_and_then_brakes():
    world = World(junction(("a", "east", 0, {"speed": 8.0})))
    command(world, 1)
    world.receive_control("a", Control(world.time, math.nan, 0.0))
    world.receive_control("a", Control(world.time + 5, 1.0, 0.0))
    for _ in range(40):
        world.step()
    assert world.fixes[0].progress == pytest.approx(8 * 0.2 + 8**2 / (2 * 4), abs=1e-6)


def test_noise_has_the_stated_spread_and_leaves_the_truth_alone():
    world = World(junction(("a", "east", 0), noise={"position": 0.05}))
    seen = []
    for _ in range(500):
        world.step()
        seen.append(world.measured["a"].x)
    assert np.std(seen) == pytest.approx(0.05, rel=0.1)
    assert world.states[0, 0] == -70


@pytest.mark.parametrize(("head_start", "touch"), [(0.0, True), (2.7, True), (2.9, False)])
def test_the_judge_sees_a_corner_clipped_between_two_control_steps(head_start, touch):
    # a's tail leaves b's lane at 73.65 m, and b's nose enters a's at 63.85 m: 9.8 m apart.
    fast = {"speed": 13.0}
    scenario = junction(
        ("a", "east", 47.3 + head_start, fast), ("b", "north", 40.3, fast), speed=14
    )
    world, judge = World(scenario), Judge(scenario.trips)
    command(world, 40, judge=judge)
    assert bool(judge.collisions) == touch


def test_the_judge_names_each_broken_limit():
    scenario = junction(("a", "east", 0, {"speed": 7.0}))
    world, judge = World(scenario), Judge(scenario.trips)
    command(world, 10, accel=3.5, steer_rate=0.3, judge=judge)
    assert {limit for _, limit in judge.broken_limits} == {
        "max_accel",
        "max_speed",
        "max_lateral_accel",
        "margin",
    }
    assert judge.arrival == [None]


def test_links_delay_lose_and_black_out_but_a_plan_gets_through():
    blackout = {"kind": "blackout", "vehicle": "a", "at": 100.0, "duration": 5.0}
    links = Links(
        junction(("a", "east", 0), network={"delay": 0.3, "loss": 0.3}, faults=[blackout])
    )
    arrivals, plans = {}, []
    for step in range(1, 1100):
        links.advance(step / 10)
        links.send("a", lambda sent=step: arrivals.update({sent: step}))  # noqa: B023
        if step == 1010:
            links.send("a", lambda: plans.append(step), reliable=True)  # noqa: B023
    early = [arrived - sent for sent, arrived in arrivals.items() if sent < 990]
    assert set(early) == {3}
    assert len(early) / 989 == pytest.approx(0.7, abs=0.05)
    assert not any(1000 <= step < 1050 for step in (*arrivals, *arrivals.values()))
    assert len(plans) == 1
    assert plans[0] >= 1053
