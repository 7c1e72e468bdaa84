"""From a passing order back to a path through configuration space."""

from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.ordering.passing import PassingOrder, Waits
from intersection_planner.ordering.precedence import TOUCHING
from intersection_planner.ordering.sorting import grouped

_SWEEPS = 4
_APART = 1e-11  # metres between events at one place, so that every slope is finite
_INSTANT = 1e-9  # seconds


class _Events(NamedTuple):
    """Each vehicle's start, places to wait, exits and goal, in the order in which it meets them."""

    rows: Ints
    """(N + 1,) where each vehicle's events begin."""
    progress: Floats
    alone: Floats
    """The time of each if the vehicle had the road to itself. It rises strictly."""
    partner: Ints
    """The exit that a place waits for, and the reverse; -1 at starts and goals."""
    waits: Bools


def arrival_times(order: PassingOrder, speeds: Floats) -> Floats:
    """(N,) with every vehicle at its top speed or waiting. Infinite for those in a deadlock."""
    events = _events(order, speeds)
    return _earliest(events)[events.rows[1:] - 1]


def path_for(order: PassingOrder, speeds: Floats, objective: str) -> Floats:
    """Waypoints (k, N) with the least makespan that this deadlock-free order allows.

    For `delay`, every vehicle arrives as early as it can. Otherwise the path is pulled taut, like
    the paper's: whoever has time to spare uses it to keep an even speed.
    """
    events = _events(order, speeds)
    times = _earliest(events)
    corners = events.partner < 0
    if objective == "delay":
        held = np.flatnonzero(events.waits & (times == times[events.partner]))
        corners[held - 1] = corners[held] = True
    else:
        makespan = times.max()
        times = (times + makespan - _earliest(_reversed(events))[::-1]) / 2
        times[events.rows[:-1]], times[events.rows[1:] - 1] = 0.0, makespan
        for _ in range(_SWEEPS):
            corners = events.partner < 0
            _pull_taut(events, times, corners)
    return _waypoints(events, times, corners)


def _events(order: PassingOrder, speeds: Floats) -> _Events:
    return _Events(*_listed(order.waits, order.conflicts.start, order.conflicts.goal, speeds))


@kernel
def _listed(
    waits: Waits, start: Floats, goal: Floats, speeds: Floats
) -> tuple[Ints, Floats, Floats, Ints, Bools]:
    count, pairs = len(speeds), len(waits.enter)
    total = 2 * pairs + 2 * count
    # Starts, exits, places to wait and goals, in that order.
    vehicles, ranks = np.empty(total, dtype=np.int64), np.empty(total)
    for k in range(count):
        vehicles[k], ranks[k], vehicles[-1 - k], ranks[-1 - k] = k, -np.inf, k, np.inf
        for row in range(waits.rows[k], waits.rows[k + 1]):
            vehicles[count + row], ranks[count + row] = (
                waits.leader[row],
                waits.exit[row] - TOUCHING,
            )
            vehicles[count + pairs + row], ranks[count + pairs + row] = k, waits.enter[row]
    order, rows = grouped(vehicles, ranks, count)
    place, partner = np.empty(total, dtype=np.int64), np.full(total, -1)
    for event, listed in enumerate(order):
        place[listed] = event
    progress, alone, waiting = np.empty(total), np.empty(total), np.zeros(total, dtype=np.bool_)
    for event, listed in enumerate(order):
        k, row, here = vehicles[listed], listed - count, ranks[listed]
        travelled = min(max(here, start[k]), goal[k]) - start[k] + _APART * (event - rows[k])
        if 0 <= row < pairs:
            here, partner[event] = waits.exit[row], place[listed + pairs]
        elif pairs <= row < 2 * pairs:
            waiting[event], partner[event] = True, place[listed - pairs]
        progress[event], alone[event] = min(max(here, start[k]), goal[k]), travelled / speeds[k]
    return rows, progress, alone, partner, waiting


def _reversed(events: _Events) -> _Events:
    """The same events with time running backwards, so that followers lead."""
    total, paired = len(events.partner), events.partner >= 0
    return _Events(
        total - events.rows[::-1],
        -events.progress[::-1],
        -events.alone[::-1],
        np.where(paired, total - 1 - events.partner, -1)[::-1].copy(),
        (paired & ~events.waits)[::-1].copy(),
    )


def _earliest(events: _Events) -> Floats:
    times = np.full(len(events.partner), np.inf)
    times[events.rows[:-1]] = 0.0
    _advance(events, times, events.rows[:-1] + 1)
    return times


@kernel_inline
def _advance(events: _Events, times: Floats, upcoming: Ints) -> None:
    moved = True
    while moved:
        moved = False
        for vehicle in range(len(upcoming)):
            for event in range(upcoming[vehicle], events.rows[vehicle + 1]):
                freed = times[events.partner[event]] if events.waits[event] else 0.0
                if freed == np.inf:
                    break
                driving = events.alone[event] - events.alone[event - 1]
                times[event] = max(times[event - 1] + driving, freed)
                upcoming[vehicle], moved = event + 1, True


@kernel_inline
def _pull_taut(events: _Events, times: Floats, corners: Bools) -> None:
    """Give each vehicle in turn the straightest run of times that the others' times allow."""
    for vehicle in range(len(events.rows) - 1):
        corner, goal = events.rows[vehicle], events.rows[vehicle + 1] - 1
        while corner < goal:
            bend, slope = _next_bend(events, times, corner, goal)
            for event in range(corner + 1, min(bend + 1, goal)):
                times[event] = times[corner] + slope * (events.alone[event] - events.alone[corner])
            corner, corners[bend] = bend, True


@kernel_inline
def _next_bend(events: _Events, times: Floats, corner: int, goal: int) -> tuple[int, float]:
    """Narrow the range of slopes from `corner` until it closes."""
    least, most, least_at, most_at = -np.inf, np.inf, goal, goal
    slope = 0.0
    for event in range(corner + 1, goal + 1):
        limit = times[goal if event == goal else events.partner[event]]
        slope = (limit - times[corner]) / (events.alone[event] - events.alone[corner])
        if events.waits[event] or event == goal:
            if slope > most:
                return most_at, most
            if slope >= least:
                least, least_at = slope, event
        if not events.waits[event]:
            if slope < least:
                return least_at, least
            if slope <= most:
                most, most_at = slope, event
    return goal, slope


def _waypoints(events: _Events, times: Floats, corners: Bools) -> Floats:
    """One row for each moment at which some vehicle changes its speed."""
    moments = np.unique(times[corners])
    moments = moments[np.diff(moments, append=np.inf) > _INSTANT]
    waypoints = np.empty((max(len(moments), 2), len(events.rows) - 1))
    _sample(events, times, moments, waypoints)
    waypoints[0] = events.progress[events.rows[:-1]]
    waypoints[-1] = events.progress[events.rows[1:] - 1]
    return waypoints


@kernel_inline
def _sample(events: _Events, times: Floats, moments: Floats, waypoints: Floats) -> None:
    for vehicle in range(len(events.rows) - 1):
        event, goal = events.rows[vehicle], events.rows[vehicle + 1] - 1
        reached = events.progress[event]
        for row, moment in enumerate(moments):
            while event < goal and times[event + 1] <= moment:
                event += 1
            here = events.progress[event]
            if event < goal:
                share = (moment - times[event]) / (times[event + 1] - times[event])
                here += share * (events.progress[event + 1] - here)
            reached = waypoints[row, vehicle] = max(reached, here)
