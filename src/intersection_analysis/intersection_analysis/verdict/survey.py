"""Where a vehicle truly is along its curve, by none of the geometry of planner or tracker."""

import math
from bisect import bisect_right
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from intersection_core.path import Path


class Place(NamedTuple):
    progress: float
    lateral_error: float
    """Positive to the left."""
    heading_error: float


class _Curve(NamedTuple):
    points: list[complex]
    along: list[float]
    chords: list[complex]
    """Unit directions from each point to the next."""
    tangents: list[complex]


@lru_cache(maxsize=256)
def _curve(path: Path) -> _Curve:
    points = [complex(x, y) for x, y in path.points.tolist()]
    steps = [after - before for before, after in pairwise(points)]
    chords = [step / abs(step) for step in steps]
    inner = [(before + after) / abs(before + after) for before, after in pairwise(chords)]
    # An end's tangent is its neighbour's, mirrored in the chord between them.
    ends = [chords[k] ** 2 / inner[k] if inner else chords[k] for k in (0, -1)]
    along = [0.0, *accumulate(abs(step) for step in steps)]
    return _Curve(points, along, chords, [ends[0], *inner, ends[1]])


class Survey:
    """Only the curve's points are used. It walks along them, and so keeps to one lap."""

    def __init__(self, path: Path, progress: float) -> None:
        self._curve = _curve(path)
        self._chord = max(bisect_right(self._curve.along[:-1], progress) - 1, 0)

    @staticmethod
    def nearest(path: Path, x: float, y: float, yaw: float, hint: float) -> "Survey":
        """Of the places where the curve comes about as near to a pose, the one nearest `hint`."""
        curve, here, heading = _curve(path), complex(x, y), complex(math.cos(yaw), math.sin(yaw))
        places = list(zip(curve.along, curve.points, curve.tangents, strict=True))
        # The curve runs on straight beyond both its ends.
        for (along, point, tangent), outward in ((places[0], min), (places[-1], max)):
            beyond = outward(((here - point) / tangent).real, 0.0)
            places.append((along + beyond, point + beyond * tangent, tangent))
        misses = {along: abs(at - here) + abs(tangent - heading) for along, at, tangent in places}
        enough = min(misses.values()) + 2 * curve.along[1]
        near = [along for along, miss in misses.items() if miss <= enough]
        return Survey(path, min(near, key=lambda along: abs(along - hint)))

    def place(self, x: float, y: float, yaw: float) -> Place:
        points, along, chords, tangents = self._curve
        here, k = complex(x, y), self._chord
        while k + 1 < len(chords) and ((here - points[k + 1]) / tangents[k + 1]).real >= 0:
            k += 1
        while k > 0 and ((here - points[k]) / tangents[k]).real < 0:
            k -= 1
        self._chord = k
        after, before = (here - points[k]) / tangents[k], (here - points[k + 1]) / tangents[k + 1]
        if after.real < 0:
            progress, aside, tangent = after.real, after.imag, tangents[k]
        elif before.real > 0:
            progress, aside, tangent = along[k + 1] + before.real, before.imag, tangents[k + 1]
        else:
            share = after.real / max(after.real - before.real, 1e-12)
            progress = along[k] + share * (along[k + 1] - along[k])
            tangent = tangents[k] + share * (tangents[k + 1] - tangents[k])
            aside = ((here - points[k]) / chords[k]).imag
        turned = complex(math.cos(yaw), math.sin(yaw)) / tangent
        return Place(progress, aside, math.atan2(turned.imag, turned.real))
