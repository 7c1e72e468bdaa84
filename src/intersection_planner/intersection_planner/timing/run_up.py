"""Wait some way back, and reach a crossing at speed just as it becomes free.

A vehicle that waits at the very edge crosses from rest, and holds the crossing several times as
long. Nothing here bears on safety: the clearance still limits every vehicle.
"""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.ordering.passing import Waits
from intersection_planner.timing.fleet import Fleet

_RUN_UP = 0.35  # the share of its passing speed that a vehicle regains from rest
_EARLY = 0.3  # seconds; it sets off this much early, as its acceleration has to build up


class Gates(NamedTuple):
    """The waits that are worth a run-up. Vehicle k has those from `rows[k]` to `rows[k + 1]`."""

    rows: Ints
    wait: Ints
    """Its row in `Waits`."""
    hold: Floats
    """Where the vehicle waits."""
    speed: Floats
    due: Floats
    """Its speed and the time when it needs the gate open, if nobody holds it up."""
    solo_time: Floats
    solo_speed: Floats
    """At each of the fleet's samples, if nobody holds the vehicle up."""


@kernel
def find_gates(fleet: Fleet, waits: Waits, eager: Bools) -> Gates:
    """The first wait of each zone, unless the vehicle is `eager` or queues behind one inside."""
    count, samples = len(eager), len(fleet.along)
    rows, wait = np.zeros(count + 1, dtype=np.int64), np.empty(len(waits.enter), dtype=np.int64)
    hold, speed, due = np.empty(len(wait)), np.empty(len(wait)), np.empty(len(wait))
    solo_time, solo_speed, needed = np.empty(samples), np.empty(samples), np.empty(samples)
    seen = np.zeros(len(waits.zone) and waits.zone.max() + 1, dtype=np.bool_)
    gate = 0
    for k in range(count):
        _drive_alone(fleet, k, solo_time, solo_speed, needed)
        sample = fleet.samples[k]
        for row in range(waits.rows[k], waits.rows[k + 1]):
            zone, enter = waits.zone[row], waits.enter[row]
            is_first, seen[zone] = not seen[zone], True
            if is_first and not (eager[k] or waits.leader_inside[row]):
                while sample < fleet.samples[k + 1] - 1 and needed[sample] < enter:
                    sample += 1
                regained = _RUN_UP * solo_speed[sample]
                run_up = regained * regained / (2 * fleet.accel[k])
                wait[gate], hold[gate] = row, enter - run_up - _room_needed(fleet, k, regained)
                speed[gate], due[gate] = solo_speed[sample], solo_time[sample]
                gate += 1
        rows[k + 1] = gate
    return Gates(rows, wait, hold, speed, due, solo_time, solo_speed)


@kernel_inline
def is_too_soon(
    fleet: Fleet,
    gates: Gates,
    k: int,
    gate: int,
    sample: int,
    speed: float,
    room: float,
    left: float,
) -> bool:
    """Whether setting off now would need the gate, `room` ahead, before `left` seconds are over."""
    accel, braking, reaction = fleet.accel[k], fleet.braking[k], fleet.reaction[k]
    # The speed at which the way so far and the way to stop fill the room: a quadratic.
    square = 1 / (2 * accel) + 1 / (2 * braking)
    reach = max(room - fleet.short[k], 0.0) + speed * speed / (2 * accel)
    reached = (math.sqrt(reaction * reaction + 4 * square * reach) - reaction) / (2 * square)
    seconds = (reached - speed) / accel
    if reached > gates.speed[gate]:
        cruise = gates.solo_speed[sample]
        lost = max(cruise - speed, 0.0) ** 2 / (2 * accel * cruise)
        seconds = max(seconds, gates.due[gate] - gates.solo_time[sample] + lost)
    return bool(max(seconds, 0.0) < left - _EARLY)


@kernel_inline
def _drive_alone(fleet: Fleet, k: int, times: Floats, speeds: Floats, needed: Floats) -> None:
    """At the speed limits all the way, so that the times hold for a vehicle that has waited."""
    time, speed, clearance = 0.0, 0.0, -np.inf
    for sample in range(fleet.samples[k], fleet.samples[k + 1]):
        faster = fleet.speed_limits[sample]
        if sample > fleet.samples[k]:
            step = fleet.along[sample] - fleet.along[sample - 1]
            faster = min(faster, math.sqrt(speed * speed + 2 * fleet.accel[k] * step))
            time += 2 * step / (speed + faster)
        speed = faster
        clearance = max(clearance, fleet.along[sample] + _room_needed(fleet, k, speed))
        times[sample], speeds[sample], needed[sample] = time, speed, clearance


@kernel_inline
def _room_needed(fleet: Fleet, k: int, speed: float) -> float:
    return float(fleet.short[k] + speed * (fleet.reaction[k] + speed / (2 * fleet.braking[k])))
