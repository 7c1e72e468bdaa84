"""Hang back, and reach a crossing at speed just as it becomes free.

A vehicle that waits at the very edge crosses from rest, and holds the crossing several times as
long. Nothing here bears on safety: the clearance still limits every vehicle.
"""

import math

from intersection_core.arrays import Floats
from intersection_planner.compiled import kernel_inline
from intersection_planner.timing.abilities import (
    FREE_SPEED,
    FREE_TIME,
    FROM_REST,
    REACHED_AT,
    Abilities,
    look_up,
)

PLACE, OPENS, HOLD, LATENESS, FOR_BODY = range(5)
"""The columns of a table of *gates*: places that a vehicle must not need before they open.

It waits at HOLD. LATENESS is when its free run would have to begin. A gate stands either before its
body, or before the place at which it could stop.
"""

_GENTLY = 0.65  # of its planned braking


@kernel_inline
def add_gate(
    able: Abilities, k: int, gates: Floats, count: int, place: float, opens: float, for_body: bool
) -> int:
    """Gates come by their places. One that delays less than an earlier one is left out."""
    passed = place if for_body else look_up(able, k, REACHED_AT, place)
    lateness = opens - look_up(able, k, FREE_TIME, passed)
    for gate in range(count):
        alike = gates[gate, FOR_BODY] == for_body
        if alike and gates[gate, LATENESS] >= lateness and gates[gate, PLACE] <= place:
            return count
    if count and gates[count - 1, FOR_BODY] == for_body and gates[count - 1, PLACE] >= place:
        count -= gates[count - 1, LATENESS] <= lateness
    regained = able.run_up[k] * look_up(able, k, FREE_SPEED, passed)
    back = regained * regained / (2 * able.accel[k])
    if not for_body:
        back += regained * (able.reaction[k] + regained / (2 * able.braking[k]))
    gates[count, PLACE], gates[count, OPENS], gates[count, HOLD] = place, opens, place - back
    gates[count, LATENESS], gates[count, FOR_BODY] = lateness, for_body
    return count + 1


@kernel_inline
def timely_speed(
    able: Abilities,
    k: int,
    gates: Floats,
    gate: int,
    then: float,
    coasted: float,
    speed: float,
    fastest: float,
    step: float,
) -> float:
    """The speed to have `then`, at most `fastest`, at which it does not reach the gate too soon.

    It will be at `coasted` plus half a `step` at that speed.
    """
    gently, room = _GENTLY * able.braking[k], gates[gate, HOLD] - coasted
    if fastest * (gently * step + fastest) <= 2 * gently * room or fastest <= 0:
        return fastest
    left = gates[gate, OPENS] - then
    early = left - _time_to_gate(able, k, gates, gate, coasted + fastest * step / 2, fastest)
    if early <= 0:
        return fastest
    half = gently * step / 2
    holding = math.sqrt(half * half + 2 * gently * room) - half if room > 0 else 0.0
    slowest = min(max(holding, speed - able.braking[k] * step), fastest)
    still = left - _time_to_gate(able, k, gates, gate, coasted + slowest * step / 2, slowest)
    return slowest if still >= 0 else slowest + (fastest - slowest) * still / (still - early)


@kernel_inline
def _time_to_gate(
    able: Abilities, k: int, gates: Floats, gate: int, progress: float, speed: float
) -> float:
    """If it sets off now."""
    per_accel = 1 / able.accel[k]
    rest, square, linear = progress - speed * speed * per_accel / 2, per_accel / 2, 0.0
    if not gates[gate, FOR_BODY]:
        square, linear = square + 0.5 / able.braking[k], able.reaction[k]
    # The speed at which the way so far, and any way to stop, fill the room: a quadratic.
    room = max(gates[gate, PLACE] - rest, 0.0)
    reached = (math.sqrt(linear * linear + 4 * square * room) - linear) * (0.5 / square)
    if reached > look_up(able, k, FREE_SPEED, rest + reached * reached * per_accel / 2):
        due = gates[gate, OPENS] - gates[gate, LATENESS]
        return float(due - look_up(able, k, FROM_REST, rest) - speed * per_accel)
    return float((reached - speed) * per_accel)
