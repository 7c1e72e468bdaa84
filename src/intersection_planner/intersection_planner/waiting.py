"""Say why the planner keeps vehicles standing, and for whom. It changes nothing."""

import math
from collections.abc import Collection, Mapping

from intersection_core.reasons import Reason, Wait, all_but_stands
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.ground import Ground
from intersection_planner.clearance.record import Record
from intersection_planner.clearance.stages import STOPPING, Stage
from intersection_planner.objects.heed import Heed
from intersection_planner.replanning.dispatcher import Dispatcher


def waits_of(
    records: Collection[Record],
    dispatcher: Dispatcher,
    ground: Ground,
    granting: bool,
    heeds: Mapping[Record, Heed],
) -> dict[Record, Wait]:
    present = [record for record in records if record.state and record.stage != Stage.LEFT]
    waits = {record: Wait(fault) for record in present if (fault := _fault(record))}
    standing = {record for record in present if record not in waits and _stands(record)}
    if not standing:
        return waits
    if not granting:
        unheard = next((record.trip.id for record in records if record.must_answer), "")
        return waits | dict.fromkeys(standing, Wait(Reason.PLANNER_WAITS, unheard))
    if loose := next((record for record in records if record.may_be_anywhere), None):
        return waits | dict.fromkeys(standing, Wait(Reason.OBSTRUCTED, loose.trip.id))
    leaders, paused = dispatcher.leaders(), dispatcher.paused(ground)
    for record in standing:
        claim, (limit, leader) = record.holding.ordered, leaders.get(record, (math.inf, ""))
        obstacle = owner.trip.id if (owner := ground.obstructor(record, claim)) else ""
        refused = dispatcher.cause_of_refusal(record.holding.offer or claim)
        heed = heeds.get(record)
        if heed and heed.cause.reason and (record.outside or _is_held_by(heed, claim, limit)):
            waits[record] = heed.cause
        elif record.holding.proposes and (record.stage in STOPPING or record.why_held):
            waits[record] = Wait(Reason.NEW_PATH, refused.waits_for)
        elif not claim.in_order:
            reason = Reason.NO_PLAN if record.why_held else refused.reason or Reason.NO_PLACE
            waits[record] = Wait(reason, refused.waits_for or obstacle)
        else:
            waits[record] = _in_order(record, ground, limit, leader, obstacle, claim in paused)
    return waits


def _is_held_by(heed: Heed, claim: Claim, limit: float) -> bool:
    """`limit` is where the order next has it wait."""
    near = claim.measured + claim.trip.spec.length / 4
    return heed.slowed_by <= near or heed.wait_at < limit


def _fault(record: Record) -> Reason:
    if record.doubled or record.silent:
        return Reason.DOUBLED if record.doubled else Reason.SILENT
    if record.in_doubt or record.holding.ordered.astray:
        return Reason.BAD_STATE if record.in_doubt else Reason.ASTRAY
    return Reason.NONE


def _stands(record: Record) -> bool:
    trip = record.claim.trip
    there = record.claim.measured >= trip.goal - 2 * trip.spec.slack
    parked = there and not (trip.leaves or record.holding.proposes)
    return record.outside or (all_but_stands(record.claim.speed, trip.spec) and not parked)


def _in_order(
    record: Record, ground: Ground, limit: float, leader: str, obstacle: str, paused: bool
) -> Wait:
    """`limit` is where the order next has it wait for `leader`."""
    claim = record.holding.ordered
    # It gives way to the one just ahead, even if that waits for an obstacle in turn.
    queues = limit <= claim.granted + claim.trip.spec.length
    if obstacle and (ground.bar(record, claim) <= limit or (paused and not queues)):
        return Wait(Reason.OBSTRUCTED, obstacle)
    if leader:
        return Wait(Reason.GIVES_WAY, leader)
    if paused:
        return Wait(Reason.OBSTRUCTED)
    return Wait(Reason.RECALLED if record.stage in STOPPING else Reason.NONE)
