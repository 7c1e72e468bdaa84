"""The states that the NMPC tracks: the plan's speeds, within the curves and the clearance."""

import math
from functools import lru_cache
from typing import Final

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.lookup import Curve
from intersection_core.path import Path
from intersection_core.speed_limits import (
    gentle_braking,
    planned_stopping_distance,
    speed_limits,
    stoppable_speed,
)
from intersection_core.stretch import Stretch
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.openings import Barriers
from nmpc_tracker.schedule import Schedule
from nmpc_tracker.solvers.problem import HORIZON

_CATCH_UP: Final = 1.0  # m/s of extra speed for each metre behind the plan
_NEAR_ENOUGH: Final = contract.STOP_TOLERANCE / 4  # for a car
_STOP_SAMPLES: Final = 12
# seconds by which a clearance may trail the plan and still count as keeping up
_BEHIND_PLAN: Final = 0.2
_SPARE_TIME: Final = 0.05  # seconds after a barrier falls, so that the last check seldom has to act


def room_as_good_as(barriers: Barriers, spec: VehicleSpec, speed: float) -> float:
    """The room to a fixed stop that would allow the same speed after this step as the barriers."""
    braking = contract.PLANNED_BRAKING * spec.max_decel
    reaction, step = contract.REFERENCE_REACTION + spec.driver_timeout, speed * CONTROL_PERIOD
    late, allowed = _SPARE_TIME + spec.driver_timeout - CONTROL_PERIOD, math.inf
    for barrier in range(barriers.count):
        room = max(barriers.room(barrier) - step, 0.0)
        seconds = max(barriers.seconds(barrier) + late, 1e-9)
        # For so long it brakes: until it stops at the barrier, or until that falls.
        braked = min(
            max(seconds - reaction, 0.0), stoppable_speed(room, braking, reaction) / braking
        )
        passing = (room + braking / 2 * braked * braked) / min(seconds, reaction + braked)
        allowed = min(allowed, passing)
    return step + allowed * (reaction + allowed / (2 * braking))


class Reference:
    """It starts from where the vehicle is, so a late vehicle never chases a far-off point."""

    def __init__(self, trip: Trip) -> None:
        self._trip = trip
        self._samples_per_metre = (len(trip.path.progress) - 1) / trip.path.length
        self._curve, self._steer = _steering(trip.path, trip.spec.wheelbase)
        self._mistiming, self._highest = 0.0, math.inf
        self._limits = _limits(trip.path, trip.spec, trip.stretches, 0.0, math.inf)
        self._longest_stop = planned_stopping_distance(trip.spec.max_speed, trip.spec)
        self._plan: Schedule | None = None
        self._moving_stop = self._wait_at = self._heedful_speed = math.inf

    @property
    def has_plan(self) -> bool:
        return self._plan is not None

    def follow(self, schedule: tuple[Floats, Floats] | None) -> None:
        """Times and progress; or None, to forget the plan."""
        self._plan = None if schedule is None else Schedule(*schedule)

    def slow_for(self, mistiming: float, highest: float) -> None:
        """Keep under `highest`, and allow in curves for steering that is so much more mistimed."""
        if mistiming != self._mistiming or highest != self._highest:
            trip, self._mistiming, self._highest = self._trip, mistiming, highest
            self._limits = _limits(trip.path, trip.spec, trip.stretches, mistiming, highest)

    def heed(self, moving_stop: float, wait_at: float, highest: float) -> None:
        """A stop that goes along with the vehicle, one to brake gently for, and a top speed."""
        self._moving_stop, self._wait_at = moving_stop, wait_at
        self._heedful_speed = highest if highest >= self._trip.spec.creep_speed else 0.0

    def speeds(
        self,
        time: float,
        progress: float,
        speed: float,
        lagging: float,
        stop: float,
        last_stop: float,
    ) -> tuple[list[float], list[float]]:
        """Progress and speed at each step of the horizon, able to halt at `stop`.

        `speed` is the one at which the vehicle will settle, which is `lagging` more than it has.

        While the clearance keeps up with the plan, it is expected to go on doing so, and after the
        first step only `last_stop` counts. Otherwise the NMPC would brake for a line that is about
        to move, and followers would keep half a second more than they need.
        """
        spec, limits, per_metre = self._trip.spec, self._limits, self._samples_per_metre
        # A command shows this much later in the states, so it follows the plan from there on.
        lead = spec.actuator_lag + spec.odometry_age
        ahead_of_plan = lead * (speed - lagging)
        if self._plan is None:
            stop, planned = -math.inf, [0.0] * (HORIZON + 1)
        else:
            planned = self._plan.over_horizon(time + lead, ahead_of_plan)
        finished, last = self._trip.goal - 1e-6 - ahead_of_plan, len(limits) - 1
        braking = contract.PLANNED_BRAKING * spec.max_decel
        faster, slower = spec.max_accel * CONTROL_PERIOD, spec.max_decel * CONTROL_PERIOD
        planned_speed = (planned[1] - planned[0]) / CONTROL_PERIOD
        gaining = max(planned[2] - 2 * planned[1] + planned[0], 0.0) / CONTROL_PERIOD**2
        earlier = max(planned_speed - _BEHIND_PLAN * gaining, 0.0)
        reaction = contract.REFERENCE_REACTION + spec.driver_timeout
        needed = earlier * (reaction + earlier / (2 * braking)) - _BEHIND_PLAN * planned_speed
        least, near_enough = spec.creep_speed, _NEAR_ENOUGH * spec.scale
        later_stop = last_stop if stop >= max(planned[1] + needed, progress) else stop
        highest = min(self._heedful_speed, self._speed_for_moving_stop(progress, speed))
        gently = 0.0
        if self._wait_at < math.inf:
            room = max(self._wait_at - progress - speed * (CONTROL_PERIOD + reaction), near_enough)
            gently = max(gentle_braking(spec), speed * speed / (2 * room))
        places, speeds = [progress], [speed]
        for k in range(HORIZON):
            due, next_due = planned[k], planned[k + 1]
            ahead = progress + speed * CONTROL_PERIOD
            room, wanted, stop = stop - ahead, 0.0, later_stop
            if room > near_enough and highest > 0:
                sample = int(ahead * per_metre)
                wanted = limits[0 if sample < 0 else last if sample > last else sample]
                if next_due < finished:
                    pace = (next_due - due) / CONTROL_PERIOD + _CATCH_UP * (due - progress)
                    if wanted > pace:
                        wanted = pace if pace > least / 2 else 0.0
                if room < self._longest_stop:
                    stoppable = stoppable_speed(room, braking, reaction)
                    if wanted > stoppable:
                        wanted = stoppable
                if wanted > highest:
                    wanted = highest
                if gently:
                    wanted = min(wanted, stoppable_speed(self._wait_at - ahead, gently, reaction))
                if wanted > speed + faster:
                    wanted = speed + faster
                if 0 < wanted < least:
                    wanted = least if speed or room > spec.least_step + near_enough else 0.0
            if wanted < speed - slower:
                wanted = speed - slower
            progress += (speed + wanted) * (CONTROL_PERIOD / 2)
            speed = wanted
            places.append(progress)
            speeds.append(speed)
        return places, speeds

    def _speed_for_moving_stop(self, progress: float, speed: float) -> float:
        if self._moving_stop == math.inf:
            return math.inf
        spec, room = self._trip.spec, self._moving_stop - progress - speed * CONTROL_PERIOD
        if room <= _NEAR_ENOUGH * spec.scale + spec.least_step:
            return 0.0
        reaction = contract.REFERENCE_REACTION + spec.driver_timeout
        return stoppable_speed(room, contract.PLANNED_BRAKING * spec.max_decel, reaction)

    def states(self, places: list[float], speeds: list[float], x: float, y: float) -> list[float]:
        """The five states at each step in turn, with (x, y) as the origin. Yaw does not wrap."""
        states = [0.0] * (5 * len(places))
        for k, progress in enumerate(places):
            on_x, on_y, yaw, steer = self._curve.place(progress)
            states[5 * k], states[5 * k + 1], states[5 * k + 2] = on_x - x, on_y - y, yaw
            states[5 * k + 3], states[5 * k + 4] = speeds[k], steer
        return states

    def stop_steering(self, progress: float, distance: float) -> tuple[tuple[float, ...], float]:
        """Steering angles that keep to the path over `distance`, and their spacing."""
        first = min(max(round(progress * self._samples_per_metre), 0), len(self._steer) - 1)
        stride = int(distance * self._samples_per_metre / _STOP_SAMPLES) + 1
        angles = self._steer[first : first + _STOP_SAMPLES * stride + 1 : stride]
        return angles, stride / self._samples_per_metre


@lru_cache(maxsize=64)
def _steering(path: Path, wheelbase: float) -> tuple[Curve, tuple[float, ...]]:
    """The path with the steering angle as its bend, and that angle at evenly spaced places."""
    steer = np.arctan(wheelbase * path.curvature)
    curve = Curve(np.column_stack([path.progress, path.points, path.yaw, steer]))
    return curve, tuple(np.interp(_evenly_along(path), path.progress, steer).tolist())


@lru_cache(maxsize=64)
def _limits(
    path: Path, spec: VehicleSpec, stretches: tuple[Stretch, ...], mistiming: float, highest: float
) -> list[float]:
    """At the end of each even piece of the path, so that a lookup is an index."""
    limits, even = speed_limits(path, spec, stretches, mistiming), _evenly_along(path)
    return list(np.interp(even + even[1], path.progress, limits.clip(max=highest)).tolist())


def _evenly_along(path: Path) -> Floats:
    return np.linspace(0.0, path.length, len(path.progress))
