"""Where a recording leaps off its course. Lengths here are in tolerances."""

import math

import numpy as np
from numpy.typing import NDArray

from intersection_core.arrays import Floats
from intersection_core.smoothing import lengths_along
from intersection_scenarios.format.distances import distances_to_chords
from intersection_scenarios.format.recorded.stops import turns_along

LEAST_POINTS = 12  # fewer are a drawing
SHARP, _KINK = math.radians(20), math.radians(5)
_LEAP, _AROUND = 1.5, 5  # times the median of so many chords on either side
_LONGEST_GAP = 5.0  # no vehicle leaves its course and comes back within this
_MOST_STRAYS = 20


def without_outliers(points: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """The line, and the points that leapt away from it and straight back."""
    stays = np.ones(len(points), dtype=bool)
    leaps = _leaps(points, tolerance).tolist()
    for rank, away in enumerate(leaps):
        if not stays[away]:
            continue
        for back in leaps[rank + 1 : rank + 1 + _MOST_STRAYS]:
            if back - away <= _MOST_STRAYS and _returns(points[away : back + 2], tolerance):
                stays[away + 1 : back + 1] = False
                break
    return points[stays], points[~stays]


def first_jump(points: Floats, tolerance: float) -> Floats | None:
    """Where the line steps aside by more than the tolerance, or an end lies off its course."""
    if len(points) < LEAST_POINTS:
        return None
    chords, turns = np.diff(lengths_along(points)), turns_along(points)
    milder = np.minimum(np.abs(turns[1:]), np.abs(turns[:-1]))
    aside = chords[1:-1] * np.sin(np.minimum(milder, math.pi / 2))
    steps = (turns[1:] * turns[:-1] < 0) & (milder > SHARP) & (aside > tolerance)
    places = list(points[2:-1][steps][:1])
    leaps = _leaps(points, tolerance)
    for end, chord in ((0, 0), (-1, len(chords) - 1)):
        if chord in leaps and abs(turns[end]) > 2 * SHARP:
            places.append(points[end])
    return places[0] if places else None


def kinks(points: Floats, least: float = 0.0) -> Floats:
    """The lengths of the chords by which it steps aside, by more than `least` metres.

    An S-bend is none, as it also turns before and after.
    """
    if len(points) < LEAST_POINTS:
        return np.empty(0)
    turns = turns_along(points)
    before, one, other, after = turns[:-3], turns[1:-2], turns[2:-1], turns[3:]
    chords, milder = np.diff(lengths_along(points))[2:-2], np.minimum(np.abs(one), np.abs(other))
    zigzags = (one * other < 0) & (milder > _KINK) & (chords * milder > least)
    is_sudden = (3 * before * one < one**2) & (3 * after * other < other**2)
    return chords[zigzags & is_sudden]


def _leaps(points: Floats, tolerance: float) -> NDArray[np.intp]:
    """The numbers of those chords."""
    if len(points) < LEAST_POINTS:
        return np.empty(0, np.intp)
    chords = np.diff(lengths_along(points))
    around = np.pad(chords, _AROUND, "reflect")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(around, 2 * _AROUND + 1), axis=1)
    return np.flatnonzero((chords > tolerance) & (chords > _LEAP * usual))


def _returns(detour: Floats, tolerance: float) -> bool:
    """From its first point to its last, by way of points that all lie off the straight way."""
    if math.dist(detour[0], detour[-1]) > _LONGEST_GAP * tolerance:
        return False
    return bool(distances_to_chords(detour[0], detour[-1], detour[1:-1]).min() > tolerance)
