"""Whether a state can follow from those before it."""

import math
from enum import Enum, auto
from typing import Final

from intersection_core.messages import VehicleState
from intersection_core.reckoning import Reckoning, reckon
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec

SETTLING_TIME: Final = 15.0
"""Seconds for which a vehicle must stand in a place that it cannot have reached, to be believed."""

_SETTLING_AT_START: Final = 1.0  # seconds, where it is plain why it is back at its start
_STAMPS_OF_A_NEW_CLOCK: Final = 3  # fewer old stamps in a row are only late messages
_FITS_AFTER_DOUBT: Final = 3  # in a row; two vehicles on one topic never get that far
_JOLT_MEMORY: Final = 10  # states
_LONGEST_STEP: Final = 1.0  # seconds between states that still count as in a row


class Verdict(Enum):
    OLD = auto()
    """Stamped before the last one, so it says nothing."""
    FITS = auto()
    DOUBTFUL = auto()
    """The vehicle cannot have got there, or could not a moment ago."""
    AFRESH = auto()
    """It is believed, but does not carry on from the last: a new visit begins."""


class PoseWatch:
    """While in doubt it reckons on from the last trusted pose, by speed and steering angle.

    `unbraked` is how long the vehicle may drive on after the last state that was seen here.
    """

    def __init__(self, unbraked: float = math.inf) -> None:
        self.reckoned: VehicleState | None = None
        """The newest state, with the pose that it is trusted to have."""
        self.in_doubt = False
        self.moved = False
        """After AFRESH: whether the vehicle is somewhere else, and not only its clock."""
        self.abandoned: VehicleState | None = None
        """After AFRESH: the place that was given up, if nothing explains the move."""
        self._unbraked = unbraked
        self._spec: VehicleSpec | None = None
        self._margin = self._tolerance = math.nan
        self._reported: VehicleState | None = None
        self._unjolted: tuple[VehicleState, int] | None = None
        self._old_stamps: list[float] = []
        self._clock_was_reset = False
        self.missed_states = False
        """Whether the reckoned pose has been carried over a gap, and so is only rough."""
        self._drift = self._steady_for = self._misfit = 0.0
        self._fits = self._passed_over = 0

    def judge(self, state: VehicleState, trip: Trip, margin: float) -> Verdict:
        last, reported = self.reckoned, self._reported
        if last is None or reported is None or trip.on_rail:
            return self._trust(state, Verdict.FITS)
        if state.time < last.time and not self._starts_new_clock(state.time):
            self._passed_over += 1
            return Verdict.OLD
        periods, self._passed_over = 1 + self._passed_over, 0
        self._old_stamps.clear()
        self._clock_was_reset |= state.time < last.time
        self.moved, self.abandoned = False, None
        if state.left:
            return self._trust(state, Verdict.FITS)
        if last.left or (state.outside and not last.outside):
            self.moved = True
            return self._trust(state, Verdict.AFRESH)

        spec = trip.spec
        if spec is not self._spec or margin != self._margin:
            self._spec, self._margin, self._tolerance = spec, margin, spec.pose_tolerance(margin)
        tolerance = self._tolerance
        expected = reckon(spec, last, state, periods, self._unbraked)
        misfit = expected.misfit(spec, state)
        jolted = misfit > tolerance / 2 + expected.spread
        undone = self._undoes_a_jolt(spec, expected, state, periods, tolerance, jolted)
        if undone or self._is_explained(spec, expected, state, tolerance, misfit):
            self._fits += state.time != last.time
            if self.in_doubt and self._fits < _FITS_AFTER_DOUBT:
                self._trust(state, Verdict.FITS, wholly=False)
                return Verdict.DOUBTFUL
            return self._trust(state, Verdict.AFRESH if self._clock_was_reset else Verdict.FITS)

        following = reckon(spec, reported, state, periods, self._unbraked)
        steady = following.misfit(spec, state) <= tolerance + following.spread
        at_start = trip.is_at_start(state, tolerance) and (self._clock_was_reset or state.outside)
        if steady and (state.outside or abs(state.speed) <= spec.rest_speed):
            self._steady_for += min(max(state.time - last.time, 0.0), _LONGEST_STEP)
        else:
            self._steady_for = 0.0
        if self._steady_for >= (_SETTLING_AT_START if at_start else SETTLING_TIME):
            self.moved, self.abandoned = True, None if at_start or last.outside else expected.state
            return self._trust(state, Verdict.AFRESH)
        self.in_doubt, self.reckoned, self._reported, self._fits = True, expected.state, state, 0
        self._drift, self._misfit = self._drift + expected.drift, misfit
        self.missed_states |= expected.has_gap
        return Verdict.DOUBTFUL

    def _is_explained(
        self,
        spec: VehicleSpec,
        expected: Reckoning,
        state: VehicleState,
        tolerance: float,
        misfit: float,
    ) -> bool:
        spread = expected.spread
        if misfit > tolerance + spread + self._drift:
            return False
        if not self._misfit:
            return expected.misfit_aside(spec, state) <= tolerance + spread * expected.sideways
        # A wrong pose does not become right as the reckoning grows vaguer. It must leap back,
        # though one who misses states, as a planner does, may not see that.
        unseen = self._unbraked == math.inf and (self.missed_states or expected.has_gap)
        stands_there = misfit <= tolerance / 2 and state.speed <= spec.rest_speed
        leapt_back = misfit <= self._misfit - tolerance / 2 - spread
        return leapt_back or unseen or (stands_there and not self.missed_states)

    def _undoes_a_jolt(
        self,
        spec: VehicleSpec,
        expected: Reckoning,
        state: VehicleState,
        periods: int,
        tolerance: float,
        jolted: bool,
    ) -> bool:
        """A jolt just small enough to be believed must not make the way back count as a leap."""
        if self._unjolted and not (self.in_doubt or expected.has_gap):
            (pose, left), self._unjolted = self._unjolted, None
            without = reckon(spec, pose, state, periods, self._unbraked)
            if jolted and without.misfit(spec, state) <= tolerance / 2 + without.spread:
                return True
            self._unjolted = (without.state, left - 1) if left else None
        else:
            self._unjolted = (
                (expected.state, _JOLT_MEMORY) if jolted and not self.in_doubt else None
            )
        return False

    def _trust(self, state: VehicleState, verdict: Verdict, wholly: bool = True) -> Verdict:
        self.reckoned = self._reported = state
        self._drift = self._steady_for = self._misfit = 0.0
        self.missed_states = False
        if wholly:
            self.in_doubt = self._clock_was_reset = False
        return verdict

    def _starts_new_clock(self, stamp: float) -> bool:
        stamps = self._old_stamps
        if stamps and not 0 <= stamp - stamps[-1] <= _LONGEST_STEP:
            stamps.clear()
        if stamp not in stamps:
            stamps.append(stamp)
        return len(stamps) >= _STAMPS_OF_A_NEW_CLOCK
