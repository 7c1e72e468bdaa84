"""The planner. The names exported here are the package's public surface."""

from intersection_planner.coordinator import Coordinator
from intersection_planner.planning import Solution, plan_trips
from intersection_planner.settings import PlannerSettings

__all__ = ["Coordinator", "PlannerSettings", "Solution", "plan_trips"]
