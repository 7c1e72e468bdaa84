"""One plan, from trips to timed progress."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError, NoPlanError
from intersection_core.plan import Plan
from intersection_core.speed_limits import stopping_distance, unstoppable_to
from intersection_core.trip import Trip
from intersection_planner.conflicts import Conflicts, find_conflicts
from intersection_planner.ordering import Ordering, PassingOrder
from intersection_planner.ordering.baselines.fcfs import fcfs
from intersection_planner.ordering.blocking import refuse_if_blocked
from intersection_planner.ordering.decomposition.best_of_many import best_decomposition
from intersection_planner.ordering.precedence import open_zones
from intersection_planner.ordering.refinement import Effort, refine
from intersection_planner.ordering.refinement.from_scratch import (
    decompose_then_refine,
    first_ordering,
    path_length,
)
from intersection_planner.ordering.timetable import top_speed_timetable
from intersection_planner.ordering.waypoints import path_for
from intersection_planner.settings import PlannerSettings
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.earliest import earliest_timing
from intersection_planner.timing.relative import relative_timing
from intersection_planner.timing.search import Budget, DrivenSearch

# A last arrival has far more local optima than a sum.
_SEARCH = {
    "makespan": Budget(12, moves=110, steps=800, zone_work=8000, finalists=3, final_steps=4000),
    "delay": Budget(8, moves=110, steps=800, zone_work=8000, finalists=2, final_steps=4000),
}
_MOST_TRIED = 24  # vehicles; more get fewer tries, as each takes longer
_FIRST_SHARE = 0.2  # of a time budget, at most, for the decomposition
_SPENT = 1e-9  # seconds; a budget of 0 would mean that there is none


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    plan: Plan
    order: PassingOrder
    waypoints: Floats
    """(k, N) the path through configuration space, in metres from each vehicle's start."""
    length: float
    lower_bound: float
    makespan: float
    orders_tried: int
    runtime_s: float
    conflict_runtime_s: float
    gap: float | None
    """For `exact` and `job_shop`: the share by which a better plan is not ruled out."""


def plan_trips(
    trips: Sequence[Trip],
    settings: PlannerSettings | None = None,
    speeds: Sequence[float] | None = None,
    *,
    show_progress: bool = False,
) -> Solution:
    """Plan for vehicles at their starts, standing unless `speeds` is given. Raises NoPlanError."""
    if not trips or len({trip.id for trip in trips}) < len(trips):
        raise InputError("a plan needs at least one trip, and a different id for each")
    moving = np.zeros(len(trips)) if speeds is None else np.array(speeds, dtype=float)
    if moving.shape != (len(trips),) or not (np.isfinite(moving) & (moving >= 0)).all():
        raise InputError("speeds needs one finite value, not below 0, for each trip")
    start = np.array([trip.start for trip in trips])
    committed = []
    for trip, speed in zip(trips, moving.tolist(), strict=True):
        check_can_stop(trip, speed)
        committed.append(unstoppable_to(trip.spec, trip.start, speed))
    return solve(
        trips, settings or PlannerSettings(), start, moving, np.array(committed), show_progress
    )


def find_ordering(
    conflicts: Conflicts,
    speeds: Floats,
    settings: PlannerSettings,
    show_progress: bool = False,
) -> Ordering:
    """`speeds` (N,) are the top speeds that the objective counts with. Raises NoPlanError."""
    if settings.algorithm == "refined":
        return decompose_then_refine(conflicts, speeds, settings, show_progress)
    refuse_if_blocked(conflicts)
    if settings.algorithm in ("incremental", "pairwise"):
        return best_decomposition(conflicts, speeds, settings, show_progress)
    if settings.algorithm == "fcfs":
        return fcfs(conflicts, speeds, settings.objective)
    # The solver is slow to load.
    from intersection_planner.ordering.baselines.exact import exact, job_shop

    return (exact if settings.algorithm == "exact" else job_shop)(conflicts, speeds, settings)


def check_can_stop(trip: Trip, speed: float) -> None:
    """Raises NoPlanError if full brakes from the start carry the vehicle past where it parks."""
    needed, room = stopping_distance(speed, trip.spec, 0.0), trip.goal - trip.start
    if not trip.leaves and needed > room + trip.spec.stop_tolerance:
        raise NoPlanError(
            f"no plan exists: {trip.id} is too fast to stop at its goal "
            f"(from {speed:g} m/s it needs {needed:.1f} m, and has {room:.1f} m)",
            [trip.id],
        )


def solve(
    trips: Sequence[Trip],
    settings: PlannerSettings,
    start: Floats,
    speeds: Floats,
    committed: Floats,
    show_progress: bool = False,
) -> Solution:
    began = time.perf_counter()
    conflicts = find_conflicts(trips, settings, start).remaining(start, committed)
    found = time.perf_counter()
    top_speeds = top_speeds_of(trips)
    motion = Motion.at(speeds)
    if searches_as_driven(settings) and settings.objective != "length":
        ordering = _driven_ordering(trips, conflicts, motion, settings, show_progress)
    else:
        ordering = find_ordering(conflicts, top_speeds, settings, show_progress)
    ordered = time.perf_counter()
    order = checked_order(conflicts, ordering)
    steps = np.diff(ordering.waypoints, axis=0)
    return Solution(
        plan=timed_plan(trips, settings.timing, order, ordering.waypoints, motion),
        order=order,
        waypoints=ordering.waypoints - conflicts.start,
        length=path_length(ordering.waypoints),
        lower_bound=float(np.linalg.norm(conflicts.goal - conflicts.start)),
        makespan=float((steps / top_speeds).max(axis=1).sum()),
        orders_tried=ordering.orders_tried,
        runtime_s=ordered - found,
        conflict_runtime_s=found - began,
        gap=ordering.gap,
    )


def top_speeds_of(trips: Sequence[Trip]) -> Floats:
    return np.array([trip.spec.max_speed for trip in trips], dtype=float)


def searches_as_driven(settings: PlannerSettings) -> bool:
    return (settings.algorithm, settings.timing) == ("refined", "earliest")


def _driven_ordering(
    trips: Sequence[Trip],
    conflicts: Conflicts,
    motion: Motion,
    settings: PlannerSettings,
    show_progress: bool,
) -> Ordering:
    """From the decomposition's order, and from that order refined at top speed."""
    began, top_speeds = time.perf_counter(), top_speeds_of(trips)
    quick = replace(settings, time_budget=_FIRST_SHARE * settings.time_budget)
    first = first_ordering(conflicts, top_speeds, quick, show_progress)
    order = PassingOrder.along(conflicts, first.waypoints)
    if open_zones(conflicts).any():
        budget = _SEARCH[settings.objective]
        effort = Effort(budget.zone_work * len(trips), seed=settings.seed)
        refined = refine(
            order, "makespan", top_speed_timetable(conflicts, top_speeds), None, effort
        )
        left = max(settings.time_budget - (time.perf_counter() - began), _SPENT)
        budget = budget._replace(
            tries=max(round(budget.tries * min(_MOST_TRIED / len(trips), 1.0)), 2),
            seconds=left if settings.time_budget else 0.0,
            seed=settings.seed,
        )
        search = DrivenSearch(trips, conflicts, motion, settings.objective)
        order, _, is_ranking = search.best([order, refined], budget)
        if not is_ranking and settings.orders == "auto":
            # Where vehicles give way in a ring, the decomposition's orders are hard to beat.
            paper = replace(settings, algorithm="incremental", time_budget=0.0)
            with suppress(NoPlanError):
                waypoints = find_ordering(conflicts, top_speeds, paper).waypoints
                starts = [order, PassingOrder.along(conflicts, waypoints)]
                order = search.best(starts, budget._replace(tries=4, seconds=0.0)).order
    return Ordering(path_for(order, top_speeds, settings.objective), first.orders_tried)


def checked_order(conflicts: Conflicts, ordering: Ordering) -> PassingOrder:
    """Whatever algorithm made the ordering, no vehicle obeys it before this check."""
    order = PassingOrder.along(conflicts, ordering.waypoints)
    if not (order.is_deadlock_free() and order.honours_grants()):
        raise NoPlanError("no plan was found: the ordering failed its check", conflicts.vehicles)
    return order


def timed_plan(
    trips: Sequence[Trip],
    timing: str,
    order: PassingOrder,
    waypoints: Floats,
    motion: Motion,
) -> Plan:
    """Only `relative` timing takes the waypoints, and only `earliest` the motion."""
    if timing == "relative":
        times, progress = relative_timing(trips, waypoints)
    else:
        times, progress = earliest_timing(trips, order, motion)
    top_speeds = top_speeds_of(trips)
    return Plan(
        vehicles=order.conflicts.vehicles,
        trips=tuple(trip.checksum for trip in trips),
        times=times,
        progress=progress,
        alpha=np.minimum(np.diff(progress, axis=0) / np.diff(times)[:, None] / top_speeds, 1.0),
        passing_order=order.passings(),
    )
