"""Load the compiled kernels, or compile them, before anybody waits for a plan."""

import gc
from dataclasses import replace

import numpy as np

from intersection_core.trip import Trip
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.openings import timed_grants
from intersection_planner.conflicts.footprint import sweep_of
from intersection_planner.conflicts.sweep_kernels import first_blocked
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.precedence import choices_of, precedence_graph
from intersection_planner.ordering.refinement.branching import MAKESPAN, new_search
from intersection_planner.ordering.refinement.labels import blank_labels
from intersection_planner.ordering.refinement.neighbourhoods import reinsert
from intersection_planner.ordering.stepping import stepped_path
from intersection_planner.ordering.timetable import top_speed_timetable
from intersection_planner.planning import plan_trips
from intersection_planner.replanning.admission import carried_over
from intersection_planner.settings import CONFLICT_MODELS, TIMINGS, PlannerSettings
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.search import DrivenSearch


def warm_up(settings: PlannerSettings) -> None:
    trips = [
        Trip("east", [(-30, 0), (30, 0)]),
        Trip("north", [(0, -30), (0, 30)]),
        Trip("south", [(9, 30), (9, -30)]),
    ]
    small = replace(
        settings, margin=0.3, disc_radius=5.0, objective="makespan", orders="2", time_budget=0.0
    )
    for model, timing in zip(CONFLICT_MODELS, TIMINGS, strict=True):
        order = plan_trips(trips, replace(small, conflict_model=model, timing=timing)).order
    cells = sweep_of(trips[0], small.margin, 0.0, 0.0).cells
    first_blocked(cells, 0, 1, cells)
    order.limits(order.conflicts.start)
    timed_grants(order, [Claim(trip, small.margin) for trip in trips])
    # Replanning judges every algorithm's orders by the model.
    search = DrivenSearch(trips, order.conflicts, Motion.at(np.zeros(len(trips))), "delay")
    search.cost(order)
    carried_over(order, *[order.conflicts.start] * 3)
    if settings.algorithm == "refined":
        ranking = search.built(0)
        assert ranking is not None
        stepped_path(PassingOrder.ranked(order.conflicts, ranking), ranking, np.ones(len(trips)))
        # These three trips need no single order or reinsertion, but others do.
        plan_trips(trips, replace(small, orders="auto"))
        timetable = top_speed_timetable(order.conflicts, np.ones(len(trips)))
        graph = precedence_graph(order.conflicts, [timetable])
        reinsert(graph, blank_labels(graph, 1), new_search(choices_of(order), MAKESPAN, 1), 0, 0)
    # Numba leaves so many objects that a full collection among them takes a control period.
    gc.collect()
    gc.freeze()
