"""What the planner knows of one vehicle, and what it has promised it."""

import math

import numpy as np

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus, VehicleState
from intersection_core.progress import ProgressMeter
from intersection_core.speed_limits import planned_stopping_distance
from intersection_core.trip import Trip
from intersection_planner.planning import unstoppable_to

_LOOK_AHEAD = 1.2  # seconds; the NMPC starts to brake for a clearance that is nearer than this
_LONGEST_ROUND_TRIP = 2.0  # seconds that a grant will cover
_ROUND_TRIP_MEMORY = 0.98
_SILENCE = round(2.0 / CONTROL_PERIOD)


class Record:
    def __init__(self, trip: Trip, margin: float) -> None:
        self.trip, self._margin = trip, margin
        self.state: VehicleState | None = None
        self.measured = trip.start
        self.progress = -math.inf
        """How far it has surely come. It never falls, and an astray vehicle adds nothing."""
        self.astray = False
        self.granted = -math.inf
        self.answered = False
        """Its tracker has heard this planner, obeys no earlier one, and has told us its grant."""
        self.recalled_from: int | None = None
        self.handed_back = False
        self.round_trip = CONTROL_PERIOD
        self.silent_steps = 0
        self._meter = ProgressMeter(trip)
        self._status_sequence = 0

    @property
    def speed(self) -> float:
        return max(self.state.speed, 0.0) if self.state and not self.left else 0.0

    @property
    def left(self) -> bool:
        return self.progress == math.inf

    @property
    def silent(self) -> bool:
        return self.silent_steps > _SILENCE and not self.left

    @property
    def start(self) -> float:
        """Where a first plan takes it to be. Rounding must not move it off a disc's edge."""
        if self.left:
            return self.trip.goal
        surely = self.measured - self.trip.spec.allowance
        if abs(surely - self.trip.start) < 1e-3:
            return self.trip.start
        return min(max(surely, 0.0), self.trip.goal)

    @property
    def committed(self) -> float:
        """How far it may get whatever the planner says from now on."""
        if self.granted > -math.inf:
            return self.granted
        return unstoppable_to(self.trip, self.measured, self.speed)

    def observe(self, state: VehicleState) -> None:
        if self.left or (self.state and state.time < self.state.time):
            return
        self.state, self.silent_steps = state, 0
        if state.left:
            self.progress, self.astray, self.answered = math.inf, False, True
            return
        fix = self._meter.measure(state)
        self.measured = fix.progress
        self.astray = self.trip.spec.is_astray(fix.lateral_error, fix.heading_error, self._margin)
        if not self.astray:
            self.progress = max(self.progress, fix.progress - self.trip.spec.allowance)
        if -math.inf < self.granted < self.progress - self.trip.spec.slack:
            # Its brakes are not what it declared. Count with where it can really get to.
            self.granted = unstoppable_to(self.trip, self.measured, self.speed)

    def hear(self, status: TrackerStatus, sequence: int) -> None:
        """Take in a status of this planner's epoch. `sequence` is that of the newest clearance."""
        if status.sequence < self._status_sequence or math.isnan(status.clearance):
            return
        self._status_sequence = status.sequence
        age = (sequence - status.sequence + 1) * CONTROL_PERIOD
        self.round_trip = min(max(age, _ROUND_TRIP_MEMORY * self.round_trip), _LONGEST_ROUND_TRIP)
        if not self.answered:
            self.answered, self.granted = True, status.clearance
        answers_recall = self.recalled_from is not None and status.sequence >= self.recalled_from
        if answers_recall and status.handed_back:
            self.granted, self.handed_back = status.clearance, True

    def recall(self, sequence: int) -> None:
        if self.recalled_from is None:
            self.recalled_from, self.handed_back = sequence, False

    def grant(self, limit: float) -> None:
        """Extend the grant towards `limit`, but only as far as braking and latency need."""
        spec, path = self.trip.spec, self.trip.path
        lead = _LOOK_AHEAD + self.round_trip
        speed = min(self.speed + spec.max_accel * lead, spec.max_speed)
        travel = (self.speed + speed) / 2 * lead
        allowed = float(np.interp(self.measured + travel, path.progress, self.trip.speed_limits))
        reach = travel + planned_stopping_distance(min(speed, allowed), spec) + spec.slack
        self.granted = max(self.granted, min(limit, max(self.measured + reach, self.committed)))
