"""Compiled: where a vehicle that drives on would meet an object that keeps its course.

This lets it wait in good time and in a good place. Nothing about safety rests on it.
"""

import numpy as np

from intersection_core.arrays import Floats
from intersection_planner.compiled import kernel
from intersection_planner.objects.geometry import distance
from intersection_planner.objects.reach import (
    AGE,
    FREE_FROM,
    FREE_SPEED,
    LEAD,
    RADIUS,
    SPEED,
    first_on,
    follows,
)

_HORIZON, _STEP = 9.0, 0.2  # seconds
_NEAR_THE_ROAD = 3.0  # seconds; one that is further off may well turn along the pavement


@kernel
def first_meeting(
    cells: Floats,
    edges: Floats,
    stride: float,
    span: tuple[int, int],
    limits: Floats,
    driving: tuple[float, float, float],
    spare: tuple[float, float],
    hazards: Floats,
) -> tuple[float, int]:
    """The progress at which the first such course is reached, and its hazard; or inf and -1.

    `driving` is progress, speed and acceleration, and `limits` are the cells' speeds. `spare` is
    the seconds to leave behind an object, and those for which it may come towards the vehicle.
    """
    first, end = span
    progress, speed, accel = driving
    passes, k, steps = np.empty(int(_HORIZON / _STEP), dtype=np.int64), first, 0
    while steps < len(passes) and k < end:
        passes[steps], steps = k, steps + 1
        speed = min(speed + accel * _STEP, limits[k])
        progress += speed * _STEP
        while k < end and edges[k + 1] < progress:
            k += 1
    least, cause = np.inf, -1
    for j in range(len(hazards)):
        pace, travel = hazards[j, SPEED], -1.0
        if not pace:
            travel = 0.0
        elif hazards[j, FREE_FROM] < _NEAR_THE_ROAD:
            for step in range(steps):
                time = hazards[j, AGE] + step * _STEP
                behind, ahead = max(time - spare[0], 0.0), time + hazards[j, LEAD]
                apart = distance(cells, passes[step], hazards, j, pace * behind, pace * ahead)
                if apart <= hazards[j, RADIUS] + min(pace, 1.0) * spare[0] / 2:
                    travel = pace * (ahead + spare[0])
                    break
        met = end if travel < 0 else first_on(cells, stride, span, hazards, j, travel)
        if met == end:
            continue
        place = edges[met] - hazards[j, FREE_SPEED] * spare[1]
        if place < least and not follows(cells, stride, first, hazards, j):
            least, cause = place, j
    return least, cause
