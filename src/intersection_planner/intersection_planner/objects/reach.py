"""Compiled: how far a vehicle may go and still stand before any object can reach it.

One that brakes at `decel` or harder, and still moves t seconds later, has come at least
decel t^2 / 2. So it moves x metres from here only until sqrt(2 x / decel) after it must begin to
brake, however fast it is and however it stalls. No object may be able to get there by then, or else
by the time at which the vehicle is told to stand.
"""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.objects.bounds import DRIFT, HASTE, TIGHTEST_TURN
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
    """Seconds of its course that no vehicle should cut across, however long it has waited."""
    is_spare: float = 0.0
    """It seems to stand, as another row has it. This one only bounds its reach."""


class Stopping(NamedTuple):
    """How a vehicle stops."""

    here: float
    """It is no further back."""
    delay: float
    """Seconds until its brakes tell at the latest, if it hears nothing more."""
    decel: float
    speed: float
    margin: float
    slowest: float
    """Its speed when this reaches it, if it is braking for an earlier hold; 0 if it may stand."""
    # The rest only choose between answers, all of which are safe.
    reaction: float
    slack: float
    least_speed: float
    crawl: float


RADIUS, AGE, SPEED, MOST_DRIFT, FREE_FROM, FREE_SPEED, ACCEL, IS_SETTLED = range(6, 14)
LEAD, IS_SPARE = 14, 15
_HALVINGS = 9
_CLOSING = 3.0  # times the speed of a vehicle
_PASSING = 40  # cells


@kernel_inline
def _swing(hazards: Floats, j: int, free: float) -> float:
    """How far its corners may stick out of its box, after so many seconds on the road."""
    length, width, speed = hazards[j, 4], hazards[j, 5], hazards[j, SPEED]
    if not (free and length + width):
        return 0.0
    corner, gained = math.sqrt(length * length + width * width), hazards[j, ACCEL] * free
    turn = min((speed + gained / 2) * free / TIGHTEST_TURN, gained / max(speed, 1e-9))
    most = corner - min(length, width)
    return float(most if hazards[j, FREE_SPEED] else min(most, corner * turn))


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
    return float(gap - grown - _swing(hazards, j, free))


@kernel_inline
def follows(
    cells: Floats, stride: float, here: int, speed: float, margin: float, hazards: Floats, j: int
) -> bool:
    """Whether it is behind the vehicle, in its track, so that braking could only bring it closer.

    A vehicle that is far slower had better stand, whichever way it goes, as it may turn at once.
    One that stands loses nothing by that, so it stays until the object has gone or settled.
    """
    may_dart = hazards[j, FREE_SPEED] and not hazards[j, IS_SETTLED]
    if hazards[j, SPEED] > _CLOSING * speed or (may_dart and speed <= 0):
        return False
    x, y = hazards[j, 0], hazards[j, 1]
    ahead = (x - cells[here, 0]) * cells[here, 2] + (y - cells[here, 1]) * cells[here, 3]
    if ahead + hazards[j, RADIUS] + max(hazards[j, 4], hazards[j, 5]) > margin - cells[here, 4]:
        return False
    while here >= 0:
        apart = distance_to_point(cells, here, x, y)
        if apart <= 0:
            return True
        here -= 1 + int(apart / stride)
    return False


@kernel_inline
def first_on(
    cells: Floats,
    stride: float,
    span: tuple[int, int],
    hazards: Floats,
    j: int,
    travel: tuple[float, float],
) -> int:
    """The first cell of the span that the object touches from so far to so far along its course."""
    k, end = span
    while k < end:
        gap = distance(cells, k, hazards, j, travel[0], travel[1]) - hazards[j, RADIUS]
        if gap <= 0:
            return k
        k += 1 + int(gap / stride)
    return end


@kernel_inline
def _latest(stop: Stopping, progress: float) -> float:
    """Seconds from now until which the vehicle may be moving here."""
    return stop.delay + math.sqrt(2 * max(progress - stop.here, 0.0) / stop.decel)


@kernel_inline
def _arrival(cells: Floats, k: int, hazards: Floats, j: int, by: float) -> float:
    """Of an object that can be at the cell `by` then. It errs early."""
    safe = 0.0
    for _ in range(_HALVINGS):
        middle = (safe + by) / 2
        if _gap(cells, k, hazards, j, middle) > 0:
            safe = middle
        else:
            by = middle
    return safe


@kernel_inline
def _bounds_for(
    cells: Floats,
    edges: Floats,
    stride: float,
    span: tuple[int, int],
    stop: Stopping,
    hazards: Floats,
    j: int,
) -> tuple[float, float]:
    """A hold and a time to stand by. At each cell, whichever leaves the vehicle more speed."""
    (k, end), stand_by = span, np.inf
    while k < end:
        gap = _gap(cells, k, hazards, j, min(_latest(stop, edges[end]), stand_by))
        if gap > 0:
            k += 1 + int(gap / stride)
            continue
        latest = min(_latest(stop, edges[k + 1]), stand_by)
        if _gap(cells, k, hazards, j, latest) <= 0:
            arrival = _arrival(cells, k, hazards, j, latest)
            speed = stop.decel * (arrival - stop.reaction)
            needed = speed * (stop.reaction + speed / (2 * stop.decel))
            if speed <= stop.least_speed or stop.here + stop.slack + needed < edges[k]:
                braked = max(arrival - stop.delay, 0.0)
                return float(max(stop.here + stop.decel * braked * braked / 2, edges[k])), stand_by
            stand_by = arrival
        k += 1
    return np.inf, stand_by


@kernel
def hold_among(
    cells: Floats,
    edges: Floats,
    stride: float,
    span: tuple[int, int],
    stop: Stopping,
    hazards: Floats,
) -> tuple[float, float, int]:
    """A hold within the span of cells, the seconds to stand by, and the hazard that sets them.

    They are inf, inf and -1 if there is none.
    """
    hold, stand_by, cause = np.inf, np.inf, -1
    crawl_time = stop.reaction + stop.crawl / stop.decel
    crawl_to = stop.here + stop.slack + stop.crawl * crawl_time
    for j in range(len(hazards)):
        place, time = _bounds_for(cells, edges, stride, span, stop, hazards, j)
        if min(place, time) == np.inf or follows(
            cells, stride, span[0], stop.slowest, stop.margin, hazards, j
        ):
            continue
        if hazards[j, IS_SETTLED] and (place < crawl_to or time < crawl_time):
            ahead = span[0], min(span[1] + _PASSING, len(cells))
            is_beside = first_on(cells, stride, ahead, hazards, j, (0.0, 0.0)) == ahead[1]
            if is_beside or hazards[j, IS_SPARE]:
                place, time = np.inf, crawl_time
        if place < hold or (hold == np.inf and time < stand_by):
            hold, cause = place, j
        stand_by = min(stand_by, time)
    return hold, stand_by, cause


@kernel
def gentle_speed(
    cells: Floats, edges: Floats, stride: float, stop: Stopping, gently: float, hazards: Floats
) -> float:
    """From which braking `gently` is enough to pass those who stand beside the path; or inf."""
    highest, step = np.inf, cells[0, 4] / 2
    # Places that moved along with the vehicle would make the answer waver.
    ahead = -(stop.here % step)
    braking = stop.speed * (stop.reaction + stop.speed / (2 * stop.decel))
    while 2 * gently * ahead < min(stop.speed + gently, highest) ** 2:
        ahead += step
        here = stop.here + ahead
        first = np.searchsorted(edges, here) - 1
        span = first, min(np.searchsorted(edges, here + braking + step), len(cells))
        if not 0 <= first < span[1]:
            break
        there = Stopping(here, *stop[1:])
        stand_by = hold_among(cells, edges, stride, span, there, hazards)[1]
        speed = stop.decel * (stand_by - stop.reaction)
        highest = min(highest, math.sqrt(speed * speed + 2 * gently * max(ahead - step, 0.0)))
    return highest
