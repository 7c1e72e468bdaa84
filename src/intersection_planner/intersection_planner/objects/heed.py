"""What the objects ask of one vehicle."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.reasons import NO_WAIT, Reason, Wait
from intersection_core.site import Sensor
from intersection_core.speed_limits import (
    gentle_braking,
    planned_stopping_distance,
    stoppable_speed,
)
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.record import Record
from intersection_planner.objects.bounds import CRAWL
from intersection_planner.objects.hazards import Hazards, is_within
from intersection_planner.objects.hold import LONG_LEASE, hold_for, reaction_of
from intersection_planner.objects.meeting import first_meeting
from intersection_planner.objects.road import Road, Way

_STAND_OFF = 0.5  # metres, for a car
_STEADY = 0.5  # metres by which the place to wait at may waver and yet be kept
_TO_CROSS = 8.0  # seconds that somebody who waits at a crossing is taken to need
_BRISK = 0.8  # of max_accel
# Seconds left behind one who crosses. They differ, so that a vehicle does not dither.
_TO_BEGIN_WAITING, _TO_END_WAITING = 0.1, 0.4
# Seconds left ahead of one. A vehicle that has long stood takes smaller gaps, or it would starve.
_LEAD, _LEAST_LEAD = 2.2, 0.7
_PATIENT_FOR, _IMPATIENT_AFTER = 2.0, 6.0


class Heed(NamedTuple):
    hold: float = math.inf
    """It stands before any object reaches it, if it stops by here and by `stand_by`."""
    lasts: float = 0.0
    stand_by: float = math.inf
    wait_at: float = math.inf
    """Where it had best wait. Its grant grows no further."""
    wait_for: float = 0.0
    """Seconds for which it will have to, as far as can be told; or inf."""
    slowed_by: float = math.inf
    """The stop that would slow it as much as all of these."""
    cause: Wait = NO_WAIT
    is_awaited: bool = False
    """Somebody waits at a crossing until it has passed."""


class Scene(NamedTuple):
    road: Road
    hazards: Hazards
    silent: Sequence[Sensor]
    closed: Mapping[str, str]
    is_jammed: bool
    """Those in the junction must drive on, or a closed crossing will not empty."""


class Heeder:
    """For one claim, for as long as that lasts."""

    def __init__(self, record: Record, claim: Claim, way: Way) -> None:
        self._record, self._claim, self.way = record, claim, way
        self._waited_at, self._is_held = math.inf, False
        self._waits_for_mover, self._stood_for = False, 0.0
        trip = claim.trip
        self._limits: Floats = np.interp(way.sweep.edges, trip.path.progress, trip.speed_limits)

    def heed(self, scene: Scene, limit: float) -> Heed:
        """`limit` is how far the passing order lets it go."""
        spec = self._claim.trip.spec
        record, claim, hazards = self._record, self._claim, scene.hazards
        here = claim.measured - spec.allowance
        lasts = record.reports.round_trip + LONG_LEASE
        x, y, _ = claim.trip.path.pose(claim.measured)
        for sensor in scene.silent:
            if is_within(sensor, x, y):
                return Heed(
                    here, lasts, slowed_by=here, cause=Wait(Reason.SENSOR_SILENT, sensor.id)
                )
        if not len(hazards.table):
            self._waits_for_mover = False
            return Heed(lasts=lasts)
        hold, lasts, stand_by, cause = hold_for(
            claim, self.way, record.reports.round_trip, hazards, self._is_held
        )
        wait_at, wait_for, why = self._place_to_wait(scene, here, limit)
        speed = spec.max_decel * max(stand_by - self._reaction - spec.fading_time, 0.0)
        slowed_by = min(hold, wait_at, claim.measured + planned_stopping_distance(speed, spec))
        if cause >= 0 and (slowed_by < wait_at or not why.reason):
            why = hazards.causes[cause]
        spans = (span for id in scene.closed for span in self.way.crossings.get(id, ()))
        is_awaited = any(begin < wait_at and here < end for begin, end in spans)
        return Heed(hold, lasts, stand_by, wait_at, wait_for, slowed_by, why, is_awaited)

    def crossings_under(self) -> list[str]:
        place = self._claim.measured - self._claim.trip.spec.slack
        crossings = () if self._record.outside else self.way.crossings.items()
        return [id for id, spans in crossings if any(begin < place < end for begin, end in spans)]

    def behind(self, road: Road, heed: Heed, reach: float) -> Heed:
        """For one who gets only so far, as others wait ahead of it."""
        place = road.clear_place(self.way, reach)
        if self._earliest_stop() <= place < min(reach, heed.wait_at):
            return heed._replace(wait_at=place, slowed_by=min(place, heed.slowed_by))
        return heed

    def remember(self, heed: Heed) -> None:
        self._waited_at, self._is_held = heed.wait_at, heed.hold <= self._claim.measured

    @property
    def _reaction(self) -> float:
        return reaction_of(self._claim, self._record.reports.round_trip)

    def _place_to_wait(self, scene: Scene, here: float, limit: float) -> tuple[float, float, Wait]:
        claim, way, hazards, earliest = self._claim, self.way, scene.hazards, self._earliest_stop()
        spec, sweep = claim.trip.spec, way.sweep
        pace = stoppable_speed(limit - claim.measured, spec.max_decel, self._reaction)
        meeting, seconds, cause = first_meeting(
            sweep.cells,
            sweep.edges,
            sweep.stride,
            (sweep.cell_at(here), sweep.cells_before(claim.trip.goal)),
            self._limits,
            (claim.measured, claim.speed, _BRISK * spec.max_accel, pace),
            earliest,
            float(way.margin),
            (_TO_END_WAITING if self._waits_for_mover else _TO_BEGIN_WAITING, self._lead()),
            hazards.table,
        )
        self._waits_for_mover = 0 < seconds < math.inf
        found = math.inf, 0.0, NO_WAIT
        if cause >= 0:
            place = meeting - _STAND_OFF * spec.scale
            clear = scene.road.clear_place(way, place)
            place = clear if clear >= earliest else max(place, min(earliest, meeting), here)
            run_up = math.sqrt(2 * max(meeting - place, 0.0) / (_BRISK * spec.max_accel))
            found = place, max(seconds - run_up, CONTROL_PERIOD), hazards.causes[cause]
        for crossing, walker in scene.closed.items():
            for begin, _ in way.crossings.get(crossing, ()):
                place = scene.road.clear_place(way, begin, with_queue=True)
                if place < earliest and not scene.is_jammed and not self.crossings_under():
                    place = begin
                if begin < claim.trip.goal and earliest <= place < found[0]:
                    found = place, _TO_CROSS, Wait(Reason.OBJECT, walker)
        if abs(found[0] - self._waited_at) < _STEADY * spec.scale:
            return self._waited_at, found[1], found[2]
        return found

    def _lead(self) -> float:
        claim = self._claim
        self._stood_for += CONTROL_PERIOD * (claim.speed < CRAWL * claim.trip.spec.scale)
        share = (self._stood_for - _PATIENT_FOR) / (_IMPATIENT_AFTER - _PATIENT_FOR)
        return _LEAD + (_LEAST_LEAD - _LEAD) * min(max(share, 0.0), 1.0)

    def _earliest_stop(self) -> float:
        """With gentle braking; or where it is already slowing for, if that is sooner."""
        claim, spec = self._claim, self._claim.trip.spec
        speed = claim.speed if claim.speed > spec.rest_speed else 0.0
        rolling = speed * self._reaction
        braking = speed * speed / (gentle_braking(spec) + spec.max_decel)
        place = claim.measured - spec.allowance + rolling + braking
        if self._waited_at >= claim.measured - spec.slack:
            return min(place, self._waited_at - _STEADY * spec.scale)
        return place
