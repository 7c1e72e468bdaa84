"""Tell why the vehicle stands: by what the tracker sees itself, or else by the planner's word."""

import math
from typing import Final

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import (
    TROUBLE_REASONS,
    Clearance,
    Phase,
    TrackerStatus,
    VehicleState,
)
from intersection_core.reasons import NO_WAIT, Reason, Wait, all_but_stands
from intersection_core.trip import Trip

# seconds; less than the planner waits before it takes a stalled vehicle's grant
_PATIENCE: Final = 0.8
_UNHEARD_STEPS: Final = round(1.0 / CONTROL_PERIOD)
_WHILE_INCHING = (
    Reason.GIVES_WAY,
    Reason.OBSTRUCTED,
    Reason.OBJECT,
    Reason.SENSOR_SILENT,
    Reason.NO_PLANNER,
    Reason.PLANNER_WAITS,
)


class Standstill:
    def __init__(self) -> None:
        self._time, self._place = math.nan, math.inf
        self._heard: Clearance | None = None
        self._unheard_steps = self._pushed_steps = 0
        self._pushed_speed = self._inch = 0.0
        self._wait = NO_WAIT
        self._stands = self._stalled = self._parks = False

    def observe(self, state: VehicleState, trip: Trip, progress: float, accel: float) -> None:
        """One that has stalled counts as such until it is seen to move."""
        if state.time == self._time:
            return
        spec = trip.spec
        self._parks = not trip.leaves and trip.goal - progress < spec.length / 4
        self._time, self._unheard_steps = state.time, self._unheard_steps + 1
        self._stands = state.outside or (
            accel < 0.1 * spec.max_accel and all_but_stands(state.speed, spec)
        )
        self._inch = 2 * spec.slack
        rolls = state.outside or abs(state.speed) > spec.rest_speed
        if moved := rolls or abs(progress - self._place) > self._inch:
            self._place, self._stalled = progress, False
        if moved or accel <= 0:
            self._pushed_steps, self._pushed_speed = 0, 0.0
            return
        self._pushed_steps += 1
        self._pushed_speed += accel * CONTROL_PERIOD
        overdue = (
            self._pushed_steps * CONTROL_PERIOD
            >= _PATIENCE + 3 * spec.actuator_lag + spec.odometry_age
        )
        self._stalled |= overdue and self._pushed_speed > 4 * spec.rest_speed

    def explain(self, status: TrackerStatus, newest: Clearance | None, outside: bool) -> Wait:
        wait = self._present_wait(status, newest, outside)
        if wait is NO_WAIT and self._wait is NO_WAIT:
            return wait
        # One that inches up to the end of its grant still waits for the same reason.
        inches = status.phase == Phase.DRIVING and status.clearance - status.progress < self._inch
        lasts = inches and self._wait.reason in _WHILE_INCHING
        if wait.reason not in (Reason.NONE, Reason.BY_PLAN) or not lasts:
            self._wait = wait
        return self._wait

    def _present_wait(self, status: TrackerStatus, newest: Clearance | None, outside: bool) -> Wait:
        if newest is not self._heard:
            self._heard, self._unheard_steps = newest, 0
        if status.phase == Phase.ARRIVED:
            return NO_WAIT
        if status.halted:
            return Wait(Reason.EMERGENCY_STOP)
        if newest and newest.reason == Reason.DOUBLED:
            return Wait(Reason.DOUBLED)
        if status.phase in TROUBLE_REASONS:
            return Wait(TROUBLE_REASONS[status.phase])
        if self._stalled:
            return Wait(Reason.STALLED)
        if not self._stands or (outside and status.phase == Phase.DRIVING):
            return NO_WAIT
        if self._unheard_steps > _UNHEARD_STEPS:
            return Wait(Reason.NO_PLANNER)
        if newest and newest.reason:
            return Wait(newest.reason, newest.waits_for)
        if status.phase != Phase.DRIVING:
            return Wait(Reason.PLANNER_WAITS)
        return NO_WAIT if self._parks else Wait(Reason.BY_PLAN)
