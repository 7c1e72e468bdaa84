"""Judge a run by true states: bodies touching, the guarantee's assumptions, limits and arrival.

It builds bodies from the scenario's figures, and shares no geometry with planner or tracker.
Shapely compares them after every step, and more finely within it if they may have touched.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from intersection_analysis.verdict.screening import (
    extremes,
    near_pairs,
    placed_corners,
    too_hard_slowing,
)
from intersection_analysis.verdict.survey import Place
from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.trip import Trip

SUBSTEPS = 5
_LIMITS = (
    "max_speed",
    "max_steer",
    "max_lateral_accel",
    "max_yaw_rate",
    "max_accel",
    "max_decel",
    "max_steer_rate",
)
_ROUNDING = 1e-6
_GRAZE_SAMPLES = 25  # to a substep: about a centimetre at city speed
_MILLIMETRE = 1e-3
_SIDE_SIGMAS, _NOISE_SIGMAS = 2.0, 5.0  # as docs/safety.md states them

Findings = tuple[float | None, float, float, float]


class Motion(NamedTuple):
    """What happened in one control period."""

    time: float
    """When it began."""
    on_road: Bools
    states: Floats
    """(SUBSTEPS + 1, N, 5) true states from its beginning to its end."""
    commands: Floats
    """(N, 2) as the trackers sent them; zero where none was in force."""
    lateral_accels: Floats | None = None
    """(SUBSTEPS + 1, N), if tyres may slip. Otherwise speed and steering angle tell them."""


def _corners(trip: Trip) -> list[tuple[float, float]]:
    """From the rear axle, ahead and to the left."""
    spec = trip.spec
    rear, front, side = -spec.rear_overhang, spec.length - spec.rear_overhang, spec.width / 2
    return [(rear, -side), (front, -side), (front, side), (rear, side)]


def _parking_tolerances(trip: Trip, to_scale: bool) -> tuple[float, float]:
    """How near its goal and how slow a vehicle must be, as docs/control.md states them."""
    spec = trip.spec
    size, least = min(spec.length / 3.0, 1.0) if to_scale else 1.0, 1.3 * spec.least_speed
    shortest_move = least * (0.2 + spec.driver_timeout + least / (2 * spec.max_decel))
    near = 0.1 * size + shortest_move + 4 * _NOISE_SIGMAS * spec.position_noise
    return near, 0.05 * math.sqrt(size)


def _travel(points: Floats) -> Floats:
    return np.asarray(np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T).cumsum())


def _least_gaps(corners: Floats, first: Ints, second: Ints) -> Floats:
    bodies = shapely.polygons(corners[:, [first, second]])
    return np.asarray(shapely.distance(bodies[:, 0], bodies[:, 1]).min(axis=0))


class Judge:
    """`measured` says that the states are not true ones, so that their noise is allowed for.

    Unless `to_scale`, a small vehicle may park as far from its goal as a car.
    """

    def __init__(
        self,
        trips: Sequence[Trip],
        margin: float = 0.3,
        measured: bool = False,
        to_scale: bool = True,
    ) -> None:
        self._to_scale = to_scale
        self._trips, self._margin, self._measured = list(trips), margin, measured
        self.grants = [math.inf] * len(trips)
        """The progress that each may not pass, as far as is known."""
        self.stray = [0.0] * len(trips)
        """The furthest that a corner has been outside the body as its path would place it."""
        self.least_gap = np.full(len(trips), np.inf)
        self._speed_lost = np.zeros(len(trips))
        """How much slower each is than braking at its hardest_decel could have made it."""
        self.tracking_error = [0.0] * len(trips)
        self.arrival: list[float | None] = [None] * len(trips)
        self.collisions: dict[tuple[str, str], dict[str, Any]] = {}
        self.broken_limits: dict[tuple[str, str], dict[str, Any]] = {}
        self._renumber()

    def add(self, trip: Trip) -> None:
        self._trips.append(trip)
        self.least_gap = np.append(self.least_gap, np.inf)
        self._speed_lost = np.append(self._speed_lost, 0.0)
        self.tracking_error.append(0.0)
        self.stray.append(0.0)
        self.grants.append(math.inf)
        self.arrival.append(None)
        self._renumber()

    def remove(self, k: int) -> None:
        del self._trips[k], self.tracking_error[k], self.arrival[k], self.stray[k], self.grants[k]
        self.least_gap = np.delete(self.least_gap, k)
        self._speed_lost = np.delete(self._speed_lost, k)
        self._renumber()

    def follow(self, k: int, trip: Trip) -> None:
        """The vehicle has taken another trip."""
        self._trips[k], self.arrival[k] = trip, None
        self._renumber()

    def findings(self, k: int) -> Findings:
        return self.arrival[k], self.tracking_error[k], self.least_gap[k], self.stray[k]

    def _renumber(self) -> None:
        specs = [trip.spec for trip in self._trips]
        self._outlines = np.array([_corners(trip) for trip in self._trips], dtype=float)
        self._wheelbases = np.array([spec.wheelbase for spec in specs], dtype=float)
        limits = [[getattr(spec, name) or math.inf for name in _LIMITS] + [0.0] for spec in specs]
        self._limits = np.array(limits) * (1 + _ROUNDING)
        self._hardest = np.array([spec.hardest_decel or math.inf for spec in specs], dtype=float)
        self._may_lose = np.full(len(specs), _ROUNDING)
        if self._measured:
            # Each of two speeds has its noise, and one may be a period older than its stamp.
            noises = np.array([spec.speed_noise for spec in specs])
            self._may_lose += 2 * _NOISE_SIGMAS * noises + self._hardest * CONTROL_PERIOD

    def observe(self, motion: Motion, fixes: Sequence[Place]) -> None:
        """`fixes` are the true ones at the end of the motion."""
        if not motion.on_road.any():
            return
        self._check_bodies(motion, self._poses_on_map(motion, fixes))
        self._check_limits(motion)
        self._check_slowing(motion)
        self._check_stretches(motion, fixes)
        speeds = motion.states[-1, :, 3].tolist()
        for k in np.flatnonzero(motion.on_road).tolist():
            trip, fix = self._trips[k], fixes[k]
            self.tracking_error[k] = max(self.tracking_error[k], abs(fix.lateral_error))
            self._check_reservation(k, fix, motion.time)
            if trip.leaves:
                arrived = fix.progress >= trip.goal
            else:
                near, slow = _parking_tolerances(trip, self._to_scale)
                arrived = abs(fix.progress - trip.goal) <= near and speeds[k] < slow
            if not arrived:
                self.arrival[k] = None
            elif self.arrival[k] is None:
                self.arrival[k] = round(motion.time + CONTROL_PERIOD, 6)

    def _check_reservation(self, k: int, fix: Place, time: float) -> None:
        """Every corner is within what is reserved around its place, and that within the grant."""
        spec, cos, sin = (
            self._trips[k].spec,
            math.cos(fix.heading_error),
            math.sin(fix.heading_error),
        )
        rear, front, side = -spec.rear_overhang, spec.length - spec.rear_overhang, spec.width / 2
        aside, along = -math.inf, -math.inf
        for ahead, left in _corners(self._trips[k]):
            x, y = ahead * cos - left * sin, ahead * sin + left * cos + fix.lateral_error
            aside, along = max(aside, abs(y) - side), max(along, max(x - front, rear - x))
        noise = math.hypot(spec.position_noise, spec.yaw_noise * front)
        allowed = _MILLIMETRE + _NOISE_SIGMAS * noise * self._measured
        self.stray[k] = max(self.stray[k], aside, along)
        if max(aside - _SIDE_SIGMAS * noise, along) > self._margin + allowed:
            self._note(k, "margin", max(aside, along), time)
        if fix.progress > self.grants[k] + allowed:
            self._note(k, "grant", fix.progress - self.grants[k], time)

    def _poses_on_map(self, motion: Motion, fixes: Sequence[Place]) -> Floats:
        """A vehicle that leaves is off the map from its goal on, not from the end of that step."""
        poses = motion.states[:, :, :3].copy()
        for k, (trip, fix) in enumerate(zip(self._trips, fixes, strict=True)):
            if trip.leaves and fix.progress > trip.goal and motion.on_road[k]:
                along = _travel(poses[:, k, :2])
                kept = np.minimum(along, along[-1] - (fix.progress - trip.goal))
                poses[:, k] = np.column_stack([np.interp(kept, along, c) for c in poses[:, k].T])
        return poses

    def _check_bodies(self, motion: Motion, poses: Floats) -> None:
        corners = placed_corners(poses, self._outlines)
        first, second, closing = near_pairs(corners, motion.on_road, self.least_gap)
        if not len(first):
            return
        gaps = _least_gaps(corners[-1:], first, second)
        if len(close := np.flatnonzero(gaps <= closing)):
            gaps[close] = _least_gaps(corners, first[close], second[close])
        if len(close := np.flatnonzero((gaps > 0) & (gaps <= closing / SUBSTEPS))):
            shares = np.linspace(0, 1, _GRAZE_SAMPLES)[:, None, None, None, None]
            between = np.concatenate(corners[:-1] + shares * np.diff(corners, axis=0))
            gaps[close] = _least_gaps(between, first[close], second[close])
        np.minimum.at(self.least_gap, first, gaps)
        np.minimum.at(self.least_gap, second, gaps)
        for i, j in zip(first[gaps <= 0].tolist(), second[gaps <= 0].tolist(), strict=True):
            names = self._trips[i].id, self._trips[j].id
            self.collisions.setdefault(names, {"vehicles": list(names), "time": motion.time})

    def _check_limits(self, motion: Motion) -> None:
        values = extremes(motion.states, motion.commands, self._wheelbases)
        if motion.lateral_accels is not None:
            values[:, 2] = np.abs(motion.lateral_accels).max(axis=0)
        broken = ~(values <= self._limits) & motion.on_road[:, None]
        for k, column in np.argwhere(broken).tolist() if broken.any() else ():
            self._note(k, (*_LIMITS, "reversing")[column], values[k, column], motion.time)

    def _check_slowing(self, motion: Motion) -> None:
        """The excess adds up, so that noise hides only a brief one."""
        bounds = self._hardest, self._may_lose, self._speed_lost
        decels = too_hard_slowing(motion.states, motion.on_road, *bounds, CONTROL_PERIOD / SUBSTEPS)
        for k, decel in enumerate(decels.tolist()):
            if not math.isnan(decel):
                self._note(k, "hardest_decel", decel, motion.time)

    def _check_stretches(self, motion: Motion, fixes: Sequence[Place]) -> None:
        for k, (trip, fix) in enumerate(zip(self._trips, fixes, strict=True)):
            if not (trip.stretches and motion.on_road[k]):
                continue
            speeds, along = motion.states[:, k, 3], _travel(motion.states[:, k, :2])
            along += fix.progress - along[-1]
            for start, end, limit in trip.stretches:
                if start <= along[-1] and along[0] <= end:
                    # Samples outside the stretch are moved to its ends, so none is too short.
                    worst = np.interp(along.clip(start, end), along, speeds).max()
                    if worst > limit * (1 + _ROUNDING):
                        self._note(k, "speed_limit", worst, motion.time)

    def _note(self, k: int, limit: str, value: float, time: float) -> None:
        entry: dict[str, Any] = {
            "vehicle": self._trips[k].id,
            "limit": limit,
            "time": time,
            "worst": 0.0,
        }
        entry = self.broken_limits.setdefault((self._trips[k].id, limit), entry)
        entry["worst"] = max(entry["worst"], float(value))
