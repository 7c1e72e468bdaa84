"""How one vehicle drives, given how its leaders do. This is the one model of driven time.

It keeps to what the tracker's reference keeps to: the place at which it could stop stays behind the
one that a leader is sure to reach, and its body stays behind the leader's body.
"""

import math
from typing import NamedTuple

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel_inline
from intersection_planner.timing.abilities import LIMIT, Abilities, look_up
from intersection_planner.timing.bands import Bands
from intersection_planner.timing.run_up import OPENS, add_gate, timely_speed

STEP = 2 * contract.CONTROL_PERIOD
"""Seconds. A leader's state takes one period to reach a follower, and a command one to act."""

_STANDING = 1e-3  # m/s
_STOP, _BODY = range(2)


class Runs(NamedTuple):
    """Two runs for each of N vehicles, so that a search can take a change back."""

    progress: Floats
    """(2N, T) at each step."""
    speed: Floats
    last: Ints
    """(2N,) the step from which it has arrived, or stands for good."""
    arrival: Floats
    """(2N,) seconds; inf if it never does."""
    row: Ints
    """(N,) the one that counts; or -1 for a vehicle that is yet to be driven."""
    limits: Floats
    """(2, T) scratch: for the place at which it could stop, and for its body."""
    gates: Floats
    """Scratch."""
    work: Ints
    """(1,) steps driven so far."""


def blank_runs(count: int, steps: int, most_bands: int) -> Runs:
    return Runs(
        progress=np.empty((2 * count, steps)),
        speed=np.empty((2 * count, steps)),
        last=np.zeros(2 * count, dtype=np.int64),
        arrival=np.zeros(2 * count),
        row=np.full(count, -1),
        limits=np.empty((2, steps)),
        gates=np.empty((2 * most_bands + 1, 5)),
        work=np.zeros(1, dtype=np.int64),
    )


@kernel_inline
def drive(able: Abilities, bands: Bands, chosen: Bools, runs: Runs, k: int, row: int) -> None:
    """Write vehicle k's run into `row`. `chosen` marks the options of the order."""
    known, gates = _find_limits(able, bands, chosen, runs, k)
    x, v = min(able.start[k], able.goal[k]), able.speed[k]
    accel, braking, lag = able.accel[k], able.braking[k], able.reaction[k] + STEP / 2
    hardest, parked = braking / contract.PLANNED_BRAKING, able.stop[k] - able.tolerance[k]
    end, ramped = min(able.goal[k], parked), math.sqrt(2 * v * able.ramp[k] / accel) + STEP / 2
    runs.progress[row, 0], runs.speed[row, 0], runs.arrival[row], step = x, v, 0.0, 0
    per_ramp, per_braking = 1 / able.ramp[k], 0.5 / braking
    while x < end:
        coasted, then = x + v * STEP / 2, (step + 1) * STEP
        w = v + accel * STEP * min((ramped + step * STEP) * per_ramp, 1.0)
        w = min(w, able.pace[k], look_up(able, k, LIMIT, max(x + v * STEP, 0.0)))
        room = min(runs.limits[_STOP, min(step, known)], able.stop[k]) - coasted
        if w * (lag + w * per_braking) > room:
            w = math.sqrt((braking * lag) ** 2 + 2 * braking * max(room, 0.0)) - braking * lag
        w = min(w, max(runs.limits[_BODY, min(step, known)] - coasted, 0.0) * (2 / STEP))
        for gate in range(gates):
            if runs.gates[gate, OPENS] > then:
                w = timely_speed(able, k, runs.gates, gate, then, coasted, v, w, STEP)
        w = max(w, v - hardest * STEP, 0.0)
        if step + 1 == runs.progress.shape[1] or (step >= known and max(v, w) < _STANDING):
            runs.arrival[row], runs.speed[row, step] = np.inf, 0.0
            break
        before, x, v, step = x, coasted + w * STEP / 2, w, step + 1
        runs.progress[row, step], runs.speed[row, step] = x, v
        if x >= end:
            runs.arrival[row] = then - STEP * (x - end) / (x - before)
    runs.last[row] = step
    runs.work[0] += step + (bands.rows[k + 1] - bands.rows[k]) // 2


@kernel_inline
def sure_place(able: Abilities, runs: Runs, leader: int, step: int, credit: float) -> float:
    """Where the leader is sure to come. `credit` is metres for each of its speed squared."""
    row = runs.row[leader]
    speed = max(runs.speed[row, step] - able.doubt[leader], 0.0)
    return float(runs.progress[row, step] + credit * speed * speed - able.unseen[leader])


@kernel_inline
def credit_for(able: Abilities, leader: int, follower: int) -> float:
    """No more than the follower's own braking: if that is better, it could catch up midway."""
    return float(1 / (2 * max(able.hardest[leader], able.braking[follower])))


@kernel_inline
def passes(
    able: Abilities, runs: Runs, leader: int, credit: float, place: float
) -> tuple[int, float]:
    """The first step at which the leader is sure to come to `place`, and the exact time."""
    row = runs.row[leader]
    before, after = -1, runs.last[row]
    if sure_place(able, runs, leader, after, credit) < place:
        # One that has arrived has left every zone in which it leads.
        arrives = runs.arrival[row] < np.inf
        return after + (not arrives), runs.arrival[row]
    while after - before > 1:
        middle = (before + after) >> 1
        if sure_place(able, runs, leader, middle, credit) < place:
            before = middle
        else:
            after = middle
    if after == 0:
        return 0, 0.0
    low = sure_place(able, runs, leader, before, credit)
    share = (place - low) / (sure_place(able, runs, leader, after, credit) - low)
    return after, (before + share) * STEP


@kernel_inline
def _find_limits(
    able: Abilities, bands: Bands, chosen: Bools, runs: Runs, k: int
) -> tuple[int, int]:
    """Fill in limits and gates. Returns the step from which the limits stay, and how many gates.

    A limit is first written at the last step for which it holds, and then carried back.
    """
    known = gates = 0
    runs.limits[_STOP, 0] = runs.limits[_BODY, 0] = for_good = np.inf
    if able.delays[k, 1] > 0:
        known = _known_until(runs, known, int(able.delays[k, 1] / STEP) + 1)
        runs.limits[_STOP, known - 1] = able.delays[k, 0]
    for band in range(bands.rows[k], bands.rows[k + 1]):
        leader = bands.leader[band]
        if not chosen[bands.option[band]] or runs.row[leader] < 0:
            continue
        enter, offset = bands.enter[band] - able.short[k], bands.offset[band] - able.short[k]
        release, last = bands.release[band], runs.last[runs.row[leader]]
        credit, lane = credit_for(able, leader, k), release + offset > enter + 1e-9
        # Behind one that is in its lane already, or that earns no credit, the stop says it all.
        for layer in range(1 if credit == 0 or (lane and bands.queues[band]) else 2):
            counted = credit if layer == _STOP else 0.0
            moving, opens = passes(able, runs, leader, counted, enter - offset if lane else release)
            left = passes(able, runs, leader, counted, release)[0] if lane else moving
            known = _known_until(runs, known, left)
            if moving:
                runs.limits[layer, moving - 1] = min(runs.limits[layer, moving - 1], enter)
            for step in range(moving, left if layer == _STOP else 0):
                limit = max(sure_place(able, runs, leader, step, credit) + offset, enter)
                runs.limits[_STOP, step] = min(runs.limits[_STOP, step], limit)
            if left > last:
                limit = max(sure_place(able, runs, leader, last, 0.0) + offset, enter)
                for_good = min(for_good, limit)
            # Only a gate slows it in time for a limit on its body.
            timed = layer == _BODY or (able.run_up[k] > 0 and not bands.queues[band])
            if timed and 0 < opens < np.inf and enter > able.start[k]:
                opens += STEP + layer * (able.reaction[k] - contract.REFERENCE_REACTION)
                gates = add_gate(able, k, runs.gates, gates, enter, opens, layer == _BODY)
                known = _known_until(runs, known, int(opens / STEP) + 1)
    runs.limits[_STOP, known] = min(runs.limits[_STOP, known], for_good)
    for step in range(known - 1, -1, -1):
        for layer in range(2):
            runs.limits[layer, step] = min(runs.limits[layer, step], runs.limits[layer, step + 1])
    return known, gates


@kernel_inline
def _known_until(runs: Runs, known: int, step: int) -> int:
    while known < min(step, runs.limits.shape[1] - 1):
        known += 1
        runs.limits[_STOP, known] = runs.limits[_BODY, known] = np.inf
    return known
