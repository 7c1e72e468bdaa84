"""Each zone as a few straight bands, in place of its many rectangles."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.trip import Trip
from intersection_planner.compiled import kernel
from intersection_planner.conflicts import Conflicts
from intersection_planner.conflicts.implied import implied
from intersection_planner.conflicts.rectangles import swapped
from intersection_planner.conflicts.zones import RELEASE, Zones, edge, entry, is_live
from intersection_planner.ordering.sorting import grouped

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
    needed = ~implied(conflicts, possible & ~swapped(possible), exactly=False)
    whole, edges = _straightened(
        conflicts.zones,
        conflicts.start,
        np.flatnonzero(possible.ravel() & needed.repeat(2)),
        np.full(len(trips), -1.0) if straight is None else straight,
    )
    order, rows = grouped(whole[:, 0].copy(), edges[:, 0].copy(), len(trips))
    _, leader, option, queues = whole.take(order, axis=0).T.copy()
    enter, offset, release = edges.take(order, axis=0).T.copy()
    return Bands(rows, leader, option, enter, offset, release, queues > 0)


@kernel
def _straightened(
    zones: Zones, start: Floats, options: Ints, straight: Floats
) -> tuple[Ints, Floats]:
    """Rows of follower, leader, option and whether it queues; and of enter, offset and release."""
    rows = 0
    for option in options:
        rows += zones.spans[option >> 1, 1] - zones.spans[option >> 1, 0]
    whole, edges, band = np.empty((rows, 4), dtype=np.int64), np.empty((rows, 3)), -1
    for option in options:
        zone, leads, follows = option >> 1, option & 1, 1 - (option & 1)
        first, end, follower = (
            zones.spans[zone, 0],
            zones.spans[zone, 1],
            zones.pairs[zone, follows],
        )
        queues = end > first + 1 and entry(zones, start, zone, first, leads) == -np.inf
        most, last_place, last_release = 0.0, -np.inf, 0.0
        for row in range(first, end):
            if not is_live(zones, zone, row):
                continue
            place, release = (
                entry(zones, start, zone, row, follows),
                edge(zones, zone, row, RELEASE, leads),
            )
            rises = place >= last_place > -np.inf and np.inf > release >= last_release
            rises, offset = rises and straight[follower] > 0, place - release
            most = max(most, offset)
            if rises and most - min(edges[band, 1], offset) <= straight[follower]:
                edges[band, 1], edges[band, 2] = min(edges[band, 1], offset), release
            else:
                band, most = band + 1, offset
                whole[band, 0], whole[band, 1] = follower, zones.pairs[zone, leads]
                whole[band, 2], whole[band, 3] = option, queues
                edges[band, 0] = last_place if rises else place
                edges[band, 1], edges[band, 2] = offset, release
            last_place, last_release = place, release
    return whole[: band + 1], edges[: band + 1]
