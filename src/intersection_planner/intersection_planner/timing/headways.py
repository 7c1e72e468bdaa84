"""How closely each vehicle's run can follow each other's, read off runs of the model."""

import numpy as np
from numpy.typing import NDArray

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.timing.abilities import Abilities
from intersection_planner.timing.bands import Bands
from intersection_planner.timing.driving import STEP, Runs, credit_for, passes, sure_place

Seconds = NDArray[np.float32]

NEVER = 1000.0
"""Seconds that stand for a wait without end."""

_STRIDE = 3  # steps between two looks at a leader in a lane


@kernel
def headways(able: Abilities, bands: Bands, runs: Runs) -> Seconds:
    """(N, N): if the row's run is put off and it leads, the column's is put off so much more."""
    count = len(able.goal)
    gaps = np.full((count, count), -np.inf, dtype=np.float32)
    for k in range(count):
        for band in range(bands.rows[k], bands.rows[k + 1]):
            leader, release = bands.leader[band], bands.release[band]
            enter, offset = bands.enter[band] - able.short[k], bands.offset[band] - able.short[k]
            credit, end = credit_for(able, leader, k), max(release + offset, enter)
            left, opens = passes(able, runs, leader, credit, release)
            if left == 0 and (credit == 0 or end > enter + 1e-9):
                continue
            gap = min(opens, NEVER) - _needs(able, runs, k, end, 1.0) if left else -np.inf
            if end > enter + 1e-9:
                moving = passes(able, runs, leader, credit, enter - offset)[0]
                for step in range(moving, left, _STRIDE):
                    limit = sure_place(able, runs, leader, step, credit) + offset
                    gap = max(gap, step * STEP - _needs(able, runs, k, limit, 1.0))
            elif credit > 0:
                opens = min(passes(able, runs, leader, 0.0, release)[1], NEVER)
                gap = max(gap, opens - _needs(able, runs, k, enter, 0.0))
            gaps[leader, k] = max(gaps[leader, k], gap + STEP)
    return gaps


@kernel
def timetable_of(
    able: Abilities, runs: Runs, pairs: Ints, enter: Floats, exit: Floats, braking: float
) -> tuple[Floats, Floats]:
    """(R, 2) twice: when each run needs a rectangle to be free, and when it is sure to leave it.

    Only the share `braking` of both vehicles' braking distances counts.
    """
    needs, leaves = np.empty_like(enter), np.empty_like(exit)
    for row in range(len(pairs)):
        for side in range(2):
            k, other = pairs[row, side], pairs[row, 1 - side]
            needed = _needs(able, runs, k, enter[row, side] - able.short[k], braking)
            left = passes(able, runs, k, braking * credit_for(able, k, other), exit[row, side])[1]
            needs[row, side], leaves[row, side] = (
                min(needed, NEVER),
                min(left, NEVER) + braking * STEP,
            )
    return needs, leaves


@kernel_inline
def _needs(able: Abilities, runs: Runs, k: int, place: float, to_stop: float) -> float:
    """When the vehicle comes to `place`; with `to_stop` at 1, when it could just stop there."""
    row = runs.row[k]
    before, after = -1, runs.last[row]
    high = _reach(able, runs, k, after, to_stop)
    if high <= place:
        return np.inf
    low = high
    while after - before > 1:
        middle = (before + after) >> 1
        reach = _reach(able, runs, k, middle, to_stop)
        if reach <= place:
            before, low = middle, reach
        else:
            after, high = middle, reach
    return float((before + (place - low) / (high - low)) * STEP) if after else 0.0


@kernel_inline
def _reach(able: Abilities, runs: Runs, k: int, step: int, to_stop: float) -> float:
    speed = runs.speed[runs.row[k], step]
    stopping = speed * (able.reaction[k] + speed / (2 * able.braking[k]))
    return float(runs.progress[runs.row[k], step] + to_stop * stopping)
