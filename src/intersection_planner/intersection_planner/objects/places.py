"""What the last noisy places of an object show: how it moves, and whether it stands."""

import math
from collections import deque
from typing import NamedTuple

from intersection_core.objects import Point
from intersection_planner.objects.bounds import SETTLED, SIGMAS

_LEAST_SPAN = 0.25  # seconds
_STEP = 0.3  # metres that one place may be from the rest, and noise on top
_CREPT = 0.4  # metres


class Line(NamedTuple):
    """The steady motion that fits best."""

    end: Point
    blur: float
    """How far noise may put that out."""
    velocity: Point = (0.0, 0.0)
    doubt: float = math.inf
    """How far noise may put the velocity out."""
    span: float = 0.0

    @property
    def shown_velocity(self) -> Point:
        """Zero, if noise alone could have made it."""
        return self.velocity if math.hypot(*self.velocity) > self.doubt else (0.0, 0.0)


class Places:
    """Of so many seconds."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._places: deque[tuple[float, float, float]] = deque()

    def add(self, stamp: float, x: float, y: float) -> None:
        places = self._places
        if places and stamp <= places[-1][0]:
            places.clear()
        places.append((stamp, x, y))
        while len(places) > 2 and stamp - places[0][0] > self._seconds:
            places.popleft()

    def line(self, noise: float) -> Line:
        places, count = self._places, len(self._places)
        last, x, y = places[-1]
        span = last - places[0][0]
        if span < _LEAST_SPAN:
            return Line((x, y), SIGMAS * noise)
        mean = sum(place[0] - last for place in places) / count
        spread = along_x = along_y = sum_x = sum_y = 0.0
        for stamp, its_x, its_y in places:
            off, dx, dy = stamp - last - mean, its_x - x, its_y - y
            spread += off * off
            along_x, along_y = along_x + off * dx, along_y + off * dy
            sum_x, sum_y = sum_x + dx, sum_y + dy
        vx, vy = along_x / spread, along_y / spread
        end = x + sum_x / count - vx * mean, y + sum_y / count - vy * mean
        blur = SIGMAS * noise * math.sqrt(1 / count + mean * mean / spread)
        return Line(end, blur, (vx, vy), (SIGMAS + 1) * noise / math.sqrt(spread), span)


class Rest:
    """A spell in which it stands. A step ends that at once, and creeping once it shows."""

    def __init__(self, since: float, stamp: float, place: Point) -> None:
        self.since, self.line = since, Line(place, math.inf)
        self._places, self._mean, self._count = Places(SETTLED), place, 1
        self._places.add(stamp, *place)

    def goes_on(self, stamp: float, place: Point, noise: float) -> bool:
        if math.dist(place, self._mean) > _STEP + 5 * noise:
            return False
        (x, y), self._count = self._mean, self._count + 1
        self._mean = x + (place[0] - x) / self._count, y + (place[1] - y) / self._count
        self._places.add(stamp, *place)
        self.line = self._places.line(noise)
        return math.hypot(*self.line.shown_velocity) * self.line.span <= _CREPT
