"""Drive every vehicle as early as its limits and the passing order allow, in a simulation."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Floats, Ints
from intersection_core.speed_limits import stoppable_speed
from intersection_core.trip import Trip
from intersection_planner.compiled import kernel
from intersection_planner.ordering.passing import PassingOrder, Waits

_STEP = contract.CONTROL_PERIOD
_PLANNED_ACCEL = 0.95  # of the limit; the rest lets a late vehicle catch up
_ACCEL_RAMP = 0.6  # seconds from no acceleration to the planned one
_SETTLING = 0.4  # seconds; the time constant with which a speed limit is approached
_LATENCY = 0.1  # seconds kept in hand, for a leader or a clearance that comes a little late
_LONGEST_STAIR = 1.0  # in wheelbases
_MOST_STEPS = 1_000_000

_stoppable_speed = kernel(stoppable_speed)


class _Fleet(NamedTuple):
    goal: Floats
    stop: Floats
    """The progress that each may never pass: its goal if it parks."""
    short: Floats
    """How far short of a clearance each aims."""
    accel: Floats
    braking: Floats
    reaction: Floats
    stair: Floats
    pace: Floats
    samples: Ints
    """(N + 1,) where each vehicle's part of the next two begins."""
    along: Floats
    speed_limits: Floats


def earliest_timing(
    trips: Sequence[Trip],
    order: PassingOrder,
    start: Floats,
    speeds: Floats,
    paces: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Times (K,) and progress (K, N). `paces` lowers top speeds; it ends when nobody can move."""
    specs = [trip.spec for trip in trips]
    fleet = _Fleet(
        goal=np.array([trip.goal for trip in trips]),
        stop=np.array([math.inf if trip.leaves else trip.goal for trip in trips]),
        short=np.array([spec.allowance + contract.STOP_TOLERANCE / 2 for spec in specs]),
        accel=_PLANNED_ACCEL * np.array([spec.max_accel for spec in specs], dtype=float),
        braking=contract.PLANNED_BRAKING * np.array([spec.max_decel for spec in specs]),
        reaction=contract.REFERENCE_REACTION + np.array([spec.actuator_lag for spec in specs]),
        stair=_LONGEST_STAIR * np.array([spec.wheelbase for spec in specs]),
        pace=np.full(len(trips), np.inf) if paces is None else paces,
        samples=np.cumsum([0, *(len(trip.speed_limits) for trip in trips)]),
        along=np.concatenate([trip.path.progress for trip in trips]),
        speed_limits=np.concatenate([trip.speed_limits for trip in trips]),
    )
    progress = _drive(fleet, order.waits, start.astype(float), speeds.astype(float))
    return np.arange(len(progress), dtype=np.float64) * _STEP, progress


@kernel
def _drive(fleet: _Fleet, waits: Waits, progress: Floats, speed: Floats) -> Floats:
    count = len(progress)
    accel = np.zeros(count)
    next_row, sample = waits.rows[:-1].copy(), fleet.samples[:-1].copy()
    rises = _stair_rises(fleet, waits)
    history = [np.minimum(progress, fleet.goal)]
    moving = True
    while moving and len(history) < _MOST_STEPS:
        moving = False
        seen = history[-1]
        for k in range(count):
            if progress[k] >= fleet.goal[k]:
                continue
            ahead = progress[k] + speed[k] * _STEP
            while sample[k] < fleet.samples[k + 1] - 1 and fleet.along[sample[k]] < ahead:
                sample[k] += 1
            cruise = min(fleet.speed_limits[sample[k]], fleet.pace[k])
            clearance = _smooth_clearance(waits, rises, next_row, k, seen, speed)
            room = min(clearance, fleet.stop[k]) - fleet.short[k] - ahead
            reaction = fleet.reaction[k] + _LATENCY * min(room / fleet.stair[k], 1.0)
            allowed = min(cruise, _stoppable_speed(room, fleet.braking[k], reaction))
            ramped = max(accel[k], 0.0) + fleet.accel[k] * _STEP / _ACCEL_RAMP
            change = (allowed - speed[k]) / (_SETTLING if allowed > speed[k] else _STEP)
            accel[k] = max(
                min(change, ramped, fleet.accel[k]), -fleet.braking[k] / contract.PLANNED_BRAKING
            )
            new_speed = max(speed[k] + accel[k] * _STEP, 0.0)
            progress[k] += (speed[k] + new_speed) / 2 * _STEP
            speed[k] = new_speed
            moving |= max(new_speed, allowed) > 1e-3 and fleet.pace[k] > 0
            if progress[k] >= fleet.stop[k] - fleet.short[k] - contract.STOP_TOLERANCE / 2:
                progress[k] = fleet.goal[k]
        history.append(np.minimum(progress, fleet.goal))
    table = np.empty((len(history), count))
    for step, row in enumerate(history):
        for k in range(count):
            table[step, k] = row[k]
    return table


@kernel
def _stair_rises(fleet: _Fleet, waits: Waits) -> Floats:
    """How far each wait lies beyond the one before it in its zone."""
    rises = np.zeros(len(waits.enter))
    previous = np.full(len(waits.zone) and waits.zone.max() + 1, np.inf)
    for k in range(len(fleet.goal)):
        for row in range(waits.rows[k], waits.rows[k + 1]):
            rise = waits.enter[row] - previous[waits.zone[row]]
            rises[row] = min(rise, fleet.stair[k]) if rise > 0 else 0.0
            previous[waits.zone[row]] = waits.enter[row]
    return rises


@kernel
def _smooth_clearance(
    waits: Waits, rises: Floats, next_row: Ints, k: int, progress: Floats, speed: Floats
) -> float:
    """The clearance, with a ramp under each staircase so that a follower does not surge."""
    end = waits.rows[k + 1]
    while next_row[k] < end and progress[waits.leader[next_row[k]]] >= waits.release[next_row[k]]:
        next_row[k] += 1
    if next_row[k] == end:
        return np.inf
    row = next_row[k]
    leader = waits.leader[row]
    # Behind a leader that stands, the whole stair is used: the order may need it.
    moving = min(speed[leader], 1.0)
    return float(waits.enter[row] - moving * min(waits.release[row] - progress[leader], rises[row]))
