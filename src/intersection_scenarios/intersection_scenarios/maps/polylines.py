"""Geometry on polylines (n, 2)."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from intersection_core.arrays import Floats
from intersection_core.smoothing import chord_yaws, lengths_along

_SAME_POINT = 1e-3


def distinct(points: Floats) -> Floats:
    """Without points that repeat the one before."""
    return points[np.diff(lengths_along(points), prepend=-1.0) > _SAME_POINT]


def points_at(points: Floats, distances: ArrayLike) -> Floats:
    along = lengths_along(points)
    at = np.asarray(distances, dtype=np.float64)
    return np.column_stack([np.interp(at, along, column) for column in points.T])


def evenly(points: Floats, count: int) -> Floats:
    """Points at equal distances, with both ends."""
    return points_at(points, np.linspace(0.0, lengths_along(points)[-1], count))


def between(points: Floats, start: float, end: float) -> Floats:
    """The part between two distances along the line."""
    along = lengths_along(points)
    first, last = points_at(points, [start, end])
    return np.vstack([first, points[(start < along) & (along < end)], last])


def beside(points: Floats, offset: float) -> Floats:
    """Moved to the left, or for a negative offset to the right."""
    points = distinct(points)
    if len(points) < 2:
        return points
    chords = chord_yaws(points)
    yaws = np.concatenate([chords[:1], (chords[1:] + chords[:-1]) / 2, chords[-1:]])
    return np.asarray(points + offset * np.column_stack([-np.sin(yaws), np.cos(yaws)]))


def simplified(points: Floats, tolerance: float) -> Floats:
    """Fewer points within the tolerance, rounded to millimetres or, if that is less, finer."""
    if len(points) > 2:
        line = shapely.simplify(shapely.linestrings(points), tolerance, preserve_topology=False)
        points = shapely.get_coordinates(line)
    return points.round(3 if tolerance > 0.003 else 5) + 0.0


def turning(points: Floats) -> float:
    """Radians by which the direction changes from end to end; positive to the left."""
    # A few long chords see through tiny kinks.
    yaws = chord_yaws(evenly(points, 17))
    return float(yaws[-1] - yaws[0])
