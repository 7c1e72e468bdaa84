"""When each vehicle would pass the edges of its rectangles if nobody held it up."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Floats, Ints
from intersection_core.trip import Trip
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.interpolation import first_at_or_after

_ANTICIPATION = 0.3  # seconds by which a tracker, looking ahead, brakes before its reference
_HELD_UP = 0.8  # a vehicle that is held up is slower, and needs this share of its braking distance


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
    edges = owners.astype(np.uint16).argsort(kind="stable")
    bounds = [0, *np.bincount(owners, minlength=len(trips)).cumsum().tolist()]
    # Each vehicle turns its own entries from progress into time.
    enter, exit, arrival = conflicts.enter.flatten(), conflicts.exit.flatten(), []
    for k, trip in enumerate(trips):
        spec = trip.spec
        reaction = contract.REFERENCE_REACTION + spec.response_time + _ANTICIPATION
        braking = contract.PLANNED_BRAKING * spec.max_decel / _HELD_UP
        times, _, needed = drive_alone(
            trip.path.progress,
            trip.speed_limits,
            (conflicts.start[k], float(speeds[k])),
            (float(spec.max_accel), braking, reaction),
        )
        own = edges[bounds[k] : bounds[k + 1]]
        _to_times(enter, own, needed, times)
        _to_times(exit, own, trip.path.progress, times)
        arrival.append(first_at_or_after(trip.path.progress, times, conflicts.goal[k]))
    return Timetable(enter.reshape(-1, 2), exit.reshape(-1, 2), np.array(arrival))


@kernel
def drive_alone(
    along: Floats,
    speed_limits: Floats,
    state: tuple[float, float],
    limits: tuple[float, float, float],
) -> tuple[Floats, Floats, Floats]:
    """At each sample of the path: the time, the speed and the clearance that it needs."""
    (progress, speed), (accel, braking, reaction) = state, limits
    times, speeds, needed = np.empty(len(along)), np.empty(len(along)), np.empty(len(along))
    time = clearance = 0.0
    for k in range(len(along)):
        if along[k] > progress:
            step = along[k] - progress
            faster = min(math.sqrt(speed * speed + 2 * accel * step), speed_limits[k])
            time, progress, speed = time + 2 * step / (speed + faster), along[k], faster
        clearance = max(progress + speed * reaction + speed * speed / (2 * braking), clearance)
        times[k], speeds[k], needed[k] = time, speed, clearance
    return times, speeds, needed


@kernel_inline
def _to_times(values: Floats, own: Ints, progress: Floats, times: Floats) -> None:
    for edge in own:
        values[edge] = first_at_or_after(progress, times, values[edge])
