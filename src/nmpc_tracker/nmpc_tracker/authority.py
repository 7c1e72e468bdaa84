"""What a vehicle is allowed, by the clearances that it has received."""

import math

from intersection_core.contract import CONTROL_LIFETIME
from intersection_core.messages import Clearance, VehicleState
from intersection_core.trip import Trip


class Authority:
    def __init__(self, trip: Trip) -> None:
        self._trip = trip
        self.epoch = self.sequence = 0
        self.granted = -math.inf
        self.hold = math.inf
        self.margin = math.inf
        self.handed_back = False
        self._recalled = False
        self._awake_since = self._resting_since = math.inf
        self._moved_under = math.inf

    @property
    def stop(self) -> float:
        """The progress that the vehicle may not pass."""
        return -math.inf if self._recalled else min(self.granted, self.hold)

    @property
    def has_answer(self) -> bool:
        """Whether a planner has said more than hello."""
        return self.granted > -math.inf

    def receive(self, clearance: Clearance) -> None:
        """Old, repeated and reordered clearances, and those for another trip, change nothing."""
        usable = (
            clearance.trip == self._trip.checksum
            and (clearance.epoch, clearance.sequence) > (self.epoch, self.sequence)
            # One from before this tracker started may since have been handed back.
            and clearance.time >= self._awake_since - 1e-6
            and not any(map(math.isnan, (clearance.progress, clearance.hold, clearance.margin)))
        )
        if not usable:
            return
        self.epoch, self.sequence = clearance.epoch, clearance.sequence
        if clearance.progress == -math.inf and clearance.hold == math.inf and not clearance.recall:
            return
        self.hold, self.margin, self._recalled = clearance.hold, clearance.margin, clearance.recall
        if not clearance.recall:
            self.granted = max(self.granted, clearance.progress)
            self.handed_back, self._resting_since = False, math.inf

    def observe(self, state: VehicleState, progress: float) -> None:
        """Hand a recalled grant back once the vehicle stands and no command can still move it."""
        spec = self._trip.spec
        self._awake_since = min(self._awake_since, state.time)
        if state.speed != 0:
            self._moved_under = self.granted if self.has_answer else math.inf
        if not self._recalled or abs(state.speed) > spec.rest_speed:
            self._resting_since = math.inf
            return
        self._resting_since = min(self._resting_since, state.time)
        if state.time - self._resting_since >= CONTROL_LIFETIME + 3 * spec.actuator_lag - 1e-6:
            # Noise hides where it stands, but it never passed the grant under which it last moved.
            here = max(min(progress + spec.allowance, self._moved_under), progress - spec.allowance)
            self.granted = min(self.granted, here) if self.has_answer else here
            self.handed_back = True
