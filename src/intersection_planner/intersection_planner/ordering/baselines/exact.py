"""The two baselines that hand the passing order to a solver."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from intersection_core.arrays import Bools, Floats
from intersection_planner.conflicts import Conflicts
from intersection_planner.conflicts.zones import spans_of, trimmed, zones_in
from intersection_planner.ordering.baselines.highs import solve_on_highs
from intersection_planner.ordering.baselines.program import Program, order_program
from intersection_planner.ordering.passing import Ordering, PassingOrder
from intersection_planner.ordering.precedence import order_from
from intersection_planner.ordering.refinement.from_scratch import first_ordering
from intersection_planner.ordering.waypoints import arrival_times, path_for
from intersection_planner.settings import PlannerSettings

Solver = Callable[[Program, str, float], tuple[Bools | None, float]]

_TIME_LIMIT = 60.0  # seconds, where the settings give no budget
_BOUNDING_ORDERS = "20"


def exact(
    conflicts: Conflicts, speeds: Floats, settings: PlannerSettings, solver: Solver = solve_on_highs
) -> Ordering:
    """One binary for each open zone. The decomposition's plan bounds the delays.

    That plan is also the answer if the solver has nothing better when its time is up.
    """
    objective = "delay" if settings.objective == "delay" else "makespan"
    bounding = replace(settings, objective=objective, orders=_BOUNDING_ORDERS, time_budget=0.0)
    first = first_ordering(conflicts, speeds, bounding)
    orders = [PassingOrder.along(conflicts, first.waypoints)]
    program = order_program(conflicts, speeds, objective, arrival_times(orders[0], speeds))
    choices, bound = solver(program, objective, settings.time_budget or _TIME_LIMIT)
    if choices is not None:
        orders.append(order_from(conflicts, choices))
    measure = np.sum if objective == "delay" else np.max
    costs = [float(measure(arrival_times(order, speeds))) for order in orders]
    cost = min(costs)
    gap = max(1 - bound / cost, 0.0) if cost else 0.0
    return Ordering(path_for(orders[costs.index(cost)], speeds, objective), first.orders_tried, gap)


def job_shop(conflicts: Conflicts, speeds: Floats, settings: PlannerSettings) -> Ordering:
    """The time schedule after Ahn and Del Vecchio: every rectangle is a machine of its own."""
    enter = np.where(conflicts.must_lead[conflicts.zone], -np.inf, conflicts.enter)
    table = np.hstack([enter, conflicts.release, conflicts.exit])
    zones = zones_in(table, conflicts.pairs, spans_of(np.arange(len(table))))
    settled = conflicts.settled[conflicts.zone]
    machines = replace(conflicts, zones=trimmed(zones, zones.passed), settled=settled, shared={})
    return exact(machines, speeds, settings)
