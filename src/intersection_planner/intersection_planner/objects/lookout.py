"""Sensors' reports in; for each vehicle, where to stop for the objects."""

import math
from collections import deque
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.objects import Area, AreaKind, KeptFree, TrackedObject
from intersection_core.site import Crossing, Sensor, check_distinct
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.record import Record
from intersection_planner.objects.crossings import Crossings
from intersection_planner.objects.feed import Feed
from intersection_planner.objects.hazards import Hazards
from intersection_planner.objects.heed import Heed, Heeder, Scene
from intersection_planner.objects.own import OwnVehicles
from intersection_planner.objects.road import Road
from intersection_planner.objects.tracks import Track, defect_of, usable

_MOST_UNREAD = 200  # reports


class _Report(NamedTuple):
    sensor: str
    objects: list[TrackedObject]
    stamp: float | None
    age: float


class Lookout:
    """It costs nothing, and changes nothing, until a sensor is declared or heard."""

    def __init__(
        self, margin: float, crossings: Iterable[Crossing], sensors: Iterable[Sensor]
    ) -> None:
        self._marked, sensors = tuple(crossings), tuple(sensors)
        check_distinct("crossings", (each.id for each in self._marked))
        check_distinct("sensors", (each.id for each in sensors))
        self._feeds = {sensor.id: Feed(sensor, is_declared=True) for sensor in sensors}
        self._unread: deque[_Report] = deque(maxlen=_MOST_UNREAD)
        self._road, self._own = Road(margin, self._marked), OwnVehicles()
        self._crossings = Crossings(self._marked)
        self._heeders: dict[Claim, Heeder] = {}
        self._tracks: list[Track] = []
        self._scene: Scene | None = None
        self._now = 0.0
        self._clock: float | None = None

    @property
    def silent(self) -> list[Sensor]:
        """Of those that are declared."""
        feeds = self._feeds.values()
        return [feed.sensor for feed in feeds if feed.is_declared and feed.is_silent(self._now)]

    @property
    def undeclared(self) -> list[str]:
        return [name for name, feed in self._feeds.items() if not feed.is_declared]

    def receive(
        self, objects: Iterable[TrackedObject], sensor: str, stamp: float | None, age: float
    ) -> None:
        if not (0 <= age < math.inf and math.isfinite(stamp or 0.0)):
            raise InputError(f"a report of sensor {sensor!r}: its time or its age is unusable")
        sound, complaint = [], ""
        for each in objects:
            if defect := defect_of(each):
                complaint = complaint or f"object {each.id!r:.80} of sensor {sensor!r}: {defect}"
            else:
                sound.append(usable(each))
        self._unread.append(_Report(sensor, sound, stamp, age))
        if complaint:
            raise InputError(complaint)

    def note_earlier_planner(self) -> None:
        for feed in self._feeds.values():
            feed.catch_up()

    def look(
        self,
        records: Collection[Record],
        clock: float | None,
        limits: Iterable[tuple[Record, Claim, float]],
    ) -> dict[Record, Heed]:
        """Once a step. With a `clock`, that tells how long the step was."""
        elapsed = -1.0 if clock is None or self._clock is None else clock - self._clock
        elapsed = elapsed if elapsed >= 0 else CONTROL_PERIOD
        self._now += elapsed
        self._clock = clock
        if not (self._feeds or self._unread or self._scene):
            return {}
        now, present = self._now, [r for r in records if r.state and not r.state.left]
        self._read_reports(records)
        for feed in self._feeds.values():
            feed.note_step(now, elapsed, is_needed=bool(present))
        claims = {record.holding.ordered for record in present}
        self._heeders = {claim: each for claim, each in self._heeders.items() if claim in claims}
        occupied: dict[str, bool] = {}
        for record in present:
            for id in self._heeder(record).crossings_under():
                occupied[id] = occupied.get(id, True) and record.at_rest
        self._road.forget_unused(now)
        self._crossings.watch(self._tracks, occupied, now)
        silent = self.silent
        hazards = Hazards(self._tracks, self._crossings.served, silent, self._road.ground, now)
        scene = self._scene = Scene(
            self._road, hazards, silent, self._crossings.closed, self._crossings.is_jammed
        )
        allowed = {record: limit for record, _, limit in limits}
        return {
            record: self._heeders[record.holding.ordered].heed(scene, allowed.get(record, math.inf))
            for record in present
        }

    def keep_clear(
        self, heeds: Mapping[Record, Heed], reaches: Mapping[Record, float]
    ) -> dict[Record, Heed]:
        """With those who are stuck behind others waiting clear of the junction too."""
        kept = {}
        for record, heed in heeds.items():
            is_new = record.holding.ordered not in self._heeders
            heeder = self._heeder(record)
            if is_new and self._scene:
                # Its new trip got a place in the order after this step's look.
                heed = heeder.heed(self._scene, math.inf)
            if record in reaches:
                heed = heeder.behind(self._road, heed, reaches[record])
            heeder.remember(heed)
            kept[record] = heed
        return kept

    def kept_free(self) -> KeptFree | None:
        if not (self._scene or self._marked):
            return None
        closed = self._crossings.closed
        areas = [
            Area(
                AreaKind.CLOSED_CROSSING if each.id in closed else AreaKind.OPEN_CROSSING,
                each.id,
                each.corners,
            )
            for each in self._marked
        ]
        if self._scene:
            areas += [Area(AreaKind.UNWATCHED, each.id, each.area) for each in self._scene.silent]
            areas += self._scene.hazards.areas()
        objects = (
            track.seen._replace(kind=track.kind, vx=track.courses[0][0], vy=track.courses[0][1])
            for track in self._tracks
        )
        return KeptFree(tuple(objects), tuple(areas))

    def _heeder(self, record: Record) -> Heeder:
        claim = record.holding.ordered
        way, known = self._road.way_of(claim.trip, self._now), self._heeders.get(claim)
        if known is None or known.way is not way:
            known = self._heeders[claim] = Heeder(record, claim, way)
        return known

    def _read_reports(self, records: Collection[Record]) -> None:
        now, before = self._now, {t: t.seen for f in self._feeds.values() for t in f.tracks}
        while self._unread:
            sensor, objects, stamp, age = self._unread.popleft()
            if sensor not in self._feeds:
                self._feeds[sensor] = Feed(Sensor(sensor), is_declared=False)
            self._feeds[sensor].hear(objects, stamp, age, now)
        for name, feed in list(self._feeds.items()):
            if feed.is_forgotten(now):
                feed.tracks = []
                if not feed.is_declared:
                    del self._feeds[name]
        tracks = [track for feed in self._feeds.values() for track in feed.tracks]
        self._own.note(records, now)
        self._own.mark([track for track in tracks if before.get(track) is not track.seen])
        self._tracks = [track for track in tracks if not track.is_own]
