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
from intersection_planner.ordering.timetable import drive_alone
from intersection_planner.timing.abilities import Abilities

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
    """At each sample of the paths, if nobody holds the vehicle up."""


@kernel
def find_gates(able: Abilities, waits: Waits, eager: Bools) -> Gates:
    """The first wait of each zone, unless the vehicle is `eager` or queues behind one inside."""
    count, samples = len(eager), len(able.along)
    rows, wait = np.zeros(count + 1, dtype=np.int64), np.empty(len(waits.enter), dtype=np.int64)
    hold, speed, due = np.empty(len(wait)), np.empty(len(wait)), np.empty(len(wait))
    solo_time, solo_speed = np.empty(samples), np.empty(samples)
    seen = np.zeros(len(waits.zone) and waits.zone.max() + 1, dtype=np.bool_)
    gate = 0
    for k in range(count):
        sample, end = able.samples[k], able.samples[k + 1]
        short = able.short[k]
        along, limits = able.along[sample:end], able.speed_limits[sample:end]
        accel, braking, reaction = able.accel[k], able.braking[k], able.reaction[k]
        # At the speed limits all the way, so that the times hold for a vehicle that has waited.
        solo = drive_alone(along, limits, (along[0], limits[0]), (accel, braking, reaction))
        for n in range(len(along)):
            solo_time[sample + n], solo_speed[sample + n] = solo[0][n], solo[1][n]
        for row in range(waits.rows[k], waits.rows[k + 1]):
            zone, enter = waits.zone[row], waits.enter[row]
            is_first, seen[zone] = not seen[zone], True
            if is_first and not (eager[k] or waits.leader_inside[row]):
                while sample < end - 1 and solo[2][sample - able.samples[k]] + short < enter:
                    sample += 1
                regained = _RUN_UP * solo_speed[sample]
                run_up = regained * regained / (2 * accel)
                room = short + regained * (reaction + regained / (2 * braking))
                wait[gate], hold[gate] = row, enter - run_up - room
                speed[gate], due[gate] = solo_speed[sample], solo_time[sample]
                gate += 1
        rows[k + 1] = gate
    return Gates(rows, wait, hold, speed, due, solo_time, solo_speed)


@kernel_inline
def is_too_soon(
    able: Abilities,
    gates: Gates,
    k: int,
    gate: int,
    sample: int,
    speed: float,
    room: float,
    left: float,
) -> bool:
    """Whether setting off now would need the gate, `room` ahead, before `left` seconds are over."""
    accel, braking, reaction = able.accel[k], able.braking[k], able.reaction[k]
    # The speed at which the way so far and the way to stop fill the room: a quadratic.
    square = 1 / (2 * accel) + 1 / (2 * braking)
    reach = max(room - able.short[k], 0.0) + speed * speed / (2 * accel)
    reached = (math.sqrt(reaction * reaction + 4 * square * reach) - reaction) / (2 * square)
    seconds = (reached - speed) / accel
    if reached > gates.speed[gate]:
        cruise = gates.solo_speed[sample]
        lost = max(cruise - speed, 0.0) ** 2 / (2 * accel * cruise)
        seconds = max(seconds, gates.due[gate] - gates.solo_time[sample] + lost)
    return bool(max(seconds, 0.0) < left - _EARLY)
