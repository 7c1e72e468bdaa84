"""A passing order together with the claims that it keeps apart."""

import math
from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Final, NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.trip import Trip
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.ground import Ground
from intersection_planner.clearance.openings import Grant, timed_grants
from intersection_planner.clearance.record import Record
from intersection_planner.conflicts.rolling import nobody
from intersection_planner.ordering import PassingOrder
from intersection_planner.replanning.admission import Applicant
from intersection_planner.replanning.lateness import Lateness
from intersection_planner.replanning.replanner import Snapshot

_ROUNDING: Final = 1e-9
_AWAITED: Final = 2500  # one for whom a walker waits counts as the front of so long a queue


class Member(NamedTuple):
    """Once its claim is no longer in the order, the order passes over it."""

    record: Record
    claim: Claim
    lateness: Lateness


class InForce:
    def __init__(self, order: PassingOrder, members: list[Member], stops: Floats) -> None:
        self.order, self.stops = order, stops
        self.members = members
        """By their numbers in the order."""

    @staticmethod
    def of_nobody() -> "InForce":
        return InForce(PassingOrder.forced(nobody()), [], np.empty(0))

    def progress(self) -> Floats:
        places = [m.claim.progress if m.claim.in_order else math.inf for m in self.members]
        return np.array(places, dtype=float)

    def sure(self) -> Floats:
        places = [m.claim.sure if m.claim.in_order else math.inf for m in self.members]
        return np.array(places, dtype=float)

    def order_limits(self) -> Floats:
        return self.order.limits(self.sure())

    def timed_grants(self) -> dict[Claim, Grant]:
        return timed_grants(self.order, [member.claim for member in self.members])

    def overreaching(self) -> dict[Record, float]:
        """Where those must stop who counted on a leader that has since lost its credit."""
        return {
            record: limit
            for (record, claim, _), limit in zip(self.members, self.order_limits(), strict=True)
            if claim.in_order and limit < claim.granted
        }

    def limits(self) -> Iterator[tuple[Record, Claim, float]]:
        """How far each of its vehicles may go."""
        limits = np.minimum(self.order_limits(), self.stops).tolist()
        for (record, claim, _), limit in zip(self.members, limits, strict=True):
            if claim.in_order:
                yield record, claim, limit

    def paused(self, ground: Ground) -> set[Claim]:
        """Those who cannot get through until an obstacle has a place in the order.

        They come no further meanwhile. Each step might be into its way, or into the way of one
        who is, and then no order would be left.
        """
        if not ground.unsettled:
            return set()
        paused = self._kept_waiting(ground)
        for record, claim, _ in self.members:
            # A new trip needs its grant to grow, or the vehicle cannot take it and settle things.
            offered = claim is record.holding.offer and claim in paused
            if offered and claim not in self._kept_waiting(ground, ignored=record):
                paused.remove(claim)
        return paused

    def reaches(self, stops: Mapping[Record, float]) -> dict[Record, float]:
        """How far those get who must wait for these."""
        conflicts = self.order.conflicts
        own = [
            stops.get(record, math.inf) if claim.in_order else math.inf
            for record, claim, _ in self.members
        ]
        reached, waits_for = self.order.furthest(np.minimum(conflicts.goal, np.array(own)))
        stuck = np.flatnonzero(waits_for >= 0).tolist()
        return {self.members[k].record: float(reached[k]) for k in stuck}

    def _kept_waiting(self, ground: Ground, ignored: Record | None = None) -> set[Claim]:
        conflicts = self.order.conflicts
        stops = conflicts.goal.copy()
        for k, (record, claim, _) in enumerate(self.members):
            if claim.in_order and ground.meets_unsettled(record, claim, ignored):
                stops[k] = min(stops[k], max(claim.granted, conflicts.start[k]))
        short = self.order.furthest(stops)[0] < conflicts.goal
        return {member.claim for member in compress(self.members, short)}

    def served(self, joining: Mapping[Claim, Applicant]) -> set[Record] | None:
        """Who would have a place once these have joined. None if it contradicts a grant."""
        present: dict[Claim, tuple[float, Trip]] = {}
        for _, claim, _ in self.members:
            if applicant := joining.get(claim):
                present[claim] = max(claim.progress, applicant.start), applicant.trip
            elif claim.in_order:
                present[claim] = claim.progress, claim.trip
        progress = [present[m.claim][0] if m.claim in present else math.inf for m in self.members]
        places = np.array(progress, dtype=float)
        sure = np.maximum(places, [member.claim.sure for member in self.members])
        limits = self.order.inherited_limits(places, sure).tolist()
        for (_, claim, _), limit in zip(self.members, limits, strict=True):
            if claim in present and not _honours(limit, claim, present[claim][1]):
                return None
        return {record for record, claim, _ in self.members if claim in present}

    def snapshot(self, limits: Floats, seconds: float, queues: Mapping[Claim, int]) -> Snapshot:
        """With the grants as they may be in so many `seconds`, within `limits`."""
        rows = [
            (
                *(claim.speed, claim.granted, late.pace, late.bar),
                queues.get(claim, max(record.queue - 1, 0)) + _AWAITED * late.is_awaited,
                *(late.overdue, not record.slowed_too_hard),
                *late.delay,
            )
            if claim.in_order
            else (0.0, math.inf, math.inf, math.inf, 0, False, False, 0.0, 0.0)
            for record, claim, late in self.members
        ]
        speeds, granted, *figures, overdue, credited, waits_at, waits_for = (
            np.array(rows).reshape(-1, 9).T.copy()
        )
        granted = np.maximum(granted, np.minimum(limits, granted + seconds * speeds))
        paces, bars, waiting = figures
        return Snapshot(
            self.progress(),
            self.sure(),
            speeds,
            granted,
            paces,
            bars,
            waiting,
            overdue > 0,
            credited > 0,
            waits_at,
            waits_for,
        )


def _honours(limit: float, claim: Claim, planned: Trip) -> bool:
    """Whether an order that was made for this trip keeps everybody out of the claim."""
    return limit >= claim.granted and (planned.leaves or claim.granted <= planned.goal + _ROUNDING)
