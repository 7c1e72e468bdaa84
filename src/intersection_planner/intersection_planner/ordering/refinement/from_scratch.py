"""The default algorithm, `refined`: the decomposition's passing order, improved."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_core.errors import NoPlanError
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.blocking import refuse_if_blocked
from intersection_planner.ordering.decomposition.algorithms import incremental
from intersection_planner.ordering.decomposition.best_of_many import (
    best_decomposition,
    waypoints_of,
)
from intersection_planner.ordering.decomposition.joint import configuration_space
from intersection_planner.ordering.passing import Ordering, PassingOrder
from intersection_planner.ordering.precedence import open_zones
from intersection_planner.ordering.ranking import forced_precedence, respectful_orders
from intersection_planner.ordering.refinement.complete import any_order
from intersection_planner.ordering.refinement.improve import Effort, refine
from intersection_planner.ordering.refinement.neighbourhoods import MOST_FREE
from intersection_planner.ordering.timetable import top_speed_timetable
from intersection_planner.ordering.waypoints import path_for
from intersection_planner.settings import PlannerSettings

_DECOMPOSITION_SHARE = 0.5  # of a time budget, at most
_SPENT = 1e-9  # seconds; a budget of 0 would mean that there is none


def decompose_then_refine(
    conflicts: Conflicts,
    speeds: Floats,
    settings: PlannerSettings,
    show_progress: bool = False,
) -> Ordering:
    began = time.perf_counter()
    start, first = _ranked_start(conflicts, settings), None
    if start is None:
        first = first_ordering(conflicts, speeds, settings, show_progress)
        start = PassingOrder.along(conflicts, first.waypoints)
    left = settings.time_budget - (time.perf_counter() - began)
    timetable = top_speed_timetable(conflicts, speeds)
    tie_break = timetable if settings.objective != "delay" else None
    order = refine(
        start,
        settings.objective,
        timetable,
        tie_break,
        Effort(seconds=max(left, _SPENT) if settings.time_budget else 0.0, seed=settings.seed),
    )
    waypoints = path_for(order, speeds, settings.objective)
    if first and settings.objective == "length":
        waypoints = min(first.waypoints, waypoints, key=path_length)
    return Ordering(waypoints, first.orders_tried if first else 1)


def _ranked_start(conflicts: Conflicts, settings: PlannerSettings) -> PassingOrder | None:
    """Branch and bound over all zones finds the least makespan from any start, so any will do."""
    is_usual = (settings.objective, settings.orders) == ("makespan", "auto")
    if not is_usual or np.count_nonzero(open_zones(conflicts)) > MOST_FREE:
        return None
    order = PassingOrder.ranked(conflicts, _respectful_order(conflicts))
    return None if (conflicts.must_lead & ~order.firsts).any() else order


def _respectful_order(conflicts: Conflicts) -> Ints:
    draws = np.zeros((1, len(conflicts.start)))
    return np.asarray(respectful_orders(forced_precedence(conflicts), draws)[0])


def first_ordering(
    conflicts: Conflicts, speeds: Floats, settings: PlannerSettings, show_progress: bool = False
) -> Ordering:
    """From the incremental algorithm, or where that fails from the complete search."""
    if settings.orders == "auto" and settings.objective != "length":
        # One order needs no scoring.
        joint = incremental(configuration_space(conflicts), _respectful_order(conflicts))
        if len(joint.along):
            return Ordering(waypoints_of(joint), 1)
    else:
        refuse_if_blocked(conflicts)
        budget = _DECOMPOSITION_SHARE * settings.time_budget
        many = replace(settings, algorithm="incremental", time_budget=budget)
        with suppress(NoPlanError):
            return best_decomposition(conflicts, speeds, many, show_progress)
    return Ordering(path_for(any_order(conflicts), speeds, settings.objective), 1)


def path_length(waypoints: Floats) -> float:
    return float(np.linalg.norm(np.diff(waypoints, axis=0), axis=1).sum())
