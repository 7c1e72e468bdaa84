"""Improve a passing order, or find one where the decomposition does not."""

from intersection_planner.ordering.refinement.improve import Effort, refine

__all__ = ["Effort", "refine"]
