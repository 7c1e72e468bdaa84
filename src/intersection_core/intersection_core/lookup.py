"""One value at a time from sampled curves. For that, NumPy's overhead is most of its time."""

import math
from typing import Final

import numpy as np

from intersection_core.arrays import Floats

_EXACTLY: Final = 1e-6  # metres


class Table:
    """Rows of numbers, whose first column rises. Each row lies together in memory."""

    def __init__(self, rows: Floats) -> None:
        # The garbage collector goes through a list at every sweep, and through a tuple only once.
        self._values: tuple[float, ...] = tuple(rows.astype(float).ravel().tolist())
        self.count, self._width = len(rows), len(rows[0])
        self._first, self._last = self.at(0, 0), self.at(self.count - 1, 0)
        span = self._last - self._first
        self._per_unit: float = (self.count - 1) / span if span > 0 else 0.0

    def at(self, row: int, column: int) -> float:
        return self._values[row * self._width + column]

    def row_at(self, place: float) -> int:
        """The last that is at or before it; or -1. Evenly spaced rows need no search."""
        if not self._first <= place < self._last:
            return -1 if place < self._first else self.count - 1
        low, high = 0, self.count - 1
        guess, leap = int((place - self._first) * self._per_unit), 1
        while high - low > 1:
            row = guess if low < guess < high else (low + high) >> 1
            if self.at(row, 0) <= place:
                low, guess = row, row + leap
            else:
                high, guess = row, row - leap
            leap *= 2
        return low

    def value(self, column: int, place: float) -> float:
        """As `np.interp`."""
        row, values = self.row_at(place), self._values
        if not 0 <= row < self.count - 1:
            return self.at(max(row, 0), column)
        this = row * self._width
        then = this + self._width
        before, low = values[this], values[this + column]
        return low + (place - before) / (values[then] - before) * (values[then + column] - low)


class Curve(Table):
    """A path's progress, x, y, yaw and bend. Beyond either end it carries straight on."""

    def place(self, progress: float) -> tuple[float, float, float, float]:
        """The pose and the bend."""
        row, values = self.row_at(progress), self._values
        this = max(row, 0) * 5
        beyond, x, y = progress - values[this], values[this + 1], values[this + 2]
        yaw, bend = values[this + 3], values[this + 4]
        if not 0 <= row < self.count - 1:
            return x + beyond * math.cos(yaw), y + beyond * math.sin(yaw), yaw, bend
        share = beyond / (values[this + 5] - values[this])
        x, y = x + share * (values[this + 6] - x), y + share * (values[this + 7] - y)
        return (
            x,
            y,
            yaw + share * (values[this + 8] - yaw),
            bend + share * (values[this + 9] - bend),
        )

    def pose(self, progress: float) -> tuple[float, float, float]:
        x, y, yaw, _ = self.place(progress)
        return x, y, yaw

    def progress_through(self, x: float, y: float, begin: float) -> float:
        """The first, from the row of `begin` on, at which it passes exactly here; or NaN."""
        values = self._values
        for row in range(max(self.row_at(begin), 0), self.count - 1):
            this = row * 5
            dx, dy = values[this + 6] - values[this + 1], values[this + 7] - values[this + 2]
            to_x, to_y = x - values[this + 1], y - values[this + 2]
            share = min(max((to_x * dx + to_y * dy) / (dx * dx + dy * dy), 0.0), 1.0)
            if abs(to_x - share * dx) + abs(to_y - share * dy) < _EXACTLY:
                return values[this] + share * (values[this + 5] - values[this])
        return math.nan

    def steer(self, progress: float, wheelbase: float) -> float:
        """For one whose bend is its curvature."""
        return math.atan(wheelbase * self.value(4, progress))


def table_of(*columns: Floats) -> Table:
    return Table(np.column_stack(columns))
