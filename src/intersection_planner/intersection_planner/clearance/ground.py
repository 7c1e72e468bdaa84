"""Keep grants out of every claim that the passing order knows nothing of.

Those are the claims of vehicles that have no place in the order, the places where a vehicle was
sighted, and the ground beyond the goal of one that leaves.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from intersection_core.trip import Trip
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.patch import (
    Patch,
    free_before,
    free_until,
    patch_along,
    touches,
)
from intersection_planner.clearance.record import Record


class _Obstacle(NamedTuple):
    owner: Record
    patch: Patch
    claim: Claim | None = None


class Ground:
    """As it is in one step of the planner."""

    def __init__(self, records: Iterable[Record], margin: float) -> None:
        self._records, self._margin = [record for record in records if record.state], margin
        self._obstacles: list[_Obstacle] = []
        self._exits: dict[Record, Patch] = {}
        # Each of these is found when it is first needed.
        self._known_ordered: dict[Record, Patch] | None = None
        self._known_unsettled: list[_Obstacle] | None = None
        self._known_ways_kept: list[Record] | None = None
        for record in self._records:
            for patch in record.sightings.patches(record.doubled):
                self._obstacles.append(_Obstacle(record, patch))
            for claim in record.claims:
                if claim.in_order:
                    self._note_exit(record, claim)
                else:
                    self._obstacles.append(_Obstacle(record, self._patch(claim), claim))

    def give_way(self, record: Record) -> float:
        """The hold for a vehicle within whose claim an obstacle has turned up; or inf.

        Once it stands it hands back its grant, and if that is not enough its place in the order.
        """
        if not self._obstacles:
            return math.inf
        holds = [self._hold(record, claim) for claim in record.claims]
        if min(holds, default=math.inf) == math.inf:
            return math.inf
        claim = record.holding.ordered
        if len(holds) > 1 or (claim.has_spare_grant and (record.at_rest or record.outside)):
            record.recall_wanted = True
        elif record.at_rest and self.is_boxed_in(record, claim):
            record.unplace()
        return holds[-1]

    def bar(self, record: Record, claim: Claim) -> float:
        """Where obstacles stop the rest of the trip; or inf.

        It waits clear of the path on which the obstacle's vehicle may yet drive away, whatever its
        goal is now. Or else neither could ever move.
        """
        begin, trip = claim.start, claim.trip
        end, bar = max(trip.goal, begin), math.inf
        for owner, patch, held in self._obstacles:
            stop = math.inf if owner is record else self._free_until(claim, begin, end, [patch])
            if stop < math.inf:
                # One that was only sighted may be anywhere along its path.
                theirs = held or owner.holding.ordered
                last = max(theirs.trip.path.length, theirs.end)
                way_out = patch_along(theirs.trip, self._margin, held.start if held else 0.0, last)
                clear = free_before(trip, self._margin, begin, stop, way_out)
                # On a loop it is in the way wherever it waits, and drawing on makes room.
                behind = begin - trip.spec.length / 4
                if not (held and clear <= begin and touches(trip, self._margin, behind, [way_out])):
                    stop = clear
            bar = min(bar, stop)
        return bar

    def obstructor(self, record: Record, claim: Claim) -> Record | None:
        """Whose ground outside the order comes first on the rest of the trip."""
        if not (ground := [each[:2] for each in (*self._obstacles, *self.unsettled)]):
            return None
        stops = [
            (self._free_until(claim, claim.start, claim.trip.goal, [patch]), owner)
            for owner, patch in ground
            if owner is not record
        ]
        stop, owner = min(stops, key=lambda each: each[0], default=(math.inf, None))
        return owner if stop < math.inf else None

    @property
    def unsettled(self) -> list[_Obstacle]:
        """Of those that are astray, or that have no place in the order and may yet get one.

        At first that is the whole way to the goal, as one who drives into it may shut them in.
        """
        if self._known_unsettled is not None:
            return self._known_unsettled
        unsettled = self._known_unsettled = [
            _Obstacle(record, self._patch(record.claim, record.claim.trip.goal))
            for record in self._ways_kept
        ]
        for each in self._obstacles:
            owner, _, claim = each
            if owner.holding.ordered.astray or (claim and not (owner.why_held or owner.doubled)):
                unsettled.append(each)
        return unsettled

    @property
    def _ways_kept(self) -> list[Record]:
        if self._known_ways_kept is None:
            lately = [record for record in self._records if record.lately_unplaced]
            # What one of them hands back may be all that another lacks.
            self._known_ways_kept = [] if all(each.refusal_stands for each in lately) else lately
        return self._known_ways_kept

    def meets_unsettled(self, record: Record, claim: Claim, ignored: Record | None) -> bool:
        # A way that is not known may lead anywhere.
        others = (each for each in self._ways_kept if each not in (record, ignored))
        if any(other.drives_unknown_trip for other in others):
            return True
        patches = [each.patch for each in self.unsettled if each.owner not in (record, ignored)]
        return self._free_until(claim, claim.start, claim.trip.goal, patches) < math.inf

    def is_boxed_in(self, record: Record, claim: Claim) -> bool:
        """Whether the claim of a held vehicle keeps this one from moving at all."""
        held = [o.patch for o in self._obstacles if o.claim and o.owner is not record]
        return self._free_until(claim, claim.start, claim.end, held) < math.inf

    def is_free(self, record: Record, claim: Claim, begin: float, end: float) -> bool:
        """Whether a first grant may cover this. The passing order answers for the rest."""
        patches = [*self._others(record), *self._other_exits(record, claim)]
        if self._free_until(claim, begin, end, patches) < math.inf:
            return False
        if record.outside and touches(claim.trip, self._margin, begin, patches):
            return False
        return self._free_beyond_goal(record, claim, begin, end) == math.inf

    def extend(self, record: Record, claim: Claim, wanted: float) -> None:
        """Grant as much as is free, of what the passing order allows."""
        if wanted <= claim.granted:
            return
        begin, trip = claim.granted, claim.trip
        free = self._free_beyond_goal(record, claim, begin, wanted)
        if self._obstacles or self._exits:
            patches = [*self._others(record), *self._other_exits(record, claim)]
            free = min(free, self._free_until(claim, begin, wanted, patches))
        if trip.leaves and free >= self._last_cell(trip):
            # At its goal it is off the map, so whoever stands beyond can only make it crawl there.
            free = max(free, trip.goal + trip.spec.slack + trip.spec.stop_tolerance)
        wanted = min(wanted, free)
        claim.granted = max(claim.granted, wanted)
        self._note_exit(record, claim)
        if self._known_ordered is not None:
            self._known_ordered[record] = self._patch(claim)

    def _last_cell(self, trip: Trip) -> float:
        """Where the cell that holds the goal begins."""
        curve = trip.path.curve
        return curve.at(curve.row_at(trip.goal), 0)

    def _hold(self, record: Record, claim: Claim) -> float:
        begin = min(max(claim.start, claim.measured - claim.trip.spec.allowance), claim.end)
        if record.outside and touches(claim.trip, self._margin, begin, self._others(record)):
            return begin
        return self._free_until(claim, begin, claim.end, self._others(record))

    def _free_beyond_goal(self, record: Record, claim: Claim, begin: float, end: float) -> float:
        if end <= claim.trip.goal or claim.trip.on_rail:
            return math.inf
        patches = _to_avoid(record, claim, self._ordered)
        return self._free_until(claim, max(begin, claim.trip.goal), end, patches)

    @property
    def _ordered(self) -> dict[Record, Patch]:
        if self._known_ordered is None:
            claims = [(record, record.holding.ordered) for record in self._records]
            self._known_ordered = {record: self._patch(c) for record, c in claims if c.in_order}
        return self._known_ordered

    def _note_exit(self, record: Record, claim: Claim) -> None:
        if claim.end > claim.trip.goal and not claim.trip.on_rail:
            begin = max(claim.start, claim.trip.goal)
            self._exits[record] = patch_along(claim.trip, self._margin, begin, claim.end)

    def _others(self, record: Record) -> list[Patch]:
        return [obstacle.patch for obstacle in self._obstacles if obstacle.owner is not record]

    def _other_exits(self, record: Record, claim: Claim) -> list[Patch]:
        return _to_avoid(record, claim, self._exits)

    def _patch(self, claim: Claim, at_least_to: float = -math.inf) -> Patch:
        end = max(claim.start, claim.end, at_least_to)
        return patch_along(claim.trip, self._margin, claim.start, end)

    def _free_until(self, claim: Claim, begin: float, end: float, patches: list[Patch]) -> float:
        return free_until(claim.trip, self._margin, begin, max(end, begin), patches)


def _to_avoid(record: Record, claim: Claim, held: dict[Record, Patch]) -> list[Patch]:
    """Of two that leave the map at one place, the order keeps the second from its goal until the
    first is gone. So neither needs room from the other beyond it."""
    if not claim.trip.leaves:
        return [patch for owner, patch in held.items() if owner is not record]
    (x, y), near, avoided = claim.exit, claim.trip.spec.width / 2, []
    for owner, patch in held.items():
        their_x, their_y = owner.holding.ordered.exit
        if (
            owner is not record
            and not (their_x - x) * (their_x - x) + (their_y - y) * (their_y - y) < near * near
        ):
            avoided.append(patch)
    return avoided
