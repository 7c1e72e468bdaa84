"""Load the compiled kernels, or compile them, before anybody waits for a plan."""

from dataclasses import replace

from intersection_core.trip import Trip
from intersection_planner.planning import plan_trips
from intersection_planner.settings import TIMINGS, PlannerSettings


def warm_up(settings: PlannerSettings) -> None:
    trips = [
        Trip("east", [(-30, 0), (30, 0)]),
        Trip("north", [(0, -30), (0, 30)]),
        Trip("south", [(9, 30), (9, -30)]),
    ]
    for timing in TIMINGS:
        small = replace(settings, margin=0.3, disc_radius=5.0, orders="2", time_budget=0.0)
        solution = plan_trips(trips, replace(small, timing=timing))
        solution.order.limits(solution.plan.progress[0])
