"""Load the compiled kernels, or compile them, before anybody waits for a plan."""

import gc
from dataclasses import replace

import numpy as np

from intersection_core import Crossing, ObjectKind, TrackedObject, Trip, VehicleState
from intersection_planner.conflicts.footprint import sweep_of
from intersection_planner.conflicts.sweep_kernels import first_blocked
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.precedence import choices_of, precedence_graph
from intersection_planner.ordering.refinement.branching import MAKESPAN, new_search
from intersection_planner.ordering.refinement.labels import blank_labels
from intersection_planner.ordering.refinement.neighbourhoods import reinsert
from intersection_planner.ordering.stepping import stepped_path
from intersection_planner.ordering.timetable import top_speed_timetable
from intersection_planner.planning import plan_trips, searches_as_driven
from intersection_planner.settings import CONFLICT_MODELS, TIMINGS, PlannerSettings
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.search import DrivenSearch

_WAYS = {"east": [(-30, 0), (30, 0)], "north": [(0, -30), (0, 30)], "south": [(9, 30), (9, -30)]}


def warm_up(settings: PlannerSettings) -> None:
    """For any plan with this algorithm, and for a coordinator."""
    # Imported here, as a single plan needs none of it.
    from intersection_planner.clearance.claim import Claim
    from intersection_planner.clearance.openings import timed_grants
    from intersection_planner.replanning.admission import carried_over

    for model, timing in zip(CONFLICT_MODELS, TIMINGS, strict=True):
        small = replace(settings, objective="makespan", conflict_model=model, timing=timing)
        trips, order = warm_up_for_one_plan(replace(small, orders="2"))
    cells = sweep_of(trips[0], 0.3, 0.0, 0.0).cells
    first_blocked(cells, 0, 1, cells)
    order.limits(order.conflicts.start)
    timed_grants(order, [Claim(trip, 0.3) for trip in trips])
    carried_over(order, *[order.conflicts.start] * 3)
    # Replanning judges every algorithm's orders by the model.
    _search(trips, order).cost(order)
    _look_out(trips)
    # Numba leaves so many objects that a full collection among them takes a control period.
    gc.collect()
    gc.freeze()


def warm_up_for_one_plan(settings: PlannerSettings) -> tuple[list[Trip], PassingOrder]:
    """Only what these very settings need. Returns the small problem that it has solved."""
    trips = [Trip(name, way) for name, way in _WAYS.items()]
    small = replace(settings, margin=0.3, disc_radius=5.0, orders="2", time_budget=0.0)
    order = plan_trips(trips, small).order
    if settings.algorithm == "refined":
        # These three trips need no single order, reinsertion or beam, but others do.
        plan_trips(trips, replace(small, orders="auto", objective="delay"))
        plan_trips(trips, replace(small, orders="auto"))
        timetable = top_speed_timetable(order.conflicts, np.ones(len(trips)))
        graph = precedence_graph(order.conflicts, [timetable])
        reinsert(graph, blank_labels(graph, 1), new_search(choices_of(order), MAKESPAN, 1), 0, 0)
        if searches_as_driven(settings) and (ranking := _search(trips, order).built(0)) is not None:
            stepped_path(PassingOrder.ranked(order.conflicts, ranking), ranking, np.ones(3))
    return trips, order


def _look_out(trips: list[Trip]) -> None:
    """Somebody on one path and a crossing on another need every kernel of the lookout."""
    from intersection_planner.clearance.record import Record
    from intersection_planner.objects.lookout import Lookout

    lookout = Lookout(0.3, [Crossing("crossing", ((-5, -9), (5, -9)))], [])
    records = [Record(trip, 0.3, 0, 0, newcomer=False) for trip in trips]
    for record in records:
        record.observe(VehicleState(0.0, *record.trip.path.pose(0.0), 0.0, 0.0))
    lookout.receive([TrackedObject("walker", ObjectKind.PEDESTRIAN, 0.0, 0.0)], "", None, 0.0)
    lookout.look(records, None, ())


def _search(trips: list[Trip], order: PassingOrder) -> DrivenSearch:
    return DrivenSearch(trips, order.conflicts, Motion.at(np.zeros(len(trips))), "delay")
