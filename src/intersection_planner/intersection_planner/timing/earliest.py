"""Drive every vehicle as early as its limits and the passing order allow, in a simulation.

A run-up needs to know when a crossing will become free. So each vehicle has its own clock, and
drives on only when those that it waits for have been simulated far enough.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.trip import Trip
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.ordering.passing import PassingOrder, Waits
from intersection_planner.timing.abilities import Abilities, abilities_of, compiled_stoppable_speed
from intersection_planner.timing.run_up import Gates, find_gates, is_too_soon

_STEP = contract.CONTROL_PERIOD
_ACCEL_RAMP = 0.6  # seconds from no acceleration to the planned one
_SETTLING = 0.4  # seconds; the time constant with which a speed limit is approached
_LATENCY = 0.1  # seconds kept in hand, for a leader or a clearance that comes a little late
_MOST_STEPS = 1_000_000


class _Drivers(NamedTuple):
    """(N,) each vehicle at its own step of the simulation."""

    step: Ints
    progress: Floats
    first_speed: Floats
    speed: Floats
    accel: Floats
    sample: Ints
    next_wait: Ints
    next_gate: Ints
    """The first gate whose opening it does not know yet."""
    longest_delay: Floats
    """That any known gate would cause. A later gate that causes less does not matter."""
    first_shut: Ints
    end_shut: Ints
    """Its part of the next two arrays, which list the gates that matter."""
    shut: Ints
    opens: Floats


def earliest_timing(
    trips: Sequence[Trip],
    order: PassingOrder,
    start: Floats,
    speeds: Floats,
    paces: Floats | None = None,
    eager: Bools | None = None,
) -> tuple[Floats, Floats]:
    """Times (K,) and progress (K, N). It ends when nobody can move.

    `paces` lowers top speeds. Vehicles that are `eager` take no run-up.
    """
    able, waits = abilities_of(trips, paces), order.waits
    start, speeds = start.astype(float), speeds.astype(float)
    gates = find_gates(able, waits, np.isfinite(able.pace) if eager is None else eager)
    drivers = _Drivers(
        step=np.zeros(len(trips), dtype=np.int64),
        progress=start,
        first_speed=speeds,
        speed=speeds.copy(),
        # As if each had just set off, or frequent replanning would begin the ramp again and again.
        accel=np.sqrt(2 * speeds * able.accel / _ACCEL_RAMP),
        sample=able.samples[:-1].copy(),
        next_wait=waits.rows[:-1].copy(),
        next_gate=gates.rows[:-1].copy(),
        longest_delay=np.full(len(trips), -np.inf),
        first_shut=gates.rows[:-1].copy(),
        end_shut=gates.rows[:-1].copy(),
        shut=np.empty_like(gates.wait),
        opens=np.empty_like(gates.due),
    )
    progress = _drive(able, waits, gates, drivers)
    return np.arange(len(progress), dtype=np.float64) * _STEP, progress


@kernel
def _drive(able: Abilities, waits: Waits, gates: Gates, drivers: _Drivers) -> Floats:
    count, rises = len(able.goal), _stair_rises(able, waits)
    history = np.empty((count, 256))
    for k in range(count):
        history[k, 0] = min(drivers.progress[k], able.goal[k])
    last_motion, forced = 0, -1
    while True:
        history, advanced, earliest = _with_room(history, last_motion + 2), False, -1
        for k in range(count):
            while drivers.progress[k] < able.goal[k]:
                if drivers.step[k] > last_motion or drivers.step[k] + 1 == history.shape[1]:
                    break
                clearance = _smooth_clearance(able, waits, rises, drivers, history, k)
                informed = _learn_openings(able, waits, gates, drivers, history, k)
                if np.isnan(clearance) or not (informed or k == forced):
                    if earliest < 0 or drivers.step[k] < drivers.step[earliest]:
                        earliest = k
                    break
                if _drive_one_step(able, waits, gates, drivers, k, clearance):
                    last_motion = max(last_motion, drivers.step[k])
                history[k, drivers.step[k]] = min(drivers.progress[k], able.goal[k])
                advanced, forced = True, -1
        if last_motion >= _MOST_STEPS or (not advanced and earliest < 0):
            break
        # Where vehicles wait to learn of each other, the one furthest back in time goes on.
        forced = -1 if advanced else earliest
    table = np.empty((last_motion + 2, count))
    for k in range(count):
        for step in range(len(table)):
            table[step, k] = history[k, min(step, drivers.step[k])]
    return table


@kernel
def _with_room(history: Floats, steps: int) -> Floats:
    if steps < history.shape[1]:
        return history
    longer = np.empty((len(history), 2 * steps))
    for k in range(len(history)):
        for step in range(history.shape[1]):
            longer[k, step] = history[k, step]
    return longer


@kernel_inline
def _drive_one_step(
    able: Abilities, waits: Waits, gates: Gates, drivers: _Drivers, k: int, clearance: float
) -> bool:
    """Returns whether the vehicle moves, or is about to."""
    speed = drivers.speed[k]
    ahead = drivers.progress[k] + speed * _STEP
    while drivers.sample[k] < able.samples[k + 1] - 1 and able.along[drivers.sample[k]] < ahead:
        drivers.sample[k] += 1
    room = min(clearance, able.stop[k]) - able.short[k] - ahead
    reaction = able.reaction[k] + _LATENCY * min(room / able.stair[k], 1.0)
    allowed = min(
        able.speed_limits[drivers.sample[k]],
        able.pace[k],
        compiled_stoppable_speed(room, able.braking[k], reaction),
        _holding_speed(able, waits, gates, drivers, k),
    )
    ramped = max(drivers.accel[k], 0.0) + able.accel[k] * _STEP / _ACCEL_RAMP
    change = (allowed - speed) / (_SETTLING if allowed > speed else _STEP)
    hardest = -able.braking[k] / contract.PLANNED_BRAKING
    drivers.accel[k] = max(min(change, ramped, able.accel[k]), hardest)
    drivers.speed[k] = max(speed + drivers.accel[k] * _STEP, 0.0)
    drivers.progress[k] += (speed + drivers.speed[k]) / 2 * _STEP
    drivers.step[k] += 1
    if drivers.progress[k] >= able.stop[k] - able.short[k] - able.tolerance[k]:
        drivers.progress[k] = able.goal[k]
    arrived = drivers.progress[k] >= able.goal[k]
    return bool(arrived or (max(drivers.speed[k], allowed) > 1e-3 and able.pace[k] > 0))


@kernel_inline
def _holding_speed(able: Abilities, waits: Waits, gates: Gates, drivers: _Drivers, k: int) -> float:
    """The speed that brings the vehicle to rest where its run-up begins, until it is time to go."""
    now, progress, speed = drivers.step[k] * _STEP, drivers.progress[k], drivers.speed[k]
    braking, allowed = able.braking[k], np.inf
    while (
        drivers.first_shut[k] < drivers.end_shut[k] and drivers.opens[drivers.first_shut[k]] < now
    ):
        drivers.first_shut[k] += 1
    for place in range(drivers.first_shut[k], drivers.end_shut[k]):
        gate, left = drivers.shut[place], drivers.opens[place] - now
        room = waits.enter[gates.wait[gate]] - progress
        if is_too_soon(able, gates, k, gate, drivers.sample[k], speed, room, left):
            to_hold = gates.hold[gate] - progress - speed * _STEP
            allowed = min(allowed, compiled_stoppable_speed(to_hold, braking, _STEP))
    return float(max(allowed, speed - braking * _STEP))


@kernel_inline
def _learn_openings(
    able: Abilities, waits: Waits, gates: Gates, drivers: _Drivers, history: Floats, k: int
) -> bool:
    """Note when the gates near the vehicle open. False if one of those is not known yet."""
    speed, braking = drivers.speed[k] + 1.0, able.braking[k]
    horizon = drivers.progress[k] + speed * (3 * _STEP + speed / (2 * braking))
    while drivers.next_gate[k] < gates.rows[k + 1] and gates.hold[drivers.next_gate[k]] < horizon:
        gate = drivers.next_gate[k]
        leader, release = waits.leader[gates.wait[gate]], waits.release[gates.wait[gate]]
        shut, opened = -1, drivers.step[leader]
        if history[leader, opened] < release:
            return False
        while opened - shut > 1:
            middle = (shut + opened) // 2
            shut, opened = (middle, opened) if history[leader, middle] < release else (shut, middle)
        if opened * _STEP - gates.due[gate] > drivers.longest_delay[k]:
            drivers.longest_delay[k] = opened * _STEP - gates.due[gate]
            place = drivers.end_shut[k]
            drivers.shut[place], drivers.opens[place] = gate, opened * _STEP
            drivers.end_shut[k] += 1
        drivers.next_gate[k] += 1
    return True


@kernel
def _stair_rises(able: Abilities, waits: Waits) -> Floats:
    """How far each wait lies beyond the one before it in its zone."""
    rises = np.zeros(len(waits.enter))
    previous = np.full(len(waits.zone) and waits.zone.max() + 1, np.inf)
    for k in range(len(able.goal)):
        for row in range(waits.rows[k], waits.rows[k + 1]):
            rise = waits.enter[row] - previous[waits.zone[row]]
            rises[row] = min(rise, able.stair[k]) if rise > 0 else 0.0
            previous[waits.zone[row]] = waits.enter[row]
    return rises


@kernel_inline
def _smooth_clearance(
    able: Abilities, waits: Waits, rises: Floats, drivers: _Drivers, history: Floats, k: int
) -> float:
    """The clearance, with a ramp under each staircase so that a follower does not surge.

    NaN if the vehicle that it waits for has not been simulated up to its own time.
    """
    for row in range(drivers.next_wait[k], waits.rows[k + 1]):
        drivers.next_wait[k], leader = row, waits.leader[row]
        step = min(drivers.step[k], drivers.step[leader])
        short = waits.release[row] - history[leader, step]
        if short <= 0:
            continue
        if step < drivers.step[k] and drivers.progress[leader] < able.goal[leader]:
            return np.nan
        # Behind a leader that stands, the whole stair is used: the order may need it.
        speed = drivers.first_speed[leader]
        if step:
            speed = (history[leader, step] - history[leader, step - 1]) / _STEP
        moving = min(speed, 1.0) if step == drivers.step[k] else 0.0
        return float(waits.enter[row] - moving * min(short, rises[row]))
    drivers.next_wait[k] = waits.rows[k + 1]
    return np.inf
