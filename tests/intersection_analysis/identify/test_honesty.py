"""No figure is given that the drive does not support, and none that flatters the vehicle."""

import math
from dataclasses import replace

import pytest

from intersection_analysis.identify.figures import DOWN, UP, rounded
from tests.intersection_analysis.identify.drivers import (
    FULL_SIZE,
    ONE_TENTH,
    ROBOT,
    STEP,
    Driver,
    drive,
    legs_of,
    manual_recording,
    within,
)
from tests.intersection_analysis.identify.recorded import bag_of, findings_of, identify

slow = pytest.mark.slow


def value(findings, name):
    return findings.figures[name].value


def test_a_gentle_straight_drive_shows_no_limit_and_no_steering():
    legs = [(2, 0.0, 0.0), (4, (0.5, 1.5), 0.0), (4, (1.5, 0.5), 0.0), (4, (0.5, 1.5), 0.0)]
    findings = findings_of(drive(Driver(replace(ONE_TENTH, max_accel=9.0)), legs))
    unexcited = {"max_accel", "max_decel", "least_speed", "driver_timeout"}
    unexcited |= {"steer_lag", "steer_delay", "max_steer_rate", "wheelbase"}
    assert unexcited <= findings.missing.keys()
    assert not findings.missing.keys() & findings.figures.keys()
    assert not findings.fits_badly


@slow
def test_a_slow_slalom_cannot_tell_lag_from_delay():
    legs = [(0.04, 4.0, 0.05 * math.sin(0.03 * k)) for k in range(700)]
    findings = findings_of(drive(Driver(FULL_SIZE), legs))
    assert {"steer_lag", "steer_delay", "max_steer_rate"} <= findings.missing.keys()


class Fading(Driver):
    """Its brakes give 80 % in the second stop."""

    def acceleration(self, goal):
        share = 0.8 if 5 < self.time < 10 else 1.0
        return max(super().acceleration(goal), -share * self.vehicle.max_decel)


class Coasting(Driver):
    def acceleration(self, goal):
        return max(super().acceleration(goal), -0.3 if self._heard == math.inf else -math.inf)


class SlowToBrake(Driver):
    def acceleration(self, goal):
        lag = 0.25 if goal < self.speed else 0.1
        return within((goal - self.speed) / lag, -self.vehicle.max_decel, self.vehicle.max_accel)


class Ramping(Driver):
    """It ramps its set point, and the motor lags behind that."""

    set_point = 0.0

    def acceleration(self, goal):
        vehicle = self.vehicle
        change = within(goal - self.set_point, -vehicle.max_decel * STEP, vehicle.max_accel * STEP)
        self.set_point += change
        return (self.set_point - self.speed) / vehicle.speed_lag


class Sticking(Driver):
    """It needs more to move off than to keep going."""

    def command(self, speed, turn):
        super().command(speed if speed >= 0.33 or self.speed > 0.1 else 0.0, turn)


@slow
@pytest.mark.parametrize(
    ("driver", "parts", "name", "low", "high"),
    [
        (Fading, ["stops"], "max_decel", 1.7, 2.0),
        (Coasting, ["stops", "silence"], "max_decel", 0.255, 0.3),
        (SlowToBrake, ["stops", "ramps"], "actuator_lag", 0.279, 0.32),
        (Ramping, ["stops", "ramps"], "actuator_lag", 0.129, 0.149),
        (Sticking, ["creep", "ramps"], "least_speed", 0.33, 0.37),
    ],
)
def test_the_worse_of_two_behaviours_counts(driver, parts, name, low, high):
    findings = findings_of(drive(driver(ONE_TENTH), legs_of(ONE_TENTH, *parts)))
    assert low <= value(findings, name) <= high


def test_a_driver_that_never_times_out_is_warned_of():
    vehicle = replace(ONE_TENTH, driver_timeout=math.inf)
    findings = findings_of(manual_recording(vehicle, 0, "stops", "silence"))
    assert "driver_timeout" in findings.missing
    assert any("through 3.0 s of silence" in warning for warning in findings.warnings)


@slow
def test_a_car_on_twists_is_not_taken_for_a_differential_drive():
    commands, odometry = manual_recording(ONE_TENTH, 0, "weave", "limit")
    twists = [(time, speed, speed * math.tan(turn) / 0.32) for time, speed, turn in commands]
    assert "--wheelbase" in findings_of((twists, odometry), "Twist").missing["max_yaw_rate"]
    findings = findings_of((twists, odometry), "Twist", wheelbase=0.32)
    assert "max_yaw_rate" not in findings.missing | findings.figures
    for name in ("steer_lag", "steer_delay", "max_steer_rate", "wheelbase"):
        assert value(findings, name) == pytest.approx(getattr(ONE_TENTH, name), rel=0.15)


@slow
def test_a_wrong_wheelbase_is_questioned():
    findings = findings_of(manual_recording(ONE_TENTH, 0, "weave"), wheelbase=0.25)
    assert any("as if its wheelbase were 0.3" in warning for warning in findings.warnings)


@slow
def test_commands_that_the_vehicle_did_not_obey_give_no_figures(tmp_path):
    commands, odometry = manual_recording(ONE_TENTH, 0, "stops", "limit")
    backwards = [
        (time, *other[1:]) for (time, *_), other in zip(commands, commands[::-1], strict=True)
    ]
    printed = identify(bag_of(tmp_path, (backwards, odometry)))
    assert printed.status == 1
    assert "The speed model fits badly" in printed.remarks
    assert "The steering model fits badly" in printed.remarks
    assert {"actuator_lag", "max_decel", "steer_lag", "steer_delay"} <= printed.missing
    assert not printed.missing & printed.figures.keys()


@slow
def test_a_steering_lock_that_the_commands_exceed_is_pointed_out():
    recording = drive(Driver(replace(ONE_TENTH, lock=0.3)), legs_of(ONE_TENTH, "weave", "limit"))
    assert any("no further than 17." in each for each in findings_of(recording).warnings)


def test_noise_that_ceases_at_rest_is_measured_in_motion():
    commands, odometry = drive(Driver(ROBOT), [(30, 0.0, 0.0), (30, 0.4, 0.0)])
    quiet = [(at, (r[0], *[0.0] * 6) if r[0] < 30 else r) for at, r in odometry]
    findings = findings_of((commands, quiet), "Twist")
    assert value(findings, "position_noise") == pytest.approx(ROBOT.position_noise, rel=0.15)
    assert value(findings, "speed_noise") == pytest.approx(ROBOT.speed_noise, rel=0.15)


def test_a_pose_that_leaps_is_warned_of():
    commands, odometry = manual_recording(ONE_TENTH, 0, "stops")
    leaping = [(at, (t, x, y + 0.2 * (t > 6.1), *rest)) for at, (t, x, y, *rest) in odometry]
    assert any(
        "beyond position_noise" in each for each in findings_of((commands, leaping)).warnings
    )


def test_rounding_keeps_to_its_side():
    assert [rounded(each, UP) for each in (0.2701, 0.27, 12.31, 1e-9, 0)] == [
        0.271,
        0.27,
        12.4,
        1e-5,
        0,
    ]
    assert [rounded(each, DOWN) for each in (3.999, 4.0)] == [3.99, 4.0]
