"""Compiled: where a vehicle that drives on would meet an object that keeps its course.

This lets it wait in good time and in a good place. Nothing about safety rests on it.
"""

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel
from intersection_planner.objects.reach import (
    AGE,
    FREE_FROM,
    FREE_SPEED,
    IS_SPARE,
    LEAD,
    SPEED,
    first_on,
    follows,
)

_HORIZON, _STEP, _LONGEST_PASSAGE = 9.0, 0.2, 15.0  # seconds
_ROOM_TO_START = 0.2  # seconds at its highest speed
_NEAR_THE_ROAD = 3.0  # seconds; one that is further off may well turn along the pavement


@kernel
def _passes(
    edges: Floats,
    span: tuple[int, int],
    limits: Floats,
    driving: tuple[float, float, float],
    highest: float,
) -> Ints:
    """The cell that it is in at each step; or the span's end."""
    (k, end), (progress, speed, accel) = span, driving
    passes = np.full(int(_HORIZON / _STEP), end)
    for step in range(len(passes)):
        while k < end and edges[k + 1] < progress:
            k += 1
        if k >= end:
            break
        passes[step] = k
        speed = min(speed + accel * _STEP, limits[k], highest)
        progress += speed * _STEP
    return passes


@kernel
def _until_gone(
    cells: Floats, stride: float, span: tuple[int, int], spare: float, hazards: Floats, j: int
) -> float:
    """Infinite for one that stands."""
    pace, seconds = hazards[j, SPEED], 0.0
    while pace and seconds < _LONGEST_PASSAGE:
        travel = pace * (hazards[j, AGE] + seconds - spare), pace * _LONGEST_PASSAGE
        if first_on(cells, stride, span, hazards, j, travel) == span[1]:
            break
        seconds += 2 * _STEP
    return seconds if pace else np.inf


@kernel
def _will_cross_it(
    cells: Floats, stride: float, span: tuple[int, int], hazards: Floats, j: int
) -> bool:
    """One that comes at a slant meets the path further on, and the vehicle itself only later."""
    here, course = (span[0], span[0] + 1), (0.0, hazards[j, SPEED] * _LONGEST_PASSAGE)
    return (
        first_on(cells, stride, here, hazards, j, course) == here[0]
        and first_on(cells, stride, span, hazards, j, (0.0, 0.0)) == span[1]
    )


@kernel
def first_meeting(
    cells: Floats,
    edges: Floats,
    stride: float,
    span: tuple[int, int],
    limits: Floats,
    driving: tuple[float, float, float, float],
    earliest: float,
    margin: float,
    spare: tuple[float, float],
    hazards: Floats,
) -> tuple[float, float, int]:
    """The progress at which the first such course is reached, the seconds until that is free
    again, and its hazard; or inf, 0 and -1.

    `driving` is progress, speed, acceleration, and the speed to which others may keep the vehicle.
    `limits` are the cells' speeds, and it can stop at `earliest`.
    `spare` is the seconds to leave behind an object and ahead of it.
    """
    first, end = span
    soonest = _passes(edges, span, limits, driving[:3], np.inf)
    latest = _passes(edges, span, limits, driving[:3], driving[3])
    least, cause = np.inf, -1
    for j in range(len(hazards)):
        if hazards[j, IS_SPARE]:
            continue
        pace, travel = hazards[j, SPEED], -1.0
        if not pace:
            travel = 0.0
        elif hazards[j, FREE_FROM] < _NEAR_THE_ROAD:
            for step in range(len(latest)):
                time = hazards[j, AGE] + step * _STEP
                behind, ahead = max(time - spare[0], 0.0), time + max(hazards[j, LEAD], spare[1])
                where = latest[step], min(soonest[step] + 1, end)
                if (
                    first_on(cells, stride, where, hazards, j, (pace * behind, pace * ahead))
                    < where[1]
                ):
                    travel = pace * (ahead + spare[0])
                    break
        met = end if travel < 0 else first_on(cells, stride, span, hazards, j, (0.0, travel))
        # One that is on a course, or cannot stop short of it, had best get off it.
        if met == end or (pace and (met == first or edges[met + 1] < earliest)):
            continue
        if pace and _will_cross_it(cells, stride, span, hazards, j):
            continue
        place = edges[met] - hazards[j, FREE_SPEED] * _ROOM_TO_START
        if place < least and not follows(cells, stride, first, driving[1], margin, hazards, j):
            least, cause = place, j
    seconds = 0.0 if cause < 0 else _until_gone(cells, stride, span, spare[0], hazards, cause)
    return least, seconds, cause
