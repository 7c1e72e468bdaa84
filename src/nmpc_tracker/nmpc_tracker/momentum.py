"""The speed that a vehicle has, and that commands under way will still give it."""

import math
from collections import deque
from typing import Final

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.extremes import most
from intersection_core.messages import VehicleState
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.state_filter import StateFilter

_AT_REST: Final = 1e-3  # m/s


class Momentum:
    """Worked out from the tracker's own commands, which are the vehicle's accelerations."""

    doubts_a_crawl = True
    """Whether only a full stop can clear the doubt in a low speed."""

    def __init__(self, spec: VehicleSpec) -> None:
        self.spec, self._filter = spec, StateFilter()
        self._lagging_accel = self._most_accel = self._last_accel = 0.0
        self.lagging = 0.0
        """How much speed it will still gain, or lose, with no more input."""
        self.bound = math.inf
        """On the speed at which it settles."""
        self.in_hand = math.inf
        """How much further it gets than one that had that speed now and no lag."""

    def remember(self, before: float, last: float, elapsed: float, speed: float) -> None:
        """The two newest accelerations that were commanded, once for each new state."""
        # An upper bound: if the last command was lost, the one before it acted instead.
        self._most_accel, self._last_accel = max(before, last), last
        if lag := self.spec.actuator_lag:
            lagged, kept = self._lagging_accel, math.exp(-max(elapsed, 0.0) / lag)
            self._lagging_accel = kept * lagged + (1 - kept) * self._most_accel
            self._most_accel = max(lagged, self._lagging_accel)
            if speed <= 0:
                self._lagging_accel = max(self._lagging_accel, 0.0)

    def observe(self, state: VehicleState) -> VehicleState:
        """Returns the smoothed state."""
        spec = self.spec
        if state.outside:
            self._last_accel = self._lagging_accel = 0.0
        accel = self._lagging_accel if spec.actuator_lag else self._last_accel
        smooth = self._filter.update(spec, state, accel, self._most_accel)
        self.lagging = spec.actuator_lag * self._lagging_accel
        self.bound = max(self._filter.fastest + self.lagging, 0.0)
        if state.speed_lead:
            # One that runs under its set point, as on a slope, may yet catch up with it.
            self.bound = max(self.bound, state.speed + state.speed_lead)
        self.in_hand = spec.allowance + spec.actuator_lag * self._filter.fastest
        return smooth

    def has_wholly_stopped(self, state: VehicleState) -> bool:
        speed = self._filter.fastest if self.spec.speed_noise else abs(state.speed)
        return most(speed, self._lagging_accel, self._last_accel) == 0


class ReportedMomentum(Momentum):
    """From the set points that the vehicle reports: its states are old, or its speed can jump."""

    doubts_a_crawl = False

    def __init__(self, spec: VehicleSpec) -> None:
        super().__init__(spec)
        # From just before the measurement that came last.
        self._set_points: deque[float] = deque(
            maxlen=math.ceil(spec.odometry_age / CONTROL_PERIOD - 1e-6) + 2
        )
        self._fastest, self._time, self._speed = math.inf, math.nan, 0.0

    def observe(self, state: VehicleState) -> VehicleState:
        spec, known, elapsed = self.spec, self._set_points, state.time - self._time
        set_point = max(state.speed + state.speed_lead, 0.0)
        if elapsed:
            if not 0 < elapsed < 1.5 * CONTROL_PERIOD or state.outside:
                known.clear()
            known.append(set_point)
            self._fastest = self._bound_on_speed(state, elapsed)
        acting = (known[0] + known[min(1, len(known) - 1)]) / 2
        accel = (acting - self._speed) / (spec.actuator_lag + CONTROL_PERIOD / 2)
        smooth = self._filter.update(spec, state, min(accel, spec.max_accel), math.inf)
        smooth = smooth._replace(speed=min(smooth.speed, self._fastest))
        self._time, self._speed = state.time, smooth.speed
        self.lagging = set_point - smooth.speed
        self.bound = set_point + spec.speed_doubt * (state.speed > spec.rest_speed)
        unseen = spec.odometry_age * max(self._fastest, *known)
        self.in_hand = spec.allowance + spec.actuator_lag * self._fastest + unseen
        return smooth

    def has_wholly_stopped(self, state: VehicleState) -> bool:
        return max(self._fastest, self._last_accel, *self._set_points) < _AT_REST

    def _bound_on_speed(self, state: VehicleState, elapsed: float) -> float:
        """At a crawl, the set points give a closer one than a noisy sensor does."""
        spec, known = self.spec, self._set_points
        measured = max(state.speed + spec.speed_doubt, 0.0)
        if len(known) != known.maxlen or state.speed > spec.rest_speed or not spec.speed_noise:
            return measured
        kept = math.exp(-elapsed / spec.actuator_lag) if spec.actuator_lag else 0.0
        highest = max(known)
        following = highest + max(self._fastest - highest, 0.0) * kept
        return min(measured, max(following, self._fastest - spec.max_decel * elapsed))


def momentum_of(spec: VehicleSpec) -> Momentum:
    return (ReportedMomentum if spec.odometry_age or spec.least_speed else Momentum)(spec)
