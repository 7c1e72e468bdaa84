"""Each speed factor needs a path of its own, and a scenario holds only so many points."""

import math
from collections.abc import Sequence
from dataclasses import replace

from intersection_core.arrays import Floats
from intersection_scenarios.demand.wishes import Wish
from intersection_scenarios.format.limits import MAX_POINTS
from intersection_scenarios.maps.remarks import Remark

_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2)

Driven = tuple[Floats, float]
"""A vehicle's points, which others may share, and its speed factor."""


def fitting(driven: Sequence[Driven]) -> int:
    """How many of the first have paths that fit."""
    paths: set[tuple[int, float]] = set()
    total = 0
    for number, (points, factor) in enumerate(driven):
        total += len(points) * ((id(points), factor) not in paths)
        paths.add((id(points), factor))
        if total > MAX_POINTS:
            return number
    return len(driven)


def factor_step(driven: Sequence[Driven]) -> float:
    """The finest to which the factors must be rounded. 0 if they need not be, or none would do."""
    for step in (0.0, *_STEPS):
        if fitting([(points, _rounded(factor, step)) for points, factor in driven]) == len(driven):
            return step
    return 0.0


def with_rounded_factor(wish: Wish, step: float) -> Wish:
    if (factor := _rounded(wish.speed_factor, step)) == wish.speed_factor:
        return wish
    text = f"have their speedFactor rounded down to a multiple of {step:g}, for the limit on points"
    remarks = (*wish.remarks, Remark("{} of the vehicles " + text))
    return replace(wish, speed_factor=factor, remarks=remarks)


def _rounded(factor: float, step: float) -> float:
    """Down, but never to 0."""
    if not step:
        return factor
    return round(math.floor(factor / step + 1e-9) * step, 2) or factor
