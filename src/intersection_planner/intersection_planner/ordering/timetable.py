"""When each vehicle would pass the edges of its rectangles if nobody held it up."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Floats
from intersection_core.trip import Trip
from intersection_planner.compiled import kernel_inline
from intersection_planner.conflicts import Conflicts

_ANTICIPATION = 0.45  # seconds by which a tracker, looking ahead, brakes before its reference


class Timetable(NamedTuple):
    """Seconds from now. Entries for infinite edges mean nothing."""

    enter: Floats
    """(R, 2) when the vehicle needs the rectangle to be free."""
    exit: Floats
    """(R, 2) when it has left the rectangle."""
    arrival: Floats
    """(N,)"""


def top_speed_timetable(conflicts: Conflicts, speeds: Floats) -> Timetable:
    """The paper's model, in which a vehicle stops and starts in no time."""
    start, speed = conflicts.start[conflicts.pairs], speeds[conflicts.pairs]
    return Timetable(
        (conflicts.enter - start) / speed,
        (conflicts.exit - start) / speed,
        (conflicts.goal - conflicts.start) / speeds,
    )


def driven_timetable(conflicts: Conflicts, trips: Sequence[Trip], speeds: Floats) -> Timetable:
    """From their present `speeds`, vehicles accelerate, slow for curves and keep room to brake."""
    owners = conflicts.pairs.ravel()
    edges = owners.argsort(kind="stable")
    bounds = owners[edges].searchsorted(np.arange(len(trips) + 1))
    enter, exit = conflicts.enter.ravel()[edges], conflicts.exit.ravel()[edges]
    arrival = np.empty(len(trips))
    for k, trip in enumerate(trips):
        spec, own = trip.spec, slice(bounds[k], bounds[k + 1])
        first = max(int(trip.path.progress.searchsorted(conflicts.start[k], side="right")) - 1, 0)
        along = trip.path.progress[first:]
        times, needed = np.empty((2, len(along)))
        reaction = contract.REFERENCE_REACTION + spec.actuator_lag + _ANTICIPATION
        limits = (float(spec.max_accel), contract.PLANNED_BRAKING * spec.max_decel, reaction)
        _drive_alone(along, trip.speed_limits[first:], float(speeds[k]), limits, times, needed)
        enter[own] = np.interp(enter[own], needed, times)
        exit[own] = np.interp(exit[own], along, times)
        arrival[k] = times[min(along.searchsorted(conflicts.goal[k]), len(along) - 1)]
    table = np.empty((2, len(owners)))
    table[:, edges] = enter, exit
    return Timetable(table[0].reshape(-1, 2), table[1].reshape(-1, 2), arrival)


@kernel_inline
def _drive_alone(
    along: Floats,
    speed_limits: Floats,
    speed: float,
    limits: tuple[float, float, float],
    times: Floats,
    needed: Floats,
) -> None:
    """Fill in the time at each sample, and the clearance that the vehicle needs there."""
    accel, braking, reaction = limits
    for k in range(len(along)):
        room = speed * reaction + speed * speed / (2 * braking)
        if k == 0:
            times[k], needed[k] = 0.0, along[k] + room
            continue
        step = along[k] - along[k - 1]
        faster = min(math.sqrt(speed * speed + 2 * accel * step), speed_limits[k])
        times[k] = times[k - 1] + 2 * step / (speed + faster)
        needed[k] = max(along[k] + room, needed[k - 1])
        speed = faster
