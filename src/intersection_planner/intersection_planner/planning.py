"""One plan, from trips to timed progress."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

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
from intersection_planner.ordering.refinement.from_scratch import (
    decompose_then_refine,
    path_length,
)
from intersection_planner.settings import PlannerSettings
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.earliest import earliest_timing
from intersection_planner.timing.first_order import driven_ordering
from intersection_planner.timing.relative import relative_timing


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
    conflicts = find_conflicts(trips, settings, start, committed)
    found = time.perf_counter()
    top_speeds = top_speeds_of(trips)
    motion = Motion.at(speeds)
    if searches_as_driven(settings) and settings.objective != "length":
        ordering = driven_ordering(trips, conflicts, motion, top_speeds, settings, show_progress)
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
