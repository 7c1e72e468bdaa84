"""Compiled: how far a vehicle may go and still stand before any object can reach it.

One that brakes at `decel` or harder, and still moves t seconds later, has come at least
decel t^2 / 2. So it moves x metres from here only until sqrt(2 x / decel) after it must begin to
brake, however fast it is and however it stalls. Its hold is the first place that an object can
reach by then.
"""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.objects.bounds import DRIFT, HASTE
from intersection_planner.objects.geometry import distance, distance_to_point


class Hazard(NamedTuple):
    """A row of the table of hazards. It begins as a box, which points along its course."""

    x: float
    y: float
    cos: float
    sin: float
    half_length: float
    half_width: float
    radius: float = 0.0
    age: float = 0.0
    speed: float = 0.0
    most_drift: float = 0.0
    free_from: float = math.inf
    """Seconds from its measurement until it is on the road."""
    free_speed: float = 0.0
    accel: float = 0.0
    is_settled: float = 0.0
    lead: float = 0.0
    """Seconds of its course that no vehicle should cut across."""


RADIUS, AGE, SPEED, MOST_DRIFT, FREE_FROM, FREE_SPEED, ACCEL, IS_SETTLED, LEAD = range(6, 15)
_HALVINGS = 8


@kernel_inline
def _gap(cells: Floats, k: int, hazards: Floats, j: int, seconds: float) -> float:
    """Between a cell and wherever the object may have been, up to so many seconds from now."""
    time = hazards[j, AGE] + seconds
    free = max(time - hazards[j, FREE_FROM], 0.0)
    on_course = time - free if hazards[j, FREE_SPEED] else time
    travel = HASTE * hazards[j, SPEED] * on_course
    grown = hazards[j, RADIUS] + min(DRIFT * on_course, hazards[j, MOST_DRIFT])
    gap = distance(cells, k, hazards, j, 0.0, travel) - hazards[j, ACCEL] * free * free / 2
    if free and hazards[j, FREE_SPEED]:
        gap = min(
            gap, distance(cells, k, hazards, j, travel, travel) - hazards[j, FREE_SPEED] * free
        )
    return float(gap - grown)


@kernel_inline
def follows(cells: Floats, stride: float, here: int, hazards: Floats, j: int) -> bool:
    """Whether it is behind the vehicle, in its track. Braking could only bring it closer."""
    x, y = hazards[j, 0], hazards[j, 1]
    ahead = (x - cells[here, 0]) * cells[here, 2] + (y - cells[here, 1]) * cells[here, 3]
    if ahead + hazards[j, RADIUS] + max(hazards[j, 4], hazards[j, 5]) > -cells[here, 4]:
        return False
    while here >= 0:
        apart = distance_to_point(cells, here, x, y)
        if apart <= 0:
            return True
        here -= 1 + int(apart / stride)
    return False


@kernel_inline
def first_on(
    cells: Floats, stride: float, span: tuple[int, int], hazards: Floats, j: int, travel: float
) -> int:
    """The first cell of the span that the object touches within so many metres of its course."""
    k, end = span
    while k < end:
        gap = distance(cells, k, hazards, j, 0.0, travel) - hazards[j, RADIUS]
        if gap <= 0:
            return k
        k += 1 + int(gap / stride)
    return end


@kernel_inline
def _braking_time(way: float, decel: float) -> float:
    return math.sqrt(2 * max(way, 0.0) / decel)


@kernel_inline
def _hold_for(
    cells: Floats,
    edges: Floats,
    stride: float,
    span: tuple[int, int],
    braking: tuple[float, float, float],
    hazards: Floats,
    j: int,
) -> float:
    (k, end), (here, delay, decel) = span, braking
    latest = delay + _braking_time(edges[end] - here, decel)
    while k < end:
        gap = _gap(cells, k, hazards, j, latest)
        if gap > 0:
            k += 1 + int(gap / stride)
            continue
        safe, unsafe = 0.0, _braking_time(edges[k + 1] - here, decel)
        if _gap(cells, k, hazards, j, delay + unsafe) <= 0:
            for _ in range(_HALVINGS):
                middle = (safe + unsafe) / 2
                if _gap(cells, k, hazards, j, delay + middle) > 0:
                    safe = middle
                else:
                    unsafe = middle
            return float(max(here + decel * safe * safe / 2, edges[k]))
        k += 1
    return np.inf


@kernel
def hold_among(
    cells: Floats,
    edges: Floats,
    stride: float,
    span: tuple[int, int],
    braking: tuple[float, float, float],
    crawl_to: float,
    hazards: Floats,
) -> tuple[float, int]:
    """Within the span of cells, and the hazard that sets it; or inf and -1.

    `braking` is where the vehicle is at the least, the seconds until its brakes tell at the latest,
    and their deceleration.
    """
    least, cause = np.inf, -1
    for j in range(len(hazards)):
        hold = _hold_for(cells, edges, stride, span, braking, hazards, j)
        if hold < crawl_to and hazards[j, IS_SETTLED]:
            blocked = first_on(cells, stride, span, hazards, j, 0.0)
            hold = max(hold, crawl_to if blocked == span[1] else min(crawl_to, edges[blocked]))
        if hold < least and not follows(cells, stride, span[0], hazards, j):
            least, cause = hold, j
    return least, cause
