"""`refined` for a fixed group that is timed as it drives."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from intersection_core.arrays import Floats
from intersection_core.errors import NoPlanError
from intersection_core.trip import Trip
from intersection_planner.conflicts import CROWD, Conflicts
from intersection_planner.ordering import Ordering, PassingOrder
from intersection_planner.ordering.decomposition.best_of_many import best_decomposition
from intersection_planner.ordering.precedence import open_zones
from intersection_planner.ordering.refinement import Effort, refine
from intersection_planner.ordering.refinement.from_scratch import first_ordering
from intersection_planner.ordering.stepping import stepped_path
from intersection_planner.ordering.timetable import top_speed_timetable
from intersection_planner.ordering.waypoints import path_for
from intersection_planner.settings import PlannerSettings
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.search import Budget, DrivenSearch

_SEARCH = Budget(tries=28, moves=90, steps=0, zone_work=5000, finalists=5, final_steps=2500)
_MOST_TRIED = 24  # vehicles; more get fewer tries, as each takes longer
_STRIDE = 0.3  # vehicle lengths in one step of a crowd's path
_TRIES_IN_RINGS = 2
_MOST_IN_RINGS = 100  # vehicles; for more, the decomposition's orders take long and gain little
_FIRST_SHARE = 0.2  # of a time budget, at most, for the decomposition
_SPENT = 1e-9  # seconds; a budget of 0 would mean that there is none


def driven_ordering(
    trips: Sequence[Trip],
    conflicts: Conflicts,
    motion: Motion,
    top_speeds: Floats,
    settings: PlannerSettings,
    show_progress: bool,
) -> Ordering:
    """From the decomposition's order, and from that refined at top speed. Raises NoPlanError.

    A crowd's order is built by a beam search. A roundabout gets both, and so does a time
    budget or `orders`.
    """
    began, built = time.perf_counter(), []
    if len(trips) > CROWD:
        crowd = DrivenSearch(trips, conflicts, motion, settings.objective)
        if (ranking := crowd.built(settings.seed)) is not None:
            built = [PassingOrder.ranked(conflicts, ranking)]
            if crowd.needs_only_rankings and settings.orders == "auto" and not settings.time_budget:
                step = _STRIDE * min(trip.spec.length / trip.spec.max_speed for trip in trips)
                return Ordering(stepped_path(built[0], ranking, step * top_speeds), 1)
    quick = replace(settings, time_budget=_FIRST_SHARE * settings.time_budget)
    first = first_ordering(conflicts, top_speeds, quick, show_progress)
    order = PassingOrder.along(conflicts, first.waypoints)
    if open_zones(conflicts).any():
        effort = Effort(_SEARCH.zone_work * len(trips), seed=settings.seed)
        timetable = top_speed_timetable(conflicts, top_speeds)
        starts = [order, refine(order, "makespan", timetable, None, effort), *built]
        left = max(settings.time_budget - (time.perf_counter() - began), _SPENT)
        budget = _SEARCH._replace(
            tries=max(round(_SEARCH.tries * min(_MOST_TRIED / len(trips), 1.0)), 2),
            seconds=left if settings.time_budget else 0.0,
            seed=settings.seed,
        )
        search = DrivenSearch(trips, conflicts, motion, settings.objective)
        order, _, has_rings = search.best(starts, budget)
        if has_rings and settings.orders == "auto" and len(trips) <= _MOST_IN_RINGS:
            # Where vehicles give way in a ring, the decomposition's orders are hard to beat.
            paper = replace(settings, algorithm="incremental", time_budget=0.0)
            with suppress(NoPlanError):
                waypoints = best_decomposition(conflicts, top_speeds, paper, False).waypoints
                starts = [order, PassingOrder.along(conflicts, waypoints)]
                short = budget._replace(tries=_TRIES_IN_RINGS, finalists=0, seconds=0.0)
                order = search.best(starts, short).order
    return Ordering(path_for(order, top_speeds, settings.objective), first.orders_tried)
