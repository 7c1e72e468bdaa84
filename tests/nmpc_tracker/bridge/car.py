"""A car with a speed loop and a steering servo. It shares no code with the product."""

import math
import random
from collections import deque
from dataclasses import dataclass

STEP = 0.005
COMMAND_TIMEOUT = 0.1
SERVO_LAG = 0.05


@dataclass(kw_only=True)
class Car:
    x: float
    y: float
    yaw: float
    wheelbase: float
    lag: float
    max_accel: float
    max_decel: float
    max_steer_rate: float
    noise: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Of position, yaw and speed."""
    sensor: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Its pose from the rear axle."""
    steering_error: float = 0.0
    servo_lag: float = SERVO_LAG
    servo_delay: float = 0.0
    least_speed: float = 0.0
    gain: float = 1.0
    timeout: float = COMMAND_TIMEOUT
    speed: float = 0.0
    steer: float = 0.0

    def __post_init__(self):
        self._random = random.Random(1)
        self._wanted_speed = self._wanted_steer = self._silence = self._time = 0.0
        self._steers = deque()

    def command(self, speed, steer):
        self._wanted_speed = self.gain * speed if speed >= self.least_speed else 0.0
        self._steers.append((self._time + self.servo_delay, steer))
        self._silence = 0.0

    def command_twist(self, speed, yaw_rate):
        steer = math.atan(yaw_rate * self.wheelbase / speed) if speed else self._wanted_steer
        self.command(speed, steer)

    def drive(self, seconds):
        count = max(math.ceil(seconds / STEP), 1)
        for _ in range(count):
            self._step(seconds / count)

    def _step(self, step):
        while self._steers and self._steers[0][0] <= self._time + 1e-9:
            self._wanted_steer = self._steers.popleft()[1]
        self._silence += step
        self._time += step
        wanted = self._wanted_speed if self._silence < self.timeout else 0.0
        accel = min(max((wanted - self.speed) / self.lag, -self.max_decel), self.max_accel)
        turning = (self._wanted_steer + self.steering_error - self.steer) / self.servo_lag
        self.steer += min(max(turning, -self.max_steer_rate), self.max_steer_rate) * step
        distance = (self.speed + accel * step / 2) * step
        turn = distance * math.tan(self.steer) / self.wheelbase
        self.x += distance * math.cos(self.yaw + turn / 2)
        self.y += distance * math.sin(self.yaw + turn / 2)
        self.yaw += turn
        self.speed += accel * step

    def odometry(self):
        """The sensor's x, y and quaternion (w first), and its velocities in its own frame."""
        ahead, left, turned = self.sensor
        position, yaw, speed = self.noise
        gauss = self._random.gauss
        heading = complex(math.cos(self.yaw), math.sin(self.yaw))
        place = complex(self.x, self.y) + heading * complex(ahead, left)
        yaw_rate = self.speed * math.tan(self.steer) / self.wheelbase
        velocity = self.speed + gauss(0, speed) + 1j * yaw_rate * complex(ahead, left)
        velocity /= complex(math.cos(turned), math.sin(turned))
        half = (self.yaw + turned + gauss(0, yaw)) / 2
        return (
            place.real + gauss(0, position),
            place.imag + gauss(0, position),
            (math.cos(half), 0.0, 0.0, math.sin(half)),
            velocity.real,
            velocity.imag,
            yaw_rate + gauss(0, yaw),
        )
