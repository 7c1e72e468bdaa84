"""One value at a time from sampled curves. For that, NumPy's overhead is most of its time."""

import math
from bisect import bisect_right


class Samples:
    """Rising places along a curve."""

    def __init__(self, places: list[float]) -> None:
        self.places = places
        self._first, self._last, self._count = places[0], places[-1], len(places)
        span = self._last - self._first
        self._per_unit = (self._count - 1) / span if span > 0 else 0.0

    def index(self, place: float) -> int:
        """Of the last sample at or before it; or -1. Evenly spaced ones need no search."""
        if not self._first <= place < self._last:
            return -1 if place < self._first else self._count - 1
        places, k = self.places, min(int((place - self._first) * self._per_unit), self._count - 2)
        if places[k] > place:
            k -= 1
        elif places[k + 1] <= place:
            k += 1
        return k if places[k] <= place < places[k + 1] else bisect_right(places, place) - 1

    def value(self, values: list[float], place: float) -> float:
        """As `np.interp`."""
        k, places = self.index(place), self.places
        if not 0 <= k < self._count - 1:
            return values[max(k, 0)]
        slope = (values[k + 1] - values[k]) / (places[k + 1] - places[k])
        return slope * (place - places[k]) + values[k]


class Curve:
    """A path's samples. Beyond either end it carries straight on."""

    def __init__(self, columns: list[list[float]]) -> None:
        """Progress, x, y, yaw and curvature."""
        self._columns, self.samples = columns, Samples(columns[0])
        self._xs, self._ys, self._yaws, self._bends = columns[1:]

    def __reduce__(self) -> tuple[object, ...]:
        return Curve, (self._columns,)

    def pose(self, progress: float) -> tuple[float, float, float]:
        along, xs, ys, yaws = self.samples.places, self._xs, self._ys, self._yaws
        k = self.samples.index(progress)
        if not 0 <= k < len(along) - 1:
            k = max(k, 0)
            beyond = progress - along[k]
            return xs[k] + beyond * math.cos(yaws[k]), ys[k] + beyond * math.sin(yaws[k]), yaws[k]
        share = (progress - along[k]) / (along[k + 1] - along[k])
        return (
            xs[k] + share * (xs[k + 1] - xs[k]),
            ys[k] + share * (ys[k + 1] - ys[k]),
            yaws[k] + share * (yaws[k + 1] - yaws[k]),
        )

    def steer(self, progress: float, wheelbase: float) -> float:
        return math.atan(wheelbase * self.samples.value(self._bends, progress))
