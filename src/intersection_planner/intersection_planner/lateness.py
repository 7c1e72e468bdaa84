"""Notice vehicles that fall behind the plan, and judge how fast they can still go."""

import math
from collections.abc import Sequence

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.speed_limits import planned_stopping_distance
from intersection_planner.record import Record

_PATIENCE = 1.0  # seconds, on top of the round trip
_BEHIND = 0.1  # in vehicle lengths
_SLOW = 0.7  # of the speed limit


def judge_paces(records: Sequence[Record], limits: Floats) -> float:
    """Refresh each `pace`. Returns the seconds by which the latest vehicle is behind the plan."""
    worst = 0.0
    for record, limit in zip(records, limits.tolist(), strict=True):
        spec = record.trip.spec
        beyond = record.measured + 2 * spec.slack + _BEHIND * spec.length
        if record.schedule is None or record.left or beyond >= record.trip.goal:
            record.pace = math.inf
            continue
        times, progress = record.schedule
        late = record.time - times[min(int(progress.searchsorted(beyond)), len(times) - 1)]
        worst = max(worst, late)
        room = limit - beyond - planned_stopping_distance(2 * record.speed, spec)
        record.pace = _pace(record, hindered=room < 0 or record.outside, late=late > 0)
    return worst


def _pace(record: Record, hindered: bool, late: bool) -> float:
    spec, speeds, time = record.trip.spec, record.unhindered_speeds, record.time
    if record.astray or record.silent:
        return 0.0
    if record.pace == 0 and record.speed <= spec.rest_speed:
        return 0.0
    if hindered or not (late or record.pace < math.inf):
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
