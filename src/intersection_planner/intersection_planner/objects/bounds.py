"""What an object is expected to do. The promise holds for one that keeps to this."""

from typing import NamedTuple

from intersection_core.objects import ObjectKind


class Bounds(NamedTuple):
    """On the road or at a marked crossing."""

    speed: float
    """It may go any way at this speed,"""
    faster: float
    """or so much faster than it goes now, if that is more."""
    accel: float
    """With no such speed, it leaves its course at this acceleration at most."""
    absurd: float
    """A higher reported speed is not believed."""


BOUNDS = {
    ObjectKind.PEDESTRIAN: Bounds(2.5, 1.0, 0.0, 12.0),
    ObjectKind.CYCLIST: Bounds(6.0, 1.0, 0.0, 25.0),
    ObjectKind.UNKNOWN: Bounds(6.0, 1.0, 0.0, 50.0),
    ObjectKind.VEHICLE: Bounds(0.0, 0.0, 2.0, 70.0),
    ObjectKind.OBSTACLE: Bounds(0.0, 0.0, 0.0, 50.0),
}

TIGHTEST_TURN = 5.0
"""The radius in metres, for one that is bound by an acceleration. Any other may spin."""

# Elsewhere it keeps roughly to its course, until that leads onto the road. It may stop.
HASTE = 1.25
"""Times its speed."""
DRIFT, MOST_DRIFT = 0.5, 0.75
"""In m/s and in metres, to any side."""

ROAD_EDGE = 0.75
"""Metres beside a car, on any known path, that count as road."""
KERB = 2.0
"""Metres beyond the ends of a marked crossing that belong to it."""

SETTLED = 5.0
"""Seconds. A vehicle that has stood so long is parked. Anybody else is passed at a crawl."""
CRAWL = 1.0
"""In m/s, for a car."""

MEMORY = 1.5
"""Seconds for which one that the sensor misses is still there."""
SIGMAS = 3.0
"""Its outline is grown by so many deviations of its position. The margin comes on top."""
