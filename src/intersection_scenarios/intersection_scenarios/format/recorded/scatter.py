"""Find a recording's scatter, and smooth it. Lengths here are in tolerances."""

import math

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.smoothing import eased_curve, lengths_along, points_at
from intersection_scenarios.format.recorded.stops import turns_along

_LEAST_SCATTER = 0.0075  # more than rounding to centimetres makes
_WIDEST_STRIDE = 2.0
_SPACING = 0.25
_WINDOW, LEAST_FLIPS = 12, 6  # so many changes of side among so many points are scatter
_SWERVE = math.radians(1)
_BEND, _WAVE = math.radians(1.5), 8.0  # rounding to centimetres bends less
_MOST_SAMPLES = 200_000


def scatter_of(points: Floats, tolerance: float, widest: float) -> float:
    """The standard deviation of the points about their course; 0 if they do not zigzag.

    A receiver's error drifts, and shows only between points that are some way apart.
    """
    worst = 0.0
    while len(points) > LEAST_FLIPS + 2:
        chords, own = points[2:] - points[:-2], points[1:-1] - points[:-2]
        spans = np.maximum(np.hypot(*chords.T), 1e-9)
        offsets = (chords[:, 0] * own[:, 1] - chords[:, 1] * own[:, 0]) / spans
        size = np.abs(offsets)
        fits = (size > _LEAST_SCATTER * tolerance) & (size < 3 * tolerance) & (spans < 2 * widest)
        flips = fits[1:] & fits[:-1] & (offsets[1:] * offsets[:-1] < 0)
        rough = flips & (
            np.convolve(flips, np.ones(_WINDOW))[_WINDOW // 2 :][: len(flips)] >= LEAST_FLIPS
        )
        if rough.any():
            worst = max(worst, float(np.median(size[1:][rough])))
        if np.median(spans) > _WIDEST_STRIDE * tolerance:
            break
        points = points[::2]
    return worst


def wavers(points: Floats, tolerance: float) -> bool:
    """Whether it bends to one side, the other and the first again, sooner than any road does."""
    length = lengths_along(points)[-1]
    count = int(min(length / tolerance, _MOST_SAMPLES))
    if count < _WINDOW:
        return False
    turns = turns_along(points_at(points, np.linspace(0.0, length, count)))
    bends = np.flatnonzero(np.abs(turns) > _BEND)
    changes = np.flatnonzero(np.diff(np.sign(turns[bends])))
    spans = bends[changes[1:] + 1] - bends[changes[:-1]]
    return bool((spans * length / count < _WAVE * tolerance).any())


def smoothed(points: Floats, tolerance: float, least: float, reach: float) -> Floats:
    """By `least`, or by as much more of the tolerance as it takes. `reach` is in metres."""
    apart = float(np.median(np.diff(lengths_along(points))))
    reach = min(max(reach, apart), 4 * reach)
    allowed = min(max(least, tolerance / 16), tolerance)
    while True:
        curve = eased_curve(points, _SPACING * tolerance, reach, allowed)
        if allowed >= tolerance or worst_swerve(curve, tolerance) is None:
            return np.vstack([points[0], curve[2:-2:2], points[-1]])
        allowed = min(2 * allowed, tolerance)


def worst_swerve(points: Floats, tolerance: float) -> Floats | None:
    """The worst place at which it bends to one side and back within a car's length, if any."""
    length, span = lengths_along(points)[-1], 9
    count = int(min(length / (2 * _SPACING * tolerance), _MOST_SAMPLES))
    if count < span + 2:
        return None
    line = points_at(points, np.linspace(0.0, length, count))
    windows = np.lib.stride_tricks.sliding_window_view(turns_along(line), span)
    swerves = np.minimum(windows.max(axis=1), -windows.min(axis=1))
    return line[swerves.argmax() + span // 2] if swerves.max() > _SWERVE else None
