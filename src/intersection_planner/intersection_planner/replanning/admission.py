"""Let vehicles into a running passing order, and take out those that have left."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats
from intersection_core.errors import NoPlanError
from intersection_core.reasons import NO_WAIT, Reason, Wait
from intersection_core.trip import Trip
from intersection_planner.compiled import kernel
from intersection_planner.conflicts import Conflicts
from intersection_planner.conflicts.rectangles import swapped
from intersection_planner.conflicts.rolling import PairBook, among, merged
from intersection_planner.conflicts.zones import ENTER, RELEASE, Zones, edge, is_live
from intersection_planner.ordering import PassingOrder
from intersection_planner.ordering.refinement.complete import any_order


class Applicant(NamedTuple):
    """A vehicle that wants a place in the order: a newcomer, a held one, or one with a new trip."""

    trip: Trip
    start: float
    speed: float
    committed: float
    """The grant that it holds, or needs at that speed."""
    on_road: bool
    counts_on_momentum: bool = False
    """It has no grant yet, and its tracker checks the first one before it enters."""
    queue: int = 0
    """How many wait outside with it."""


class Refusal(NamedTuple):
    """There is no room until this vehicle has come this far. With no name: try again soon."""

    vehicle: str = ""
    progress: float = 0.0
    reason: NoPlanError | None = None
    """Given to one on the road."""
    cause: Wait = NO_WAIT
    """For people to read."""


def carried_over(
    order: PassingOrder, progress: Floats, sure: Floats, committed: Floats
) -> PassingOrder:
    """What is left of an order, without the vehicles whose progress is infinite.

    The lead is settled in every zone that a grant reaches into.
    """
    passed = _passed(order.conflicts.zones, order.firsts, progress, sure)
    rest, left = order.conflicts.after(passed, progress, committed)
    firsts, reached = order.firsts.compress(left, axis=0), rest.reached
    rest = replace(rest, settled=firsts & (reached | swapped(reached)))
    return PassingOrder(among(rest, progress < np.inf), firsts)


@kernel
def _passed(zones: Zones, firsts: Bools, progress: Floats, sure: Floats) -> Floats:
    """(Z, 2). A follower that counted on its leader may be heard of inside a rectangle before the
    leader is heard of beyond it."""
    passed = np.empty(zones.passed.shape)
    for zone in range(len(passed)):
        leads, follows = int(firsts[zone, 1]), int(firsts[zone, 0])
        leader, come = zones.pairs[zone, leads], progress[zones.pairs[zone, follows]]
        passed[zone, leads], passed[zone, follows] = progress[leader], come
        if come > zones.enter[zone, follows]:
            for row in range(zones.spans[zone, 0], zones.spans[zone, 1]):
                release = edge(zones, zone, row, RELEASE, leads)
                inside = come > edge(zones, zone, row, ENTER, follows) and is_live(zones, zone, row)
                if inside and sure[leader] >= release:
                    passed[zone, leads] = max(passed[zone, leads], release)
    return passed


def admit(
    order: PassingOrder, trips: Sequence[Trip], sure: Floats, applicant: Applicant, book: PairBook
) -> PassingOrder | Refusal:
    """The newcomer goes last wherever it can. Refinement may move it up later.

    If that deadlocks and it is on the road, the whole order is made anew.
    """
    trip, start, _, committed, on_road, *_ = applicant
    book.note(trip)
    added = book.with_newcomer(order.conflicts, trips, trip, start, committed, on_road)
    if applicant.counts_on_momentum:
        added = _behind_momentum(added, sure)
    contested = added.must_lead[:, 0] & added.must_lead[:, 1]
    if contested.any() and not on_road:
        refusal = _refusal(added.only(contested), sure, applicant.counts_on_momentum)
        parks = contested & (added.zones.exit[:, 0] == np.inf)
        first = (parks if parks.any() else contested).argmax()
        other = added.vehicles[added.zones.pairs[first, 0]]
        cause = Wait(Reason.NO_PLACE, refusal.vehicle or other)
        return refusal._replace(cause=Wait(Reason.NO_PLAN, other) if parks.any() else cause)
    leads = added.must_lead[:, 1]
    conflicts, source = merged(order.conflicts, added)
    firsts = np.vstack([order.firsts, np.column_stack([~leads, leads])]).take(source, axis=0)
    joined = PassingOrder(conflicts, firsts)
    # One that follows everywhere holds up nobody.
    if not contested.any() and (not leads.any() or joined.is_deadlock_free()):
        return joined
    if not on_road:
        leader = joined.furthest(conflicts.goal)[1][-1]
        return Refusal(
            cause=Wait(Reason.NO_PLACE, conflicts.vehicles[leader] if leader >= 0 else "")
        )
    try:
        return any_order(conflicts)
    except NoPlanError as error:
        other = next((name for name in error.vehicles if name != trip.id), "")
        return Refusal(reason=error, cause=Wait(Reason.NO_PLAN, other))


def _behind_momentum(added: Conflicts, sure: Floats) -> Conflicts:
    """The newcomer follows wherever all the room that it needs is sure to be left."""
    settled = np.zeros_like(added.settled)
    near = added.only(added.reached[:, 1])
    if len(near.zone):
        barred = np.logical_or.reduceat(_in_the_way(near, sure, True), near.zone_rows)
        settled[added.reached[:, 1], 0] = ~barred
    return replace(added, settled=settled)


def _in_the_way(added: Conflicts, sure: Floats, counts_on_momentum: bool) -> Bools:
    """(R,) the rectangles that the newcomer needs at once, and that the other may not leave."""
    enter = added.enter[:, 1]
    left = (enter > -np.inf) & (sure[added.pairs[:, 0]] >= added.release[:, 0])
    return np.asarray((enter < added.committed[-1]) & ~(left & counts_on_momentum))


def _refusal(contested: Conflicts, sure: Floats, counts_on_momentum: bool) -> Refusal:
    rows = np.flatnonzero(_in_the_way(contested, sure, counts_on_momentum))
    if not len(rows):
        return Refusal()
    others, release = contested.pairs[rows, 0], contested.release[rows, 0]
    last = (release - contested.start[others]).argmax()
    return Refusal(contested.vehicles[others[last]], float(release[last]))
