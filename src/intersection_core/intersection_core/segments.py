"""Paths written as lines and arcs, turned into points."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError

_CHORD_ERROR = 0.0005
_LONGEST = 1e5


class Line(NamedTuple):
    length: float


class Arc(NamedTuple):
    radius: float
    angle: float
    """Radians; positive turns left."""


def trace_segments(
    start: tuple[float, float], yaw: float, segments: Iterable[Line | Arc]
) -> Floats:
    """Points (n, 2) along segments that each carry on from the last without a kink."""
    pieces = [np.array([start], dtype=float)]
    for segment in segments:
        here = pieces[-1][-1]
        if isinstance(segment, Line):
            if not 0 < segment.length <= _LONGEST:
                raise InputError(f"a line's length must be above 0 and at most {_LONGEST:g}")
            pieces.append(here + segment.length * np.array([[math.cos(yaw), math.sin(yaw)]]))
            continue
        radius, angle = segment
        if not (0 < radius <= _LONGEST and 0 < abs(angle) <= math.tau):
            raise InputError("an arc needs a radius above 0 and an angle within one turn, not 0")
        chords = math.ceil(abs(angle) / math.sqrt(8 * _CHORD_ERROR / radius))
        yaws = yaw + np.linspace(0, angle, chords + 1)[1:]
        offsets = np.column_stack([np.sin(yaws) - math.sin(yaw), math.cos(yaw) - np.cos(yaws)])
        pieces.append(here + math.copysign(radius, angle) * offsets)
        yaw += angle
    # Rounding keeps trigonometry's last digits out of saved scenarios.
    return np.asarray(np.concatenate(pieces).round(9) + 0.0)
