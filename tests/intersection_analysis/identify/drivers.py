"""Simulated vehicles with their drivers, and the drive that the manual asks for.

They share no code with the fit.
"""

import math
import random
from collections import deque
from dataclasses import dataclass
from functools import cache

STEP = 0.002


@dataclass(frozen=True)
class Vehicle:
    top_speed: float
    max_accel: float
    max_decel: float
    speed_lag: float
    speed_delay: float
    steer_lag: float
    steer_delay: float
    position_noise: float
    yaw_noise: float
    speed_noise: float
    odometry_rate: float
    odometry_age: float
    driver_timeout: float
    least_speed: float = 0.0
    wheelbase: float = 0.0
    """A differential drive has none."""
    lock: float = 0.0
    max_steer_rate: float = math.inf
    max_yaw_rate: float = 0.0
    pose_x: float = 0.0
    tyres: bool = False

    @property
    def actuator_lag(self):
        return self.speed_lag + self.speed_delay


# fmt: off
FULL_SIZE = Vehicle(
    top_speed=8.0, max_accel=2.0, max_decel=4.0, speed_lag=0.2, speed_delay=0.1, steer_lag=0.27,
    steer_delay=0.24, position_noise=0.01, yaw_noise=0.002, speed_noise=0.02, odometry_rate=50,
    odometry_age=0.04, driver_timeout=0.5, wheelbase=2.7, lock=0.6, max_steer_rate=0.5,
)
ONE_TENTH = Vehicle(
    top_speed=1.5, max_accel=1.5, max_decel=2.5, speed_lag=0.1, speed_delay=0.03, steer_lag=0.12,
    steer_delay=0.08, position_noise=0.002, yaw_noise=0.002, speed_noise=0.005, odometry_rate=40,
    odometry_age=0.15, driver_timeout=0.2, least_speed=0.25, wheelbase=0.32, lock=0.42,
    max_steer_rate=3.0, pose_x=0.2,
)
ROBOT = Vehicle(
    top_speed=0.5, max_accel=0.6, max_decel=0.8, speed_lag=0.12, speed_delay=0.06, steer_lag=0.15,
    steer_delay=0.1, position_noise=0.001, yaw_noise=0.003, speed_noise=0.003, odometry_rate=20,
    odometry_age=0.03, driver_timeout=1.0, max_yaw_rate=1.8,
)
# The BMW 320i, whose odometry is that of its centre of gravity.
COMMONROAD = Vehicle(
    top_speed=8.0, max_accel=2.5, max_decel=5.0, speed_lag=0.25, speed_delay=0.05, steer_lag=0.27,
    steer_delay=0.24, position_noise=0.01, yaw_noise=0.002, speed_noise=0.02, odometry_rate=30,
    odometry_age=0.02, driver_timeout=0.3, wheelbase=2.579, lock=0.6, max_steer_rate=0.4,
    pose_x=1.423, tyres=True,
)
# fmt: on


def within(value, low, high):
    return min(max(value, low), high)


class Driver:
    """Takes a speed and a turn: a steering angle, or for a differential drive a yaw rate."""

    def __init__(self, vehicle, seed=0, place=(0.0, 0.0, 0.0)):
        self.vehicle, self.random = vehicle, random.Random(seed)
        self.x, self.y, self.yaw = place
        self.time = self.speed = self.turn = self.yaw_rate = self.sideways = self.slip = 0.0
        self._speeds, self._turns = deque(), deque()
        self._speed_goal = self._turn_goal = 0.0
        self._heard = math.inf
        self._next_reading, self._readings = 0.0, deque()
        if vehicle.tyres:
            from vehiclemodels.parameters_vehicle2 import parameters_vehicle2

            self._bmw = parameters_vehicle2()

    def command(self, speed, turn):
        vehicle, self._heard = self.vehicle, self.time
        speed = speed if abs(speed) >= vehicle.least_speed else 0.0
        self._speeds.append((self.time + vehicle.speed_delay, speed))
        self._turns.append((self.time + vehicle.steer_delay, turn))

    def advance(self):
        """One step on. Returns the odometry that arrives, with velocities in its own frame."""
        vehicle = self.vehicle
        if self.time - self._heard >= vehicle.driver_timeout:
            self.command(0.0, 0.0)
            self._heard = math.inf
        while self._speeds and self._speeds[0][0] < self.time + STEP / 2:
            self._speed_goal = self._speeds.popleft()[1]
        while self._turns and self._turns[0][0] < self.time + STEP / 2:
            self._turn_goal = self._turns.popleft()[1]
        most = vehicle.lock or vehicle.max_yaw_rate
        turning = (within(self._turn_goal, -most, most) - self.turn) / vehicle.steer_lag
        turning = within(turning, -vehicle.max_steer_rate, vehicle.max_steer_rate)
        accel = self.acceleration(self._speed_goal)
        if vehicle.tyres and self.speed > 0.5:
            self._slide(turning, accel)
        else:
            self._roll()
        self.speed += accel * STEP
        self.turn += turning * STEP
        self.time += STEP
        return self._odometry()

    def acceleration(self, goal):
        vehicle = self.vehicle
        wanted = (goal - self.speed) / vehicle.speed_lag
        return within(wanted, -vehicle.max_decel, vehicle.max_accel)

    def _roll(self):
        wheelbase = self.vehicle.wheelbase
        self.yaw_rate = self.speed * math.tan(self.turn) / wheelbase if wheelbase else self.turn
        self.sideways = 0.0
        self.slip = self.vehicle.pose_x * self.yaw_rate / max(self.speed, 1e-6)
        self._move()

    def _slide(self, turning, accel):
        from vehiclemodels.vehicle_dynamics_st import vehicle_dynamics_st

        state = [0.0, 0.0, self.turn, self.speed, self.yaw, self.yaw_rate, self.slip]
        *_, spin, slipping = vehicle_dynamics_st(state, [turning, accel], self._bmw)
        self.sideways = self.speed * math.sin(self.slip) - self._bmw.b * self.yaw_rate
        self._move()
        self.yaw_rate += spin * STEP
        self.slip += slipping * STEP

    def _move(self):
        midway = self.yaw + self.yaw_rate * STEP / 2
        cos, sin = math.cos(midway), math.sin(midway)
        self.x += (self.speed * cos - self.sideways * sin) * STEP
        self.y += (self.speed * sin + self.sideways * cos) * STEP
        self.yaw += self.yaw_rate * STEP

    def _odometry(self):
        vehicle, gauss, uniform = self.vehicle, self.random.gauss, self.random.uniform
        if self.time >= self._next_reading:
            self._next_reading += uniform(0.8, 1.2) / vehicle.odometry_rate
            reading = (
                self.time,
                self.x + vehicle.pose_x * math.cos(self.yaw) + gauss(0, vehicle.position_noise),
                self.y + vehicle.pose_x * math.sin(self.yaw) + gauss(0, vehicle.position_noise),
                self.yaw + gauss(0, vehicle.yaw_noise),
                self.speed + gauss(0, vehicle.speed_noise),
                self.sideways + vehicle.pose_x * self.yaw_rate,
                self.yaw_rate + gauss(0, vehicle.yaw_noise),
            )
            self._readings.append((self.time + vehicle.odometry_age * uniform(0.9, 1.05), reading))
        if self._readings and self._readings[0][0] <= self.time + STEP / 2:
            return self._readings.popleft()[1]
        return None


def manual_drive(vehicle):
    """By name, each part of the drive as legs of (seconds, speed, turn).

    A pair of speeds is a ramp, and None is silence.
    """
    top = vehicle.top_speed
    slow, crawl = max(top / 4, 1.6 * vehicle.least_speed), max(top / 10, 1.5 * vehicle.least_speed)
    rise, fall = top / vehicle.max_accel + 1.5, top / vehicle.max_decel + 1.5
    sides = (1, -1, 1, -1, 0.4, -0.4, 0.4, -0.4, 0.4, -0.4)
    up = 2 * top / vehicle.max_accel, (0.0, top), 0.0
    down = 2 * top / vehicle.max_decel, (top, 0.0), 0.0
    if vehicle.wheelbase:
        gentle = min(vehicle.lock / 3, 2.5 * vehicle.wheelbase / top**2)
        throw = 2 * vehicle.lock / vehicle.max_steer_rate + 1.5
        limit = [(throw, slow, side * vehicle.lock) for side in (1, -1, 1, -1)]
    else:
        gentle = vehicle.max_yaw_rate / 3
        limit = [(2, 0.0, share * vehicle.max_yaw_rate) for share in (0.5, 1.5, -0.5, -1.5)]
    return {
        "stand": [(3, 0.0, 0.0)],
        "creep": [(10, (0.0, crawl), 0.0), (2, 0.0, 0.0)],
        "stops": [(rise, top, 0.0), (fall, 0.0, 0.0)] * 3,
        "ramps": [up, (1, top, 0.0), down, (1, 0.0, 0.0)] * 2,
        "weave": [(2, speed, side * gentle) for speed in (top, top / 2) for side in sides],
        "limit": limit,
        "silence": [(2, slow, 0.0), (3, None, 0.0)] * 2 + [(2, 0.0, 0.0)],
    }


def legs_of(vehicle, *parts):
    drive = manual_drive(vehicle)
    return [leg for part in parts or drive for leg in drive[part]]


def drive(driver, legs, command_rate=25):
    """The commands as (time, speed, turn), and the odometry as (time of arrival, reading)."""
    commands, odometry, due = [], [], 0.0
    for seconds, speed, turn in legs:
        begin = driver.time
        while (share := (driver.time - begin) / seconds) < 1:
            if speed is not None and driver.time >= due:
                due = driver.time + driver.random.uniform(0.9, 1.1) / command_rate
                low, high = speed if isinstance(speed, tuple) else (speed, speed)
                commands.append((driver.time, low + share * (high - low), turn))
                driver.command(*commands[-1][1:])
            if reading := driver.advance():
                odometry.append((driver.time, reading))
    return commands, odometry


@cache
def manual_recording(vehicle, seed=0, *parts):
    return drive(Driver(vehicle, seed), legs_of(vehicle, *parts))
