"""What the objects ask of one vehicle."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_LIFETIME
from intersection_core.reasons import NO_WAIT, Reason, Wait
from intersection_core.site import Sensor
from intersection_core.speed_limits import gentle_braking, planned_stopping_distance
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.record import Record
from intersection_planner.objects.bounds import CRAWL
from intersection_planner.objects.hazards import Hazards, is_within
from intersection_planner.objects.meeting import first_meeting
from intersection_planner.objects.reach import SPEED, hold_among
from intersection_planner.objects.road import Road, Way

# Seconds that a hold lasts beyond the link's round trip, with objects near and with none.
_SHORT_LEASE, _LONG_LEASE = 0.2, 1.0
_STAND_OFF = 1.0  # metres, for a car
_STEADY = 0.5  # metres by which the place to wait at may waver and yet be kept
_BRISK = 0.8  # of max_accel
# Seconds left behind one who crosses. They differ, so that a vehicle does not dither.
_TO_BEGIN_WAITING, _TO_END_WAITING = 0.3, 1.0


class Heed(NamedTuple):
    hold: float = math.inf
    """It stands before any object reaches it, if it stops by here."""
    lasts: float = 0.0
    wait_at: float = math.inf
    """Where it had best wait. Its grant grows no further."""
    cause: Wait = NO_WAIT
    is_lasting: bool = False
    """Nobody can tell when it will go on."""


class Scene(NamedTuple):
    road: Road
    hazards: Hazards
    silent: Sequence[Sensor]
    closed: Mapping[str, str]


class Heeder:
    """For one claim, for as long as that lasts."""

    def __init__(self, record: Record, claim: Claim, way: Way) -> None:
        self._record, self._claim, self.way = record, claim, way
        self._waited_at = math.inf
        self._waits_for_mover = False
        trip = claim.trip
        self._limits: Floats = np.interp(way.sweep.edges, trip.path.progress, trip.speed_limits)

    def heed(self, scene: Scene) -> Heed:
        record, claim, hazards = self._record, self._claim, scene.hazards
        here = claim.measured - claim.trip.spec.allowance
        lasts = record.reports.round_trip + _LONG_LEASE
        x, y, _ = claim.trip.path.pose(claim.measured)
        for sensor in scene.silent:
            if is_within(sensor, x, y):
                return Heed(here, lasts, cause=Wait(Reason.SENSOR_SILENT, sensor.id))
        if not len(hazards.table):
            self._waits_for_mover = False
            return Heed(lasts=lasts)
        hold, cause = self._hold(hazards, here, lasts)
        if hold < math.inf:
            lasts = record.reports.round_trip + _SHORT_LEASE
            hold, cause = self._hold(hazards, here, lasts)
        wait_at, why, is_lasting = self._place_to_wait(scene, here)
        if hold <= claim.measured + claim.trip.spec.length / 4 or not why.reason:
            why = hazards.causes[cause] if cause >= 0 else NO_WAIT
        return Heed(hold, lasts, wait_at, why, is_lasting)

    def behind(self, road: Road, heed: Heed, reach: float) -> Heed:
        """For one who gets only so far, as others wait ahead of it."""
        place = road.clear_place(self.way, reach)
        if self._earliest_stop() <= place < min(reach, heed.wait_at):
            return heed._replace(wait_at=place)
        return heed

    def remember(self, heed: Heed) -> None:
        self._waited_at = heed.wait_at

    def _hold(self, hazards: Hazards, here: float, lasts: float) -> tuple[float, int]:
        claim, sweep, round_trip = self._claim, self.way.sweep, self._record.reports.round_trip
        trip, spec = claim.trip, claim.trip.spec
        end = max(claim.end, claim.wanted(round_trip), claim.measured) + spec.length / 4
        first = sweep.cell_at(here)
        span = first, max(sweep.cells_before(end), first + 1)
        crawl = max(CRAWL * spec.scale, spec.creep_speed) + spec.speed_doubt
        crawl_to = here + spec.slack + planned_stopping_distance(crawl, spec) + crawl * round_trip
        braking = here, lasts + CONTROL_LIFETIME + spec.response_time, spec.max_decel
        hold, cause = hold_among(
            sweep.cells, sweep.edges, sweep.stride, span, braking, crawl_to, hazards.table
        )
        if hold >= trip.goal:
            # At its goal it parks, or is off the map.
            hold = max(hold, trip.goal + spec.slack + spec.stop_tolerance)
        return hold, cause

    def _place_to_wait(self, scene: Scene, here: float) -> tuple[float, Wait, bool]:
        claim, way, hazards, earliest = self._claim, self.way, scene.hazards, self._earliest_stop()
        spec, sweep = claim.trip.spec, way.sweep
        meeting, cause = first_meeting(
            sweep.cells,
            sweep.edges,
            sweep.stride,
            (sweep.cell_at(here), sweep.cells_before(claim.trip.goal)),
            self._limits,
            (claim.measured, claim.speed, _BRISK * spec.max_accel),
            (_TO_END_WAITING if self._waits_for_mover else _TO_BEGIN_WAITING, CONTROL_LIFETIME),
            hazards.table,
        )
        self._waits_for_mover = cause >= 0 and bool(hazards.table[cause, SPEED])
        found = math.inf, NO_WAIT, False
        if cause >= 0:
            place = meeting - _STAND_OFF * spec.scale
            clear = scene.road.clear_place(way, place)
            place = clear if clear >= earliest else max(place, min(earliest, meeting), here)
            found = place, hazards.causes[cause], not self._waits_for_mover
        for crossing, walker in scene.closed.items():
            for begin, _ in way.crossings.get(crossing, ()):
                # One who could only wait in another's way drives on, so that the crossing empties.
                place = scene.road.clear_place(way, begin) if begin < claim.trip.goal else math.inf
                if earliest <= place < found[0]:
                    found = place, Wait(Reason.OBJECT, walker), True
        if abs(found[0] - self._waited_at) < _STEADY * spec.scale:
            return self._waited_at, found[1], found[2]
        return found

    def _earliest_stop(self) -> float:
        """With gentle braking; or where it is already slowing for, if that is sooner."""
        claim, spec = self._claim, self._claim.trip.spec
        speed = claim.speed if claim.speed > spec.rest_speed else 0.0
        rolling = speed * (self._record.reports.round_trip + CONTROL_LIFETIME + spec.response_time)
        braking = speed * speed / (gentle_braking(spec) + spec.max_decel)
        place = claim.measured - spec.allowance + rolling + braking
        if self._waited_at >= claim.measured - spec.slack:
            return min(place, self._waited_at - _STEADY * spec.scale)
        return place
