"""Notice vehicles that fall behind the plan, and judge how fast they can still go."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.plan import Plan
from intersection_core.speed_limits import planned_stopping_distance
from intersection_planner.record import Record

_PATIENCE = 1.0  # seconds, on top of the round trip
_BEHIND = 0.1  # in vehicle lengths
_SLOW = 0.7  # of the speed limit


class Lateness:
    """A *pace* is the speed that a vehicle seems able to reach: 0 if stalled, inf if sound."""

    def __init__(self, count: int) -> None:
        self.paces = np.full(count, math.inf)
        self._unhindered: list[deque[tuple[float, float]]] = [deque() for _ in range(count)]

    def update(self, records: Sequence[Record], plan: Plan, limits: Floats) -> float:
        """Refresh `paces`. Returns the seconds by which the latest vehicle is behind the plan."""
        worst = 0.0
        for k, record in enumerate(records):
            spec, state = record.trip.spec, record.state
            beyond = record.measured + 2 * spec.slack + _BEHIND * spec.length
            if state is None or record.left or beyond >= record.trip.goal:
                self.paces[k] = math.inf
                continue
            due = plan.times[
                min(int(plan.progress[:, k].searchsorted(beyond)), len(plan.times) - 1)
            ]
            late = state.time - plan.start_time - due
            worst = max(worst, late)
            room = limits[k] - beyond - planned_stopping_distance(2 * record.speed, spec)
            self.paces[k] = self._pace(k, record, state.time, hindered=room < 0, late=late > 0)
        return worst

    def _pace(self, k: int, record: Record, time: float, hindered: bool, late: bool) -> float:
        spec, speeds = record.trip.spec, self._unhindered[k]
        if record.astray or record.silent:
            return 0.0
        if self.paces[k] == 0 and record.speed <= spec.rest_speed:
            return 0.0
        if hindered or not (late or self.paces[k] < math.inf):
            speeds.clear()
            return math.inf
        speeds.append((time, record.speed))
        patience = _PATIENCE + record.round_trip + 3 * spec.actuator_lag
        if time - speeds[0][0] < patience:
            return math.inf
        while time - speeds[1][0] >= patience:
            speeds.popleft()
        fastest = max(speed for _, speed in speeds)
        if fastest <= spec.rest_speed:
            return 0.0
        trip = record.trip
        allowed = np.interp(record.measured, trip.path.progress, trip.speed_limits)
        steady = abs(record.speed - speeds[0][1]) < 0.1 * spec.max_accel * patience
        return fastest if steady and fastest < _SLOW * allowed else math.inf
