"""The paper's method. `algorithms.py` follows its pseudocode."""

from intersection_planner.ordering.decomposition.algorithms import (
    incremental,
    lift,
    pairwise,
    project,
    search_2d,
)

__all__ = ["incremental", "lift", "pairwise", "project", "search_2d"]
