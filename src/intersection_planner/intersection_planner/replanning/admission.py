"""Let vehicles into a running passing order, and take out those that have left."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_core.errors import NoPlanError
from intersection_core.reasons import NO_WAIT, Reason, Wait
from intersection_core.trip import Trip
from intersection_planner.conflicts import Conflicts
from intersection_planner.conflicts.rolling import PairBook, among, merged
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
    whole, leads = order.conflicts, order.leads
    places = progress[whole.pairs]
    # A follower that counted on its leader may be heard of inside before the leader is heard of.
    followed = (places > whole.enter)[:, ::-1] & leads & (sure[whole.pairs] >= whole.release)
    over = followed | (places >= whole.release)
    live = ~(over[:, 0] | over[:, 1])
    rest, leads = whole.only(live).remaining(progress, committed), leads[live]
    reached = rest.any_in_zone(rest.enter < rest.committed[rest.pairs])
    rest = replace(rest, settled=leads & (reached | reached[:, ::-1]).take(rest.zone, axis=0))
    return PassingOrder(among(rest, progress < np.inf), leads)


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
    contested = (added.must_lead[:, 0] & added.must_lead[:, 1])[added.zone]
    if contested.any() and not on_road:
        refusal = _refusal(added, np.flatnonzero(contested & added.cannot_yield[:, 1]))
        parks = contested & np.isinf(added.exit[:, 0])
        other = added.vehicles[added.pairs[(parks if parks.any() else contested).argmax(), 0]]
        cause = Wait(Reason.NO_PLACE, refusal.vehicle or other)
        return refusal._replace(cause=Wait(Reason.NO_PLAN, other) if parks.any() else cause)
    leads = added.must_lead[added.zone, 1]
    conflicts, source = merged(order.conflicts, added)
    joined = PassingOrder(
        conflicts, np.vstack([order.leads, np.column_stack([~leads, leads])])[source]
    )
    if not contested.any() and joined.is_deadlock_free():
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
    """The newcomer follows wherever the room that it needs is sure to be left."""
    enter = added.enter[:, 1]
    needed = (enter < added.committed[-1]) & (enter > -np.inf)
    settled = needed & (sure[added.pairs[:, 0]] >= added.release[:, 0])
    return replace(added, settled=np.column_stack([settled, np.zeros_like(settled)]))


def _refusal(added: Conflicts, rows: Ints) -> Refusal:
    if not len(rows):
        return Refusal()
    row = rows[(added.release[rows, 0] - added.start[added.pairs[rows, 0]]).argmax()]
    return Refusal(added.vehicles[added.pairs[row, 0]], float(added.release[row, 0]))
