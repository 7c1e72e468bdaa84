"""Tell a roundabout from a crossing by its zones."""

from collections.abc import Sequence

import numpy as np

from intersection_core.trip import Trip
from intersection_planner.conflicts.rectangles import Conflicts

_LONGEST_CROSSING = 2.25  # times the two bodies' lengths; six arms give 2.1
_SOME = 0.02  # of all zones; a roundabout has about a quarter


def weaves(conflicts: Conflicts, trips: Sequence[Trip]) -> bool:
    """Whether vehicles join each other for a while and part again.

    They then do best to give way in a ring, which no ranking of whole vehicles can express.
    """
    zones, lengths = conflicts.zones, np.array([trip.spec.length for trip in trips])
    (first, second), count = zones.pairs.T, len(zones.pairs)
    longest, woven = _LONGEST_CROSSING * (lengths[first] + lengths[second]), np.ones(count, bool)
    for vehicle, enter, exit in zip((first, second), zones.enter.T, zones.exit.T, strict=True):
        woven &= (enter > conflicts.start[vehicle]) & (exit < conflicts.goal[vehicle])
        woven &= exit - enter > longest
    return bool(np.count_nonzero(woven) > _SOME * count)
