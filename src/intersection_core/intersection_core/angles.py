"""Directions."""

import math


def wrap(angle: float) -> float:
    """The same direction, within half a turn of zero."""
    return angle if abs(angle) < math.pi else math.remainder(angle, math.tau)
