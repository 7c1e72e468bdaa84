"""Who may ask for a place in the passing order now, and for how much."""

import math
from collections.abc import Iterable
from typing import Final, NamedTuple

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.reasons import NO_WAIT, Wait
from intersection_core.speed_limits import planned_stopping_distance, unstoppable_to
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.ground import Ground
from intersection_planner.clearance.record import Record
from intersection_planner.clearance.stages import Stage
from intersection_planner.replanning.admission import Applicant, Refusal

_REAPPLY: Final = round(0.5 / CONTROL_PERIOD)


class Application(NamedTuple):
    record: Record
    claim: Claim
    applicant: Applicant

    def may_be_granted(self, ground: Ground) -> bool:
        """Whether it is still wanted, and any ground that it adds to its claim is free."""
        record, claim, applicant = self
        if claim is not record.claim and claim is not record.holding.offer:
            return False
        if claim.granted > -math.inf or record.stage == Stage.UNHEARD:
            return True
        return ground.is_free(record, claim, applicant.start, applicant.committed)


def application_as_it_is(record: Record, claim: Claim, end: float | None = None) -> Application:
    """For the claim that a vehicle has. It may reach past the goal at which it should park."""
    trip, end = claim.trip, claim.end if end is None else end
    if end > trip.goal and not trip.leaves:
        trip = trip.overshot_to(end)
    start = min(claim.start, trip.goal)
    applicant = Applicant(trip, start, claim.speed, end, not record.outside)
    if record.stage == Stage.OUTSIDE:
        applicant = applicant._replace(counts_on_momentum=True, queue=record.queue)
    return Application(record, claim, applicant)


class _Refused(NamedTuple):
    again: int
    blocker: Claim | None
    progress: float
    cause: Wait


class Applications:
    def __init__(self) -> None:
        self._refused: dict[Claim, _Refused] = {}
        """The last refusal of each."""

    def refuse(self, claim: Claim, refusal: Refusal, blocker: Claim | None, step: int) -> None:
        again = step + (1 if blocker else _REAPPLY)
        self._refused[claim] = _Refused(again, blocker, refusal.progress, refusal.cause)

    def keep_only(self, records: Iterable[Record]) -> None:
        held = (claim for record in records for claim in (record.claim, record.holding.offer))
        self._refused = {c: self._refused[c] for c in held if c is not None and c in self._refused}

    def cause_of_refusal(self, claim: Claim) -> Wait:
        return self._refused[claim].cause if claim in self._refused else NO_WAIT

    def queues(self, records: Iterable[Record]) -> dict[Claim, int]:
        """How many wait outside until each of these has made room."""
        queues: dict[Claim, int] = {}
        for record in records:
            refused = self._refused.get(record.claim) if record.stage == Stage.OUTSIDE else None
            if refused and (blocker := refused.blocker):
                queues[blocker] = queues.get(blocker, 0) + record.queue
        return queues

    def of(self, record: Record, ground: Ground, step: int) -> Application | None:
        if record.stage == Stage.DRIVING and not record.holding.offer:
            return None
        status, claim = record.reports.newest, record.holding.offer or record.claim
        if status is None or status.visit != record.visit or record.silent or record.in_doubt:
            return None
        if claim.in_order or claim.astray or not self._may_try(claim, step):
            return None
        if claim.trip.checksum not in (status.trip, status.proposed):
            return None
        if record.holding.stands_on_offer or (record.stage == Stage.HELD and claim is record.claim):
            if ground.is_boxed_in(record, claim):
                record.refuse(record.why_held or f"{claim.trip.id} is boxed in", claim.can_shrink)
                return None
            return application_as_it_is(record, claim)
        if record.stage not in (Stage.OUTSIDE, Stage.HELD, Stage.DRIVING):
            return None
        spec = claim.trip.spec
        needed = claim.measured + spec.slack + planned_stopping_distance(claim.speed, spec)
        needed = max(needed, unstoppable_to(spec, claim.measured, claim.fastest))
        if record.holding.offer:
            # On its old path it may be as close behind another as it can be.
            needed = min(needed, claim.measured + record.claim.granted - record.claim.measured)
        if needed > claim.trip.goal and not claim.trip.leaves:
            needed = max(claim.trip.goal, claim.end)
            if record.holding.offer and needed > claim.trip.goal:
                return None
        application = application_as_it_is(record, claim, needed)
        return application if application.may_be_granted(ground) else None

    def _may_try(self, claim: Claim, step: int) -> bool:
        if claim not in self._refused:
            return True
        again, blocker, progress, _ = self._refused[claim]
        if blocker:
            # Where its body is in the way, being sure to leave is not enough.
            soon = blocker.sure >= progress and step >= again
            return not blocker.in_order or blocker.progress >= progress or soon
        return step >= again
