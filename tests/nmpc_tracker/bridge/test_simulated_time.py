import numpy as np
import pytest

from intersection_core import Control
from nmpc_tracker.bridge import Bridge, Odometry
from nmpc_tracker.bridge.pace import ClockWatch
from tests.nmpc_tracker.bridge.test_bridge import CAR, cruising
from tests.nmpc_tracker.bridge.track import car_for


def drive(tick, seconds, control, calls=1, speed=0.0):
    """`control` gives the acceleration at a time, or None."""
    bridge, car = Bridge(CAR), car_for(CAR, speed=speed, timeout=1.0)
    states, commands = [], []
    for k in range(round(seconds / tick)):
        now = round(k * tick, 9)
        if state := bridge.receive_odometry(Odometry(now, *car.odometry()), now):
            states.append(state)
            if (accel := control(now)) is not None:
                bridge.receive_control(Control(state.time, accel, 0.05))
        commands.append([bridge.command(now) for _ in range(calls)][-1])
        car.command(commands[-1].speed, commands[-1].steer)
        car.drive(tick)
    return states, commands


@pytest.mark.parametrize("calls", [1, 7])
@pytest.mark.parametrize("tick", [0.01, 0.05, 0.1])
def test_set_points_follow_simulated_time_however_it_ticks(tick, calls):
    states, commands = drive(tick, 3.0, lambda _: 1.0, calls)
    assert np.diff([state.time for state in states[1:]]) == pytest.approx(0.1)
    before, after = commands[-1 - round(1 / tick)], commands[-1]
    assert after.speed - before.speed == pytest.approx(1.0, abs=tick)
    assert after.steer - before.steer == pytest.approx(0.05)


@pytest.mark.parametrize("tick", [0.05, 0.08, 0.1])
def test_no_command_is_held_past_its_controls_life(tick):
    states, commands = drive(tick, 3.0, lambda now: 0.0 if now < 2 else None, speed=4.0)
    answered = max(state.time for state in states if state.time < 2)
    brakes_at = tick * next(k for k, each in enumerate(commands) if each.speed < 3.99)
    assert answered < brakes_at <= answered + 0.2 + 1e-9


def test_a_clock_stands_before_its_first_tick_and_a_second_into_a_pause():
    watch = ClockWatch()
    readings = (0.0, 50.0), (7.0, 51.0), (7.0, 51.9), (7.0, 52.1), (7.05, 90.0), (0.0, 90.1)
    assert [watch.stands(*each) for each in readings] == [True, False, False, True, False, False]


def test_odometry_from_before_a_reset_does_not_count_as_fresh():
    bench = cruising()
    assert bench.bridge.is_blind(bench.now - 60)


def test_the_acceleration_has_its_sign_and_ends_at_top_speed():
    bench = cruising()
    assert [bench.run(0.2, accel, 0.0).bridge.accel for accel in (1.5, -0.5, -9)] == [1.5, -0.5, -4]
    assert bench.run(3.0, 1.5, 0.0).bridge.accel == 0
    assert bench.run(0.5).bridge.accel == -4
