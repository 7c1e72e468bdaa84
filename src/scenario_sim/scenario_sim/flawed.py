"""A vehicle that is not the controller's model: late and lagging steering, a dead band, tyres that
slip, and old odometry. Like a bridge, it keeps set points that integrate the controls."""

import cmath
import math
from collections import deque
from collections.abc import Sequence

from intersection_analysis.verdict.judge import SUBSTEPS
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.speed_limits import speed_set_point
from intersection_scenarios import Vehicle

_STEP = CONTROL_PERIOD / SUBSTEPS
_GRAVITY = 9.81


def is_flawed(vehicle: Vehicle) -> bool:
    spec = vehicle.trip.spec
    return bool(spec.steers_slowly or spec.least_speed or vehicle.tyres)


class FlawedVehicle:
    """States are x, y, yaw, speed and steering angle."""

    def __init__(self, vehicle: Vehicle, state: Sequence[float]) -> None:
        self._spec, self._tyres = spec, _ = vehicle.trip.spec, vehicle.tyres
        x, y, yaw, speed, steer = state
        self._yaw_rate, self._sideways = speed * math.tan(steer) / spec.wheelbase, 0.0
        self.steer_set_point, self._integral, self._speed_set_point = steer, speed, speed
        self._commands = deque([steer], maxlen=math.ceil(spec.steer_delay / _STEP) + 2)
        # One that starts on the move has come straight from behind.
        count = math.ceil(spec.odometry_age / _STEP) + 2
        before = (complex(x, y) - cmath.rect(speed * _STEP * k, yaw) for k in range(count))
        self._past = deque(([z.real, z.imag, yaw, speed, steer] for z in before), maxlen=count)
        self.lateral_accels: list[float] = []
        """At the beginning and after each substep of the last period."""

    @property
    def settling_speed(self) -> float:
        return self._speed_set_point

    def sensed(self) -> list[float]:
        """The state of `odometry_age` ago."""
        steps, share = divmod(self._spec.odometry_age / _STEP, 1)
        newer, older = self._past[int(steps)], self._past[int(steps) + 1]
        return [a + share * (b - a) for a, b in zip(newer, older, strict=True)]

    def drive(self, accel: float, steer_rate: float, forced: float = 0.0) -> list[list[float]]:
        """The states at the beginning of one control period, and after each of its substeps.

        `forced` is a deceleration that no actuator has a say in.
        """
        states = [self._past[0]]
        self.lateral_accels = [states[0][3] * self._yaw_rate]
        for _ in range(SUBSTEPS):
            x, y, yaw, speed, steer = states[-1]
            if forced == math.inf:
                speed = self._yaw_rate = 0.0
            new_speed = self._forced_speed(speed, forced) if forced else self._speed(speed, accel)
            new_steer = self._steer(steer, steer_rate)
            mean, yaw_rate = (speed + new_speed) / 2, self._yaw_rate
            self._turn(new_speed, new_steer)
            turn = (yaw_rate + self._yaw_rate) / 2 * _STEP
            moved = complex(mean, self._sideways) * cmath.rect(_STEP, yaw + turn / 2)
            states.append([x + moved.real, y + moved.imag, yaw + turn, new_speed, new_steer])
            self._past.appendleft(states[-1])
            self.lateral_accels.append(new_speed * self._yaw_rate)
        return states

    def _speed(self, speed: float, accel: float) -> float:
        spec, before = self._spec, self._speed_set_point
        self._integral = max(self._integral + accel * _STEP, 0.0)
        after = self._speed_set_point = speed_set_point(spec, self._integral, accel)
        if not after:
            self._integral = 0.0
        change = _following(speed, before, after, spec.actuator_lag) - speed
        most = spec.max_decel * _STEP
        # Friction ends what a lag alone never would.
        if not after and speed + change <= most / 20:
            change = -speed
        return speed + min(max(change, -most), spec.max_accel * _STEP)

    def _forced_speed(self, speed: float, decel: float) -> float:
        """The set point comes down with it, or the vehicle would leap when it comes free."""
        speed = max(speed - decel * _STEP, 0.0)
        braked = max(self._integral - self._spec.max_decel * _STEP, 0.0)
        self._integral = self._speed_set_point = min(braked, speed)
        return speed

    def _steer(self, steer: float, rate: float) -> float:
        spec, commands = self._spec, self._commands
        wanted = self.steer_set_point + rate * _STEP
        self.steer_set_point = min(max(wanted, -spec.max_steer), spec.max_steer)
        before = self._delayed_command()
        commands.appendleft(self.steer_set_point)
        change = _following(steer, before, self._delayed_command(), spec.steer_lag) - steer
        most = spec.max_steer_rate * _STEP
        return steer + min(max(change, -most), most)

    def _delayed_command(self) -> float:
        steps, share = divmod(self._spec.steer_delay / _STEP, 1)
        last = len(self._commands) - 1
        newer, older = (self._commands[min(int(steps) + k, last)] for k in (0, 1))
        return newer + share * (older - newer)

    def _turn(self, speed: float, steer: float) -> None:
        """A single track on linear tyres, with its mass shared by the two axles.

        The step is implicit, as the model is stiff at a crawl, where it becomes the bicycle.
        """
        wheelbase, rolling = self._spec.wheelbase, speed * math.tan(steer)
        if not self._tyres:
            self._yaw_rate = rolling / wheelbase
            return
        front, rear = (_GRAVITY * _STEP * each for each in (self._tyres.front, self._tyres.rear))
        # Each axle's speed to the side: the tyres pull it back, and the turn throws it outward.
        thrown = speed * self._yaw_rate * _STEP
        at_front = self._sideways + self._yaw_rate * wheelbase - thrown
        at_front = (speed * at_front + front * rolling) / (speed + front)
        self._sideways = speed * (self._sideways - thrown) / (speed + rear)
        self._yaw_rate = (at_front - self._sideways) / wheelbase


def _following(value: float, before: float, after: float, lag: float) -> float:
    """After one substep behind a set point that ramps from `before` to `after`."""
    if not lag:
        return after
    trail = (after - before) / _STEP * lag
    return after - trail + (value - before + trail) * math.exp(-_STEP / lag)
