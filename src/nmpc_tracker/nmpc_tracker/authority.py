"""What a vehicle is allowed, by the clearances that it has received."""

import math

from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.messages import Clearance, VehicleState
from intersection_core.names import fresh_name
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.openings import Openings


class Authority:
    """A grant belongs to one visit. What a planner was promised, and a halt, outlast visits."""

    def __init__(self) -> None:
        self.epoch = self.planner = self.sequence = 0
        self.halted = False
        self.margin = math.inf
        self.newest: Clearance | None = None
        self._recalled = False
        self.begin_visit()
        self._first_visit = True

    def begin_visit(self) -> None:
        self.visit = fresh_name()
        self.openings, self.hold = Openings(), math.inf
        self.wait_at = math.inf
        self.time_to_stand = math.inf
        """Seconds from the newest state."""
        self._hold_from = self._hold_lasts = self._stand_by = 0.0
        self._hold_has_run_out = False
        self.handed_back = self._left = self._first_visit = False
        self.waiting: Clearance | None = None
        """A first grant on a trip. It counts once the tracker has checked it and called `take`."""
        self._awake_since = self._moved_under = math.inf
        self._rested: float | None = None
        self._time = 0.0

    @property
    def granted(self) -> float:
        """The whole grant, with the part that has yet to open."""
        return self.openings.end

    @property
    def stop(self) -> float:
        """The progress that the vehicle may not pass."""
        if self._recalled or self.handed_back or self.halted or self._hold_has_run_out:
            return -math.inf
        return min(self.granted, self.hold)

    @property
    def hold_moves(self) -> bool:
        """One that keeps it from objects goes along with the vehicle."""
        return self._hold_lasts != 0

    @property
    def has_grant(self) -> bool:
        return self.granted > -math.inf and not self.handed_back

    def receive(self, clearance: Clearance, trip: int, others: set[int | None]) -> None:
        """Old, repeated and reordered clearances, and those for another vehicle, change nothing."""
        number = clearance.epoch, clearance.planner, clearance.sequence
        figures = clearance.progress, clearance.hold, clearance.margin, clearance.passed
        if number <= (self.epoch, self.planner, self.sequence) or any(map(math.isnan, figures)):
            return
        known = {trip, *others}
        if clearance.planner:
            addressed = clearance.visit == self.visit
            if not (addressed or clearance.trip in known or clearance.proposed in known):
                return
        else:
            # With no visit named, only its stamp shows that a clearance is of this one.
            if clearance.trip not in known or clearance.time < self._awake_since - 1e-6:
                return
            addressed = figures[:2] != (-math.inf, math.inf) or clearance.recall
        self.epoch, self.planner, self.sequence = number
        self.newest, self.margin, self.waiting = clearance, clearance.margin, None
        # Anybody may stop it. Only a planner that has heard this visit lets it go again.
        self.halted = clearance.hold == -math.inf or (self.halted and not addressed)
        self._recalled = clearance.recall or (self._recalled and not addressed)
        if addressed and not clearance.recall:
            self._hear_grant(clearance, trip)

    def _hear_grant(self, clearance: Clearance, trip: int) -> None:
        if clearance.progress == math.inf:
            if self._left or (self._first_visit and not clearance.planner):
                self.take(clearance)
        elif clearance.trip == trip and (self.has_grant or not clearance.planner):
            self.take(clearance)
        elif clearance.progress > -math.inf:
            self.waiting = clearance

    def take(self, clearance: Clearance, new_trip: bool = False) -> None:
        if clearance.progress > -math.inf:
            if new_trip:
                self._moved_under = math.inf
            if new_trip or not self.has_grant:
                self.openings.cut_to(-math.inf)
            self.openings.add(clearance)
            self.handed_back = False
        self.hold = math.inf if clearance.hold == -math.inf else clearance.hold
        self._hold_from, self._hold_lasts = clearance.time, clearance.hold_lasts
        # A halt hides the hold, so it leaves no time to drive on.
        self._stand_by = (
            -1.0 if self._hold_lasts and self.hold != clearance.hold else clearance.stand_by
        )
        self.wait_at = clearance.wait_at[0] if clearance.wait_at else math.inf
        self.waiting = None

    def check_hold(self, time: float) -> None:
        """Its stamp is that of a state of this vehicle, so both times are by one clock."""
        lasts, age = self._hold_lasts, time - self._hold_from
        self._hold_has_run_out = lasts != 0 and not -CONTROL_LIFETIME <= age <= lasts + 1e-6
        self.time_to_stand = self._stand_by - max(age, 0.0) if self._stand_by else math.inf

    def observe(self, state: VehicleState, spec: VehicleSpec, progress: float) -> None:
        """Hand a recalled grant back once the vehicle stands and no command can still move it."""
        self._awake_since, self._left = min(self._awake_since, state.time), state.left
        # Counted step by step, so that a clock that jumps does not shorten the wait.
        elapsed, self._time = min(state.time - self._time, CONTROL_PERIOD), state.time
        if state.speed != 0:
            self._moved_under = self.granted if self.granted > -math.inf else math.inf
        stopping = self._recalled or self.handed_back
        moves = stopping and max(state.fastest, -state.speed) > spec.rest_speed
        if not stopping or (moves and not state.outside):
            self._rested, self.handed_back = None, False
            return
        self._rested = 0.0 if self._rested is None else self._rested + max(elapsed, 0.0)
        # One that counts as standing may still roll at twice the doubt in its speed.
        rolling = 2 * spec.speed_doubt / spec.max_decel
        if (
            self._rested
            >= CONTROL_LIFETIME + 2 * spec.actuator_lag + spec.response_time + rolling - 1e-6
        ):
            # Noise hides where it stands, but it never passed the grant under which it last moved.
            here = max(min(progress + spec.allowance, self._moved_under), progress - spec.allowance)
            open_to = self.openings.open_to
            still_short = progress - spec.allowance <= open_to < here
            self.openings.cut_to(-math.inf if state.outside else open_to if still_short else here)
            self.handed_back = True
