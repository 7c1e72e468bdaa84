"""The planner. The names exported here are the package's public surface."""

from typing import TYPE_CHECKING

from intersection_core.lazy import found_in

__all__ = ["Coordinator", "PlannerSettings", "Solution", "plan_trips"]

if TYPE_CHECKING:
    from intersection_planner.coordinator import Coordinator
    from intersection_planner.planning import Solution, plan_trips
    from intersection_planner.settings import PlannerSettings
else:
    __getattr__ = found_in(__name__, "settings planning coordinator", __all__)
