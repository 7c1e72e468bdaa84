"""Each zone as a few straight bands, in place of its many rectangles."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.trip import Trip
from intersection_planner.compiled import kernel
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.passing import by_vehicle

_STRAIGHT = 0.12  # in wheelbases: how much room a follower may lose to a band's straightness


class Bands(NamedTuple):
    """Until its leader is at `release`, a vehicle may go to `enter`, or to `offset` beyond the
    leader's progress if that is further.

    Vehicle k has those from `rows[k]` to `rows[k + 1]`, sorted by `enter`. They apply only if the
    order has its `option` for them: 2z + 1 if the second vehicle leads in zone z, and else 2z.
    """

    rows: Ints
    leader: Ints
    option: Ints
    enter: Floats
    offset: Floats
    release: Floats
    queues: Bools
    """Whether the zone is a lane that the leader is in already."""


def bands_of(conflicts: Conflicts, trips: Sequence[Trip], possible: Bools, smooth: bool) -> Bands:
    """For the (Z, 2) leads that are `possible`.

    Bands that are `smooth` run beneath each staircase, so that a follower does not surge.
    """
    straight = _STRAIGHT * np.array([trip.spec.wheelbase for trip in trips]) if smooth else None
    options = np.flatnonzero(possible & ~_implied(conflicts, trips, possible))
    whole, edges = _straightened(
        np.append(conflicts.zone_rows, len(conflicts.zone)),
        options,
        conflicts.pairs,
        conflicts.enter,
        conflicts.release,
        np.full(len(trips), -1.0) if straight is None else straight,
    )
    order = by_vehicle(whole[:, 0], edges[:, 0])
    follower, leader, option, queues = whole[order].T.copy()
    enter, offset, release = edges[order].T.copy()
    rows = follower.searchsorted(np.arange(len(trips) + 1))
    return Bands(rows, leader, option, enter, offset, release, queues > 0)


def _implied(conflicts: Conflicts, trips: Sequence[Trip], possible: Bools) -> Bools:
    """(Z, 2) the leads of vehicles that drive ahead of another leader of their own kind."""
    count, pairs = len(trips), conflicts.pairs[conflicts.zone_rows]
    numbers: dict[object, int] = {}
    kinds = np.array([numbers.setdefault(trip.kind, len(numbers)) for trip in trips])
    key = pairs[:, 0] * count + pairs[:, 1]
    only = np.bincount(key, minlength=count * count)[key] == 1
    certain = possible & ~possible[:, ::-1] & only[:, None]
    before = np.zeros((count, count), dtype=np.float32)
    before[pairs[certain], pairs[:, ::-1][certain]] = 1.0
    shielded = (before * (kinds[:, None] == kinds)) @ before > 0
    return np.asarray(certain & shielded[pairs, pairs[:, ::-1]])


@kernel
def _straightened(
    zone_rows: Ints, options: Ints, pairs: Ints, enter: Floats, release: Floats, straight: Floats
) -> tuple[Ints, Floats]:
    """Rows of follower, leader, option and whether it queues; and of enter, offset and release."""
    whole, edges = np.empty((2 * len(pairs), 4), dtype=np.int64), np.empty((2 * len(pairs), 3))
    band = -1
    for option in options:
        first, end = zone_rows[option >> 1], zone_rows[(option >> 1) + 1]
        leads, follows = option & 1, 1 - (option & 1)
        follower, most = pairs[first, follows], 0.0
        for row in range(first, end):
            place, offset = enter[row, follows], enter[row, follows] - release[row, leads]
            rises = (
                row > first
                and straight[follower] > 0
                and place >= enter[row - 1, follows] > -np.inf
                and np.inf > release[row, leads] >= release[row - 1, leads]
            )
            most = max(most, offset)
            if rises and most - min(edges[band, 1], offset) <= straight[follower]:
                edges[band, 1], edges[band, 2] = min(edges[band, 1], offset), release[row, leads]
                continue
            band, most = band + 1, offset
            whole[band, 0], whole[band, 1], whole[band, 2] = follower, pairs[row, leads], option
            whole[band, 3] = end > first + 1 and enter[first, leads] == -np.inf
            edges[band, 0] = enter[row - 1, follows] if rises else place
            edges[band, 1], edges[band, 2] = offset, release[row, leads]
    return whole[: band + 1], edges[: band + 1]
