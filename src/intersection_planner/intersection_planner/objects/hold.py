"""Where and by when one vehicle must be able to stand. The promise rests on this."""

import math
from typing import NamedTuple

from intersection_core.contract import CONTROL_LIFETIME
from intersection_core.speed_limits import gentle_braking
from intersection_planner.clearance.claim import Claim
from intersection_planner.objects.bounds import CRAWL
from intersection_planner.objects.hazards import Hazards
from intersection_planner.objects.reach import Stopping, gentle_speed, hold_among
from intersection_planner.objects.road import Way

# Seconds that a hold lasts beyond the link's round trip, with objects near and with none.
_SHORT_LEASE, LONG_LEASE = 0.2, 1.0


class Hold(NamedTuple):
    place: float
    lasts: float
    stand_by: float
    cause: int
    """A row of the hazards; or -1."""


def reaction_of(claim: Claim, round_trip: float) -> float:
    return round_trip + CONTROL_LIFETIME + claim.trip.spec.response_time


def hold_for(claim: Claim, way: Way, round_trip: float, hazards: Hazards, is_held: bool) -> Hold:
    """It `is_held` if the last hold told it to brake fully."""
    for lease in (LONG_LEASE, _SHORT_LEASE):
        stop = _stopping(claim, way, round_trip, round_trip + lease, is_held)
        place, stand_by, cause = _among(claim, way, round_trip, stop, hazards)
        if min(place, stand_by) == math.inf:
            break
    if len(hazards.bystanders):
        stand_by = min(stand_by, _slowing_early(claim, way, stop, hazards))
    return Hold(place, round_trip + lease, stand_by, cause)


def _stopping(claim: Claim, way: Way, round_trip: float, lasts: float, is_held: bool) -> Stopping:
    spec, reaction = claim.trip.spec, reaction_of(claim, round_trip)
    least = spec.creep_speed + spec.speed_doubt
    slowest = claim.speed - is_held * spec.max_decel * reaction
    return Stopping(
        here=claim.measured - spec.allowance,
        delay=lasts + CONTROL_LIFETIME + spec.response_time + spec.fading_time,
        decel=float(spec.max_decel),
        speed=claim.speed,
        margin=float(way.margin),
        slowest=slowest if slowest > spec.rest_speed + spec.speed_doubt else 0.0,
        reaction=reaction + spec.fading_time,
        slack=spec.slack,
        least_speed=least + spec.rest_speed,
        crawl=max(CRAWL * spec.scale, 1.2 * least),
    )


def _among(
    claim: Claim, way: Way, round_trip: float, stop: Stopping, hazards: Hazards
) -> tuple[float, float, int]:
    trip, spec, sweep = claim.trip, claim.trip.spec, way.sweep
    end = max(claim.end, claim.wanted(round_trip), claim.measured) + spec.length / 4
    first = sweep.cell_at(stop.here)
    span = first, max(sweep.cells_before(end), first + 1)
    place, stand_by, cause = hold_among(
        sweep.cells, sweep.edges, sweep.stride, span, stop, hazards.table
    )
    if place >= trip.goal:
        # At its goal it parks, or is off the map.
        place = max(place, trip.goal + spec.slack + spec.stop_tolerance)
    return place, stand_by, cause


def _slowing_early(claim: Claim, way: Way, stop: Stopping, hazards: Hazards) -> float:
    """A time to stand by, with which it comes gently to the speed for passing a bystander."""
    sweep, gently = way.sweep, float(gentle_braking(claim.trip.spec))
    speed = gentle_speed(sweep.cells, sweep.edges, sweep.stride, stop, gently, hazards.bystanders)
    slowed = stop.speed - gently * (stop.reaction - claim.trip.spec.fading_time)
    return stop.reaction + max(speed, slowed) / stop.decel
