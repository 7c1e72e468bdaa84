"""Reorder what has not been granted yet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import NoPlanError
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering import PassingOrder, find_ordering
from intersection_planner.planning import checked_order, timed_plan
from intersection_planner.settings import PlannerSettings
from intersection_planner.timing.earliest import earliest_timing

_LEAST_GAIN = 0.5  # seconds over all vehicles; less is not worth a change of order
_LEAST_PACE = 0.01  # of the top speed, as the objectives divide by it
_LONGEST_BUDGET = 0.1  # seconds


class Snapshot(NamedTuple):
    """(N,) arrays of the moment at which planning began."""

    progress: Floats
    speeds: Floats
    committed: Floats
    paces: Floats


class Outcome(NamedTuple):
    plan: Plan
    order: PassingOrder


def replan(
    trips: Sequence[Trip], settings: PlannerSettings, current: PassingOrder, now: Snapshot
) -> Outcome | None:
    """The best of the current order and some new ones, timed from now. None: keep the plan."""
    conflicts = current.conflicts.remaining(now.progress, now.committed)
    best, waypoints = current, None
    best_stuck, best_time = _outlook(trips, current, conflicts.start, now)
    for order, path in _candidates(trips, settings, conflicts, now):
        stuck, time = _outlook(trips, order, conflicts.start, now)
        if (stuck, time + _LEAST_GAIN) < (best_stuck, best_time):
            best, waypoints, best_stuck, best_time = order, path, stuck, time
    if waypoints is None:
        if settings.timing == "relative":
            return None
        waypoints = conflicts.start[None]
    return Outcome(timed_plan(trips, settings.timing, best, waypoints, now.speeds), best)


def _candidates(
    trips: Sequence[Trip], settings: PlannerSettings, conflicts: Conflicts, now: Snapshot
) -> Iterator[tuple[PassingOrder, Floats]]:
    top_speeds = np.array([trip.spec.max_speed for trip in trips], dtype=float)
    speeds = np.clip(now.paces, _LEAST_PACE * top_speeds, top_speeds)
    quick = replace(settings, orders="auto", time_budget=min(settings.time_budget, _LONGEST_BUDGET))
    nobody = np.zeros(len(trips), dtype=bool)
    forced = PassingOrder.forced(replace(conflicts, yields=nobody))
    groups = {nobody.tobytes(): nobody}
    for hampered in (now.paces == 0, np.isfinite(now.paces)):
        # These, and all who cannot get past them, let the others go first.
        stuck = (
            forced.furthest(np.where(hampered, conflicts.start, conflicts.goal))[0] < conflicts.goal
        )
        groups[stuck.tobytes()] = stuck
    for yields in groups.values():
        problem = replace(conflicts, yields=yields)
        try:
            ordering = find_ordering(problem, speeds, quick)
            yield checked_order(problem, ordering), ordering.waypoints
        except NoPlanError:
            continue


def _outlook(
    trips: Sequence[Trip], order: PassingOrder, start: Floats, now: Snapshot
) -> tuple[int, float]:
    """How many never arrive if all keep their pace, and the others' total time."""
    times, progress = earliest_timing(trips, order, start, now.speeds, now.paces)
    arrived = progress >= order.conflicts.goal
    return int((~arrived[-1]).sum()), float(times[arrived.argmax(axis=0)].sum())
