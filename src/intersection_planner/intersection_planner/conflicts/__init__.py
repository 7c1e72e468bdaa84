"""From trips to the rectangles that a plan must avoid."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.trip import Trip
from intersection_planner.conflicts.disc import Discs
from intersection_planner.conflicts.footprint import STAIR, Footprints
from intersection_planner.conflicts.rectangles import Conflicts, PairCover
from intersection_planner.settings import PlannerSettings

__all__ = ["Conflicts", "find_conflicts"]

_ROUNDING = 1e-9


def find_conflicts(
    trips: Sequence[Trip],
    settings: PlannerSettings,
    starts: Floats | None = None,
    *,
    stair: int = STAIR,
) -> Conflicts:
    """`starts` replaces the trips' own, for vehicles that are found somewhere else.

    A shorter `stair` lets vehicles follow more closely, at the cost of more rectangles.
    """
    start = np.array([trip.start for trip in trips]) if starts is None else starts
    footprints = Footprints(trips, start, settings.margin, stair)
    discs = Discs(trips, settings.disc_radius) if settings.conflict_model == "disc" else None
    pairs = [(0, 0)]
    covers = [PairCover(np.empty((0, 2)), np.empty((0, 2)), np.empty(0, dtype=np.int64))]
    zones = 0
    for i, j in combinations(range(len(trips)), 2):
        cover = footprints.cover(i, j)
        if cover is None:
            continue
        if discs:
            cover = discs.cover(i, j, cover)
        pairs.append((i, j))
        covers.append(cover._replace(zone=cover.zone + zones))
        zones += int(cover.zone[-1]) + 1
    enter, release, zone = (np.concatenate(part) for part in zip(*covers, strict=True))
    owners = np.repeat(np.array(pairs), [len(cover.zone) for cover in covers], axis=0)

    goal = np.array([trip.goal for trip in trips])
    leaves = np.array([trip.leaves for trip in trips])[owners]
    exit = release + np.array([trip.spec.slack for trip in trips])[owners]
    parks_inside = ~leaves & (exit > goal[owners] + _ROUNDING)
    whole = Conflicts(
        vehicles=tuple(trip.id for trip in trips),
        start=start,
        goal=goal,
        committed=start,
        pairs=owners,
        enter=enter,
        release=np.where(parks_inside, np.inf, np.minimum(release, goal[owners])),
        exit=np.where(parks_inside, np.inf, np.minimum(exit, goal[owners])),
        zone=zone,
        yields=np.zeros(len(trips), dtype=bool),
    )
    return whole.remaining(start, start)
