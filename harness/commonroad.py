"""CommonRoad's three measured cars behind a slow driver: a plant that this project did not write.

The motion is that of `commonroad-vehicle-models` (Althoff and Würsching, BSD licence): its single
track with tyres and load transfer. Only the speed loop and the steering rack are added here.
"""

import cmath
import math
import random
from collections import deque
from functools import cache

from vehiclemodels.vehicle_dynamics_st import vehicle_dynamics_st
from vehiclemodels.vehicle_parameters import setup_vehicle_parameters

from nmpc_tracker.bridge import Odometry

CARS = {"ford_escort": 1, "bmw_320i": 2, "vw_vanagon": 3}
SPEED_LAG, MAX_ACCEL, MAX_DECEL = 0.25, 2.5, 4.0
NOISE = {"position_noise": 0.01, "yaw_noise": 0.002, "speed_noise": 0.01}
_STIFFNESS = 250.0  # m/s^2: the model is stable in steps of up to the speed over this
_LONGEST_STEP = 0.005


@cache
def parameters(name):
    return setup_vehicle_parameters(vehicle_id=CARS[name])


def figures(name):
    """What its owner would tell the bridge, but for the steering's lag and delay."""
    car = parameters(name)
    wheelbase = car.a + car.b
    return NOISE | {
        "length": car.l,
        "width": car.w,
        "wheelbase": wheelbase,
        "rear_overhang": (car.l - wheelbase) / 2,
        "max_speed": 50 / 3.6,
        "max_accel": MAX_ACCEL,
        "max_decel": MAX_DECEL,
        "max_steer_deg": 35.0,
        "max_steer_rate": car.steering.v_max,
        "max_lateral_accel": 3.0,
        "actuator_lag": SPEED_LAG,
    }


class CommonRoadCar:
    """Poses are the rear axle's. The model's own are those of the centre of gravity."""

    def __init__(self, name, pose, steer_lag, steer_delay, seed=0):
        self._car, self._lag, self._delay = parameters(name), steer_lag, steer_delay
        centre = complex(*pose[:2]) + cmath.rect(self._car.b, pose[2])
        # x, y, steering angle, speed, yaw, yaw rate and slip angle.
        self._state = [centre.real, centre.imag, 0.0, 0.0, pose[2], 0.0, 0.0]
        self._time = self._wanted_speed = self._wanted_steer = 0.0
        self._steerings = deque()
        self._noise = random.Random(f"{name} {seed}").gauss

    @property
    def pose(self):
        x, y, _, _, yaw = self._state[:5]
        return x - self._car.b * math.cos(yaw), y - self._car.b * math.sin(yaw), yaw

    @property
    def speed(self):
        return self._state[3] * math.cos(self._state[6])

    def command(self, speed, steer):
        self._wanted_speed = speed
        self._steerings.append((self._time + self._delay, steer))

    def drive(self, seconds):
        end = self._time + seconds
        while self._time < end - 1e-9:
            while self._steerings and self._steerings[0][0] <= self._time + 1e-9:
                self._wanted_steer = self._steerings.popleft()[1]
            steer, speed = self._state[2:4]
            step = min(_LONGEST_STEP, end - self._time)
            # Under 0.1 m/s the model is kinematic, and no longer stiff.
            step = min(step, speed / _STIFFNESS) if speed >= 0.1 else step
            accel = min(max((self._wanted_speed - speed) / SPEED_LAG, -MAX_DECEL), MAX_ACCEL)
            inputs = [(self._wanted_steer - steer) / self._lag, accel]
            rates = vehicle_dynamics_st(self._state, inputs, self._car)
            self._state = [a + step * b for a, b in zip(self._state, rates, strict=True)]
            self._time += step

    def odometry(self, now):
        (x, y, yaw), noise = self.pose, self._noise
        half = noise(yaw, NOISE["yaw_noise"]) / 2
        return Odometry(
            now,
            noise(x, NOISE["position_noise"]),
            noise(y, NOISE["position_noise"]),
            (math.cos(half), 0.0, 0.0, math.sin(half)),
            noise(self.speed, NOISE["speed_noise"]),
            0.0,
            self._state[5],
        )
