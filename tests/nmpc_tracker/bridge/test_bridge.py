import math
from dataclasses import replace

import pytest

from intersection_core import Control, InputError
from nmpc_tracker.bridge import Bridge, Odometry
from nmpc_tracker.bridge.parameter_file import ParameterFile
from tests.nmpc_tracker.bridge.track import ROOT, car_for

TICK = 0.02
CAR = replace(
    ParameterFile(ROOT / "config" / "full_size_cars.yaml").bridge("car_1"),
    position_noise=0.0,
    yaw_noise=0.0,
    speed_noise=0.0,
)


class Bench:
    """One car and its bridge, with a test in the tracker's place."""

    def __init__(self, settings=CAR, **changes):
        self.car, self.bridge = car_for(settings, **changes), Bridge(settings)
        self.bridge.follow(settings.trip("car"))
        self.ticks, self.states = 0, []

    @property
    def now(self):
        return 1.8e9 + self.ticks * TICK

    def odometry(self):
        return Odometry(self.now, *self.car.odometry())

    def run(self, seconds, *control, blind=False, held=False):
        for _ in range(round(seconds / TICK)):
            state = None if blind else self.bridge.receive_odometry(self.odometry(), self.now)
            if state := state or self.bridge.farewell(self.now):
                self.states.append(state)
                if control:
                    self.bridge.receive_control(Control(state.time, *control))
            self.command = self.bridge.command(self.now)
            self.car.command(0.0 if held else self.command.speed, self.command.steer)
            self.car.drive(TICK)
            self.ticks += 1
        return self

    def is_braking(self):
        """Whether the set point falls at the full rate."""
        before = self.bridge.command(self.now).speed
        self.ticks += 1
        return before - self.bridge.command(self.now).speed > 0.99 * CAR.max_decel * TICK


def cruising(speed=4.0, settings=CAR):
    return Bench(settings, speed=speed).run(1.0, 0.0, 0.0)


def test_a_car_that_never_gets_a_control_stands():
    bench = Bench().run(2.0)
    assert (bench.command.speed, bench.car.x) == (0, -18)


@pytest.mark.parametrize("rate", [10, 20, 30, 50, 200])
def test_states_go_out_ten_times_a_second(rate):
    bridge, odometry = Bridge(CAR), Bench().odometry()
    times = [odometry.time + k / rate for k in range(10 * rate)]
    states = [bridge.receive_odometry(odometry._replace(time=time), time) for time in times]
    assert 99 <= sum(state is not None for state in states) <= 101


def test_a_pose_elsewhere_on_the_body_is_moved_to_the_rear_axle():
    settings = replace(CAR, pose_x=2.0, pose_y=0.5, pose_yaw_deg=-130.0)
    bench = Bench(settings, x=3.0, y=-7.0, yaw=3.0, speed=4.0, steer=0.3)
    state = bench.bridge.receive_odometry(bench.odometry(), bench.now)
    assert state[1:5] == pytest.approx((3.0, -7.0, 3.0, 4.0))


def test_the_yaw_rate_reveals_a_steering_error():
    bench = Bench(speed=4.0, steering_error=0.05).run(8.0, 0.0, 0.0)
    assert bench.states[-1].steer == pytest.approx(bench.car.steer, abs=0.003)
    assert bench.car.steer - bench.command.steer == pytest.approx(0.05)


def test_steering_joints_are_averaged_and_must_be_fresh():
    bench = Bench(replace(CAR, steering="joints", steering_joints="left, right"))
    bench.bridge.sensors.receive_joints(bench.now, {"left": 0.3, "right": 0.2, "wheel": 9.0})
    bench.bridge.sensors.receive_joints(bench.now, {"wiper": 1.0})
    assert bench.run(0.1).states[0].steer == pytest.approx(0.25)
    with pytest.raises(InputError, match="steering joints left, right"):
        bench.run(0.2)


def test_speed_follows_the_acceleration_with_the_declared_lag():
    bench, lag = Bench().run(2.0, 1.5, 0.0), CAR.actuator_lag
    ideal = 1.5 * (2.0 - lag * (1 - math.exp(-2.0 / lag)))
    assert ideal - 1.5 * TICK <= bench.car.speed <= ideal


def test_a_car_that_was_held_back_does_not_leap():
    bench = Bench().run(10.0, 1.0, 0.0, held=True)
    assert bench.run(0.5, 1.0, 0.0).car.speed <= 1.0 * (0.5 + TICK)


@pytest.mark.parametrize("blind", [False, True])
def test_a_control_lasts_its_lifetime_and_then_the_car_stops_as_declared(blind):
    bench = cruising()
    last = bench.states[-1]
    assert last.speed == pytest.approx(4.0)
    bench.run(6.0, blind=blind)
    promised = 4.0 * (0.2 + CAR.actuator_lag) + 4.0**2 / (2 * CAR.max_decel)
    assert promised - 0.2 < bench.car.x - last.x <= promised
    assert bench.command.speed == 0
    assert bench.command.accel_limit == CAR.max_decel


def test_a_stop_steers_by_the_last_control():
    bench = cruising().run(0.1, 0.0, 0.0, (0.0, 0.04, 0.08, 0.12, 0.16, 0.2), 1.0)
    start = bench.car.x
    bench.run(0.6)
    assert bench.car.steer == pytest.approx(0.04 * (bench.car.x - start + 0.4), abs=0.015)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"frame": "odom"}, "frame 'odom'"),
        ({"x": math.nan}, "not finite"),
        ({"yaw_rate": math.inf}, "not finite"),
        ({"orientation": (0.0, 0.0, 0.0, 0.0)}, "unit quaternion"),
        ({"time": 1.8e9}, "1.00 s old"),
        ({"time": 1.8e9 + 2}, "1.00 s in the future"),
    ],
)
def test_bad_odometry_is_refused_and_ends_the_control_at_once(change, reason):
    bench = cruising()
    with pytest.raises(InputError, match=reason):
        bench.bridge.receive_odometry(bench.odometry()._replace(**change), bench.now)
    bench.bridge.receive_control(Control(bench.states[-1].time, 1.0, 0.0))
    assert bench.is_braking()
    assert not bench.run(0.5, 0.0, 0.0).is_braking()


@pytest.mark.parametrize("shift", [-0.3, 0.05, 60.0])
def test_a_control_that_is_old_or_answers_no_state_is_ignored(shift):
    bench = cruising().run(0.2)
    bench.bridge.receive_control(Control(bench.states[-1].time + shift, 1.0, 0.0))
    assert bench.is_braking()


def test_a_control_that_is_not_finite_stops_the_car():
    bench = cruising()
    with pytest.raises(InputError, match="not finite"):
        bench.bridge.receive_control(Control(bench.states[-1].time, math.nan, 0.0))
    assert bench.is_braking()


def test_a_clock_that_is_set_back_does_not_prolong_a_control():
    bench = cruising()
    bench.ticks -= 1000
    assert bench.is_braking()


def test_a_stamp_that_runs_ahead_does_not_prolong_a_control():
    bench = Bench(speed=4.0)
    state = bench.bridge.receive_odometry(
        bench.odometry()._replace(time=bench.now + 0.09), bench.now
    )
    bench.bridge.receive_control(Control(state.time, 0.0, 0.0))
    assert bench.run(0.2, blind=True).is_braking()


def test_a_car_that_has_left_says_so_for_good_even_without_odometry():
    bench = cruising(settings=replace(CAR, leaves=True, goal=10.0)).run(3.0, 0.0, 0.0)
    assert all(state.left == (state.x >= -8.0) for state in bench.states)
    count = len(bench.states)
    bench.run(3.0, blind=True)
    assert len(bench.states) - count > 20
    assert all(state.left for state in bench.states[count:])
    assert bench.command.speed == 0


def test_a_parked_car_keeps_reporting_and_has_not_left():
    states = Bench(x=18.1).run(2.0).states
    assert len(states) == 20
    assert not any(state.left for state in states)


def test_a_pose_far_from_the_path_does_not_count_as_having_left():
    states = Bench(replace(CAR, leaves=True), x=30.0, y=9.0).run(1.0).states
    assert [state.left for state in states] == [False] * 10


def test_a_pose_that_leaps_past_the_goal_does_not_say_that_the_car_has_left():
    bench = Bench(replace(CAR, leaves=True, goal=10.0)).run(1.0)
    bench.car.x += 15
    assert not any(state.left for state in bench.run(3.0).states)


def test_states_and_controls_go_on_after_the_clock_is_set_back():
    bench = cruising()
    bench.ticks -= round(3600 / TICK)
    count = len(bench.states)
    bench.run(2.0, 0.0, 0.0)
    assert len(bench.states) - count == 20
    assert bench.bridge.has_control(bench.now - TICK)
