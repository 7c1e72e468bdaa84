"""What the planner knows of one vehicle, and what it has promised it."""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus, VehicleState
from intersection_core.progress import ProgressMeter
from intersection_core.speed_limits import planned_stopping_distance
from intersection_core.trip import Trip
from intersection_planner.admission import Applicant, Refusal
from intersection_planner.planning import unstoppable_to

_LOOK_AHEAD = 1.2  # seconds; the NMPC starts to brake for a clearance that is nearer than this
_LONGEST_ROUND_TRIP = 2.0  # seconds that a grant will cover
_ROUND_TRIP_MEMORY = 0.98
_SILENCE = round(2.0 / CONTROL_PERIOD)
_REAPPLY = round(0.5 / CONTROL_PERIOD)
_OVERDUE = 60.0  # seconds lost on the road, after which nobody overtakes it in the order


class Record:
    def __init__(self, trip: Trip, margin: float, rank: int, outside: bool) -> None:
        self.trip, self._margin, self.rank = trip, margin, rank
        self.outside = self._new_here = outside
        self.state: VehicleState | None = None
        self.measured = trip.start
        self.progress = -math.inf
        """How far it has surely come. It never falls, and an astray vehicle adds nothing."""
        self.astray = False
        self.granted = -math.inf
        self.answered = False
        """Its tracker has heard this planner, obeys no earlier one, and has told us its grant."""
        self.recalled_from: int | None = None
        self.round_trip = CONTROL_PERIOD
        self.silent_steps = 0
        self.schedule: tuple[Floats, Floats] | None = None
        """Its times and progress in the newest plan."""
        self.pace = math.inf
        """The speed that it seems able to reach: 0 if stalled, inf if sound."""
        self.unhindered_speeds: deque[tuple[float, float]] = deque(maxlen=1000)
        self.planned_as_stalled = False
        self._meter = ProgressMeter(trip)
        self._status_sequence = 0
        self._handed_back = self._asked_for_grant = False
        self._refusal, self._refused_at = Refusal(), -_REAPPLY
        self._entered: tuple[float, float] | None = None

    @property
    def time(self) -> float:
        return self.state.time if self.state else 0.0

    @property
    def speed(self) -> float:
        return max(self.state.speed, 0.0) if self.state and not self.left else 0.0

    @property
    def left(self) -> bool:
        return self.progress == math.inf

    @property
    def needs_place(self) -> bool:
        """Whether it is on the road, may be, or has been cleared to enter."""
        return not self.left and (not self.outside or self.granted > -math.inf)

    @property
    def must_answer(self) -> bool:
        """Whether it may hold an unknown grant. One that waits outside may have an old one."""
        return not self.answered and (self.needs_place or not self._new_here)

    @property
    def silent(self) -> bool:
        return self.silent_steps > _SILENCE and not self.left

    @property
    def overdue(self) -> bool:
        time, progress = self._entered or (self.time, self.measured)
        return self.time - time - (self.measured - progress) / self.trip.spec.max_speed > _OVERDUE

    @property
    def start(self) -> float:
        """Where a first plan takes it to be. Rounding must not move it off a disc's edge."""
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
        if self.state and state.time < self.state.time:
            return
        self.state, self.silent_steps = state, 0
        if state.left or self.left:
            self.leave()
            return
        fix = self._meter.measure(state)
        self.measured, self.outside = fix.progress, state.outside
        if not state.outside:
            self._entered = self._entered or (state.time, fix.progress)
        self.astray = self.trip.spec.is_astray(fix.lateral_error, fix.heading_error, self._margin)
        if not self.astray:
            self.progress = max(self.progress, fix.progress - self.trip.spec.allowance)
        if -math.inf < self.granted < self.progress - self.trip.spec.slack:
            # Its brakes are not what it declared. Count with where it can really get to.
            self.granted = unstoppable_to(self.trip, self.measured, self.speed)

    def leave(self) -> None:
        """An endless grant tells the vehicle that the planner knows that it has left."""
        self.progress = self.granted = math.inf
        self.astray, self.answered, self.recalled_from = False, True, None

    def hear(self, status: TrackerStatus, sequence: int) -> None:
        """Take in a status of this planner's epoch. `sequence` is that of the newest clearance."""
        if status.sequence < self._status_sequence or not status.clearance < math.inf or self.left:
            return
        self._status_sequence = status.sequence
        age = (sequence - status.sequence + 1) * CONTROL_PERIOD
        self.round_trip = min(max(age, _ROUND_TRIP_MEMORY * self.round_trip), _LONGEST_ROUND_TRIP)
        if not self.answered and self.state:
            if status.clearance > -math.inf or self.outside:
                self.answered, self.granted = True, status.clearance
            elif self.time >= status.time - 1.5 * CONTROL_PERIOD:
                # It holds no grant and brakes, so a state from then on bounds where it gets to.
                self.answered, self.granted = True, self.committed
        answers_recall = self.recalled_from is not None and status.sequence >= self.recalled_from
        if answers_recall and status.handed_back:
            self.granted, self._handed_back = status.clearance, True

    def grant(self, limit: float) -> None:
        """Extend the grant towards `limit`, but only as far as braking and latency need."""
        if self.recalled_from is not None or self.left or limit <= self.granted:
            return
        spec, path = self.trip.spec, self.trip.path
        lead = _LOOK_AHEAD + self.round_trip
        speed = min(self.speed + spec.max_accel * lead, spec.max_speed)
        travel = (self.speed + speed) / 2 * lead
        allowed = float(np.interp(self.measured + travel, path.progress, self.trip.speed_limits))
        reach = travel + planned_stopping_distance(min(speed, allowed), spec) + spec.slack
        self.granted = max(self.granted, min(limit, self.measured + reach))

    def recall(self, sequence: int) -> None:
        if self.recalled_from is None:
            self.recalled_from, self._handed_back = sequence, False

    def recall_if_stalled(self, sequence: int) -> None:
        """Once for each stall, and only if it can hear."""
        if self.pace > 0:
            self.recalled_from, self._asked_for_grant = None, False
        elif not (self._asked_for_grant or self.silent or self.outside):
            self._asked_for_grant = True
            self.recall(sequence)

    def end_recall(self) -> None:
        self.recalled_from, self._handed_back = None, False

    @property
    def awaits_reordering(self) -> bool:
        return self._handed_back and self.recalled_from is not None

    @property
    def stall_is_news(self) -> bool:
        return self.planned_as_stalled != (self.pace == 0)

    def may_apply(self, others: Mapping[str, "Record"], sequence: int) -> bool:
        """Whether it waits outside, and there might be room for it now."""
        if self.needs_place or self.left or not self.answered or self.silent or self.astray:
            return False
        if blocker := others.get(self._refusal.vehicle):
            return blocker.progress >= self._refusal.progress
        return sequence - self._refused_at >= _REAPPLY

    def application(self) -> Applicant:
        spec = self.trip.spec
        needed = self.measured + spec.slack + planned_stopping_distance(self.speed, spec)
        return Applicant(self.trip, self.start, self.speed, needed)

    def answer(self, applicant: Applicant, refusal: Refusal | None, sequence: int) -> None:
        if refusal is None:
            self.granted = max(self.granted, applicant.committed)
        else:
            self._refusal, self._refused_at = refusal, sequence
