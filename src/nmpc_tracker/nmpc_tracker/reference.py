"""The states that the NMPC tracks: the plan's speeds, within the curves and the clearance."""

import math
from itertools import pairwise

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.speed_limits import planned_stopping_distance, speed_limits, stoppable_speed
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.openings import Barriers
from nmpc_tracker.solvers.problem import HORIZON

_CATCH_UP = 1.0  # m/s of extra speed for each metre behind the plan
_NEAR_ENOUGH = contract.STOP_TOLERANCE / 4  # for a car
_STEPS = CONTROL_PERIOD * np.arange(HORIZON + 1)
_STOP_SAMPLES = 12
_BEHIND_PLAN = 0.2  # seconds by which a clearance may trail the plan and still count as keeping up
_SPARE_TIME = 0.05  # seconds after a barrier falls, so that the last check seldom has to act


def room_as_good_as(barriers: Barriers, spec: VehicleSpec, speed: float) -> float:
    """The room to a fixed stop that would allow the same speed after this step as the barriers."""
    braking = contract.PLANNED_BRAKING * spec.max_decel
    reaction, step = contract.REFERENCE_REACTION + spec.driver_timeout, speed * CONTROL_PERIOD
    rooms = np.maximum(barriers.rooms - step, 0.0)
    seconds = barriers.seconds + (_SPARE_TIME + spec.driver_timeout - CONTROL_PERIOD)
    seconds = np.maximum(seconds, 1e-9)
    # The speeds at which it stops at each barrier, and at which it is still braking as that falls.
    stopping = np.sqrt((braking * reaction) ** 2 + 2 * braking * rooms) - braking * reaction
    braked = np.minimum(np.maximum(seconds - reaction, 0.0), stopping / braking)
    passing = (rooms + braking / 2 * braked * braked) / np.minimum(seconds, reaction + braked)
    allowed = float(passing.min())
    return step + allowed * (reaction + allowed / (2 * braking))


class Reference:
    """It starts from where the vehicle is, so a late vehicle never chases a far-off point."""

    def __init__(self, trip: Trip) -> None:
        self._trip, path = trip, trip.path
        # Evenly spaced copies, so that a lookup is an index.
        even = np.linspace(0.0, path.length, len(path.progress))
        self._samples_per_metre = (len(even) - 1) / path.length
        self._even, self._caution = even, (math.nan, math.nan)
        self.slow_for(0.0, math.inf)
        steer = np.arctan(trip.spec.wheelbase * path.curvature)
        self._steer = tuple(np.interp(even, path.progress, steer).tolist())
        self._longest_stop = planned_stopping_distance(trip.spec.max_speed, trip.spec)
        # Straight on beyond both ends, further than any horizon reaches.
        beyond = 10 * (trip.spec.length + trip.spec.max_speed * _STEPS[-1])
        self._samples = np.concatenate([[-beyond], path.progress, [path.length + beyond]])
        poses = path.poses(self._samples)
        # Complex numbers let one interpolation serve two columns.
        self._position = poses[:, 0] + 1j * poses[:, 1]
        self._angles = poses[:, 2] + 1j * np.pad(steer, 1, mode="edge")
        self._plan: tuple[Floats, Floats] | None = None

    @property
    def has_plan(self) -> bool:
        return self._plan is not None

    def follow(self, schedule: tuple[Floats, Floats] | None) -> None:
        """Times and progress; or None, to forget the plan."""
        self._plan = schedule

    def slow_for(self, mistiming: float, highest: float) -> None:
        """Keep under `highest`, and allow in curves for steering that is so much more mistimed."""
        if (mistiming, highest) != self._caution:
            trip, even, self._caution = self._trip, self._even, (mistiming, highest)
            limits = speed_limits(trip.path, trip.spec, trip.stretches, mistiming).clip(max=highest)
            self._limits = np.interp(even + even[1], trip.path.progress, limits).tolist()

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
        if self._plan is None:
            stop = -math.inf
        spec, limits, per_metre = self._trip.spec, self._limits, self._samples_per_metre
        # A command shows this much later in the states, so it follows the plan from there on.
        lead = spec.actuator_lag + spec.odometry_age
        ahead_of_plan = lead * (speed - lagging)
        due_places = np.interp(time + lead + _STEPS, *self._plan) if self._plan else _STEPS
        planned = (due_places - ahead_of_plan if lead else due_places).tolist()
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
        places, speeds = [progress], [speed]
        # Comparisons stand in for min and max, which would double the time of this hot loop.
        for due, next_due in pairwise(planned):
            ahead = progress + speed * CONTROL_PERIOD
            room, wanted, stop = stop - ahead, 0.0, later_stop
            if room > near_enough:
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

    def states(self, places: list[float], speeds: list[float], x: float, y: float) -> Floats:
        """(HORIZON + 1, 5), with (x, y) as the origin. Yaw does not wrap."""
        at = np.array(places)
        position = np.interp(at, self._samples, self._position) - complex(x, y)
        angles = np.interp(at, self._samples, self._angles)
        states = np.empty((HORIZON + 1, 5))
        states[:, 0], states[:, 1] = position.real, position.imag
        states[:, 2], states[:, 3], states[:, 4] = angles.real, speeds, angles.imag
        return states

    def stop_steering(self, progress: float, distance: float) -> tuple[tuple[float, ...], float]:
        """Steering angles that keep to the path over `distance`, and their spacing."""
        first = min(max(round(progress * self._samples_per_metre), 0), len(self._steer) - 1)
        stride = int(distance * self._samples_per_metre / _STOP_SAMPLES) + 1
        angles = self._steer[first : first + _STOP_SAMPLES * stride + 1 : stride]
        return angles, stride / self._samples_per_metre
