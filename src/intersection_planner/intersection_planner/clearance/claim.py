"""The part of one trip's path that is reserved for its vehicle."""

import math
from typing import Final

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus, VehicleState, Whereabouts
from intersection_core.progress import ProgressMeter, StrayWatch
from intersection_core.speed_limits import (
    planned_stopping_distance,
    speed_limit_table,
    unstoppable_to,
)
from intersection_core.trip import Trip
from intersection_planner.clearance.sure_way import SureWay

LONGEST_ROUND_TRIP: Final = 2.0
"""Seconds that a grant will cover."""

# seconds; the NMPC starts to brake for a clearance that is nearer than this
_LOOK_AHEAD: Final = 1.2
_ROUNDING: Final = 0.01  # metres
_LONGEST_SKEW: Final = 0.55  # seconds between a state and a status that can still be compared


class Claim:
    """It runs from `progress` to `granted`. Until both are known, the states stand in for them."""

    def __init__(self, trip: Trip, margin: float, meter: ProgressMeter | None = None) -> None:
        self.trip, self._margin = trip, margin
        self.measured, self.speed = trip.start, 0.0
        self.fastest = 0.0
        """Its speed, or the higher one that it has been told to reach."""
        self.astray = False
        self.progress = -math.inf
        """How far the vehicle has surely come. It never falls."""
        self.granted = -math.inf
        self.sure_way = SureWay()
        self.in_order = False
        """Whether the passing order keeps others out of it. If not, the ground itself does."""
        self._meter, self._strays = meter or ProgressMeter(trip), StrayWatch(trip.spec)
        self._time = math.nan
        self._limits = speed_limit_table(trip.path, trip.spec, trip.stretches)
        self.exit = trip.path.pose(trip.goal)[:2] if trip.leaves else (math.inf, math.inf)
        """Where it leaves the map."""

    @property
    def start(self) -> float:
        """Where a plan takes the vehicle to be. Rounding must not move it off a disc's edge."""
        surely = self.measured - self.trip.spec.allowance
        if self.progress > -math.inf:
            surely = self.progress
        return self.trip.start if abs(surely - self.trip.start) < 1e-3 else surely

    @property
    def sure(self) -> float:
        """How far the vehicle is sure to come."""
        return max(self.progress, self.sure_way.end)

    @property
    def end(self) -> float:
        """How far the vehicle may get whatever it is told from now on."""
        if self.granted > -math.inf:
            return self.granted
        return unstoppable_to(self.trip.spec, self.measured, self.fastest)

    @property
    def has_spare_grant(self) -> bool:
        return self.granted > self.measured + 2 * self.trip.spec.slack

    @property
    def can_shrink(self) -> bool:
        """Whether it stands, with ground to hand back. One noisy pose may have set its end."""
        spec = self.trip.spec
        spare = self.granted - self.measured - spec.allowance
        return self.speed <= spec.rest_speed and spare > _ROUNDING

    def speed_limit_at(self, progress: float) -> float:
        return self._limits.value(1, progress)

    def measure(self, state: VehicleState) -> None:
        fix = self._meter.measure(state)
        self.measured, self.speed, self._time = fix.progress, max(state.speed, 0.0), state.time
        self.fastest = state.fastest
        self.astray = self._strays.is_astray(fix, self._margin)

    def covers(self, progress: float, may_be_old: bool = False) -> bool:
        tolerance = self.trip.spec.pose_tolerance(self._margin)
        behind = progress + tolerance < self.progress and not may_be_old
        return not behind and progress - tolerance <= self.end

    def lies_ahead_of(self, progress: float) -> bool:
        """For a new visit. With no states to go by, only noise can explain a place further back."""
        return progress + self.trip.spec.allowance + _ROUNDING < self.progress

    def agrees_with(self, status: TrackerStatus) -> bool | None:
        """Whether the tracker has the vehicle where the states do. None if it cannot be told."""
        skew = self._time - status.time
        if not abs(skew) <= _LONGEST_SKEW:
            return None
        spec = self.trip.spec
        tolerance = spec.pose_tolerance(self._margin) + spec.max_decel * skew * skew
        if status.whereabouts == Whereabouts.OUTSIDE:
            skew = 0.0
        return abs(status.progress + self.speed * skew - self.measured) <= tolerance

    def holds(self, status: TrackerStatus) -> bool:
        """Whether a tracker has its vehicle on this trip, and within this claim."""
        if status.trip != self.trip.checksum:
            return False
        if not status.visit:
            return self.covers(self.measured)
        return self.covers(status.progress) and self.agrees_with(status) is not False

    def reserve(self, status: TrackerStatus) -> None:
        """Take both ends from a tracker that obeys no other planner."""
        if status.passed > -math.inf and status.visit:
            self.progress = max(self.progress, status.passed)
        elif self.astray:
            return
        else:
            self.progress = self.start
        place = max(status.progress if status.visit else -math.inf, self.measured)
        reach = unstoppable = unstoppable_to(self.trip.spec, place, self.fastest)
        if status.clearance > -math.inf:
            # One that parks stops at its goal if it can, however far its grant reaches.
            furthest = math.inf if self.trip.leaves else max(self.trip.goal, unstoppable)
            reach = min(status.clearance, furthest)
        self.granted = max(reach, self.progress)

    def cut_to(self, end: float) -> None:
        self.granted = min(self.granted, max(end, self.progress))

    def advance(self, status: TrackerStatus) -> None:
        """Free what the tracker vouches for, and the step since then if a state shows it."""
        skew = self._time - status.time
        step = min(self.speed, status.reference_speed) * CONTROL_PERIOD
        since = step if 0 < skew < 1.5 * CONTROL_PERIOD and not self.astray else 0.0
        seen = min(self.measured - self.trip.spec.allowance, status.passed + since)
        self.progress = max(self.progress, status.passed, seen)

    def wanted(self, round_trip: float) -> float:
        """A grant need only reach as far as braking and latency do."""
        trip, spec = self.trip, self.trip.spec
        lead = _LOOK_AHEAD + round_trip
        speed = min(self.speed + spec.max_accel * lead, spec.max_speed)
        travel = (self.speed + speed) / 2 * lead
        allowed = self.speed_limit_at(self.measured + travel)
        reach = travel + planned_stopping_distance(min(speed, allowed), spec) + spec.slack
        wanted = min(self.measured, trip.goal) + reach
        return wanted if trip.leaves else min(wanted, trip.goal)
