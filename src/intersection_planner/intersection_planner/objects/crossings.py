"""Close a marked crossing to vehicles while somebody waits at it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from intersection_core.objects import ObjectKind
from intersection_core.site import Crossing
from intersection_planner.objects.bounds import KERB, SIGMAS
from intersection_planner.objects.road import crossing_box
from intersection_planner.objects.tracks import Track

NOTICED_AFTER = 1.0
"""Seconds for which somebody must have stood."""
GAP = 8.0
"""Seconds for which the crossing is kept empty for one who does not step out."""
_LONGEST_CLOSURE = 40.0  # seconds, should a vehicle stand on it
_JAMMED_AFTER = 4.0  # seconds
_PASSED_OVER_FOR = 30.0  # seconds after either
_PEOPLE = (ObjectKind.PEDESTRIAN, ObjectKind.CYCLIST, ObjectKind.UNKNOWN)


@dataclass
class _Request:
    since: float
    empty_since: float


class Crossings:
    def __init__(self, crossings: Sequence[Crossing]) -> None:
        self._boxes = {each.id: crossing_box(each, KERB)[0].tolist() for each in crossings}
        self._requests: dict[tuple[str, Track], _Request] = {}
        self.closed: dict[str, str] = {}
        """Each with the id of somebody who waits there."""
        self.is_jammed = False
        self._blocked_since: dict[str, float] = {}

    @property
    def served(self) -> set[Track]:
        """Those who have waited, and are still at their crossing."""
        return {track for _, track in self._requests}

    def watch(self, tracks: Iterable[Track], occupied: Mapping[str, bool], now: float) -> None:
        """`occupied` has those with vehicles on them, and whether all of those stand."""
        known, self._requests, self.closed = self._requests, {}, {}
        for track in (track for track in tracks if track.kind in _PEOPLE):
            waits = track.still_for >= NOTICED_AFTER
            for id in self._crossings_at(track):
                request = known.get((id, track)) or (_Request(now, now) if waits else None)
                if request is None:
                    continue
                self._requests[id, track] = request
                if id in occupied or not waits:
                    request.empty_since = max(request.empty_since, now)
                if now - request.empty_since > GAP or now - request.since > _LONGEST_CLOSURE:
                    request.since = request.empty_since = now + _PASSED_OVER_FOR
                if waits and now >= request.since:
                    self.closed.setdefault(id, track.seen.id)
        since = self._blocked_since
        self._blocked_since = {id: since.get(id, now) for id in self.closed if occupied.get(id)}
        self.is_jammed = any(now - each > _JAMMED_AFTER for each in self._blocked_since.values())

    def _crossings_at(self, track: Track) -> Iterable[str]:
        seen = track.seen
        doubt = SIGMAS * seen.position_noise + seen.radius
        for id, (x, y, cos, sin, half_length, half_width) in self._boxes.items():
            dx, dy = seen.x - x, seen.y - y
            along, across = abs(dx * cos + dy * sin), abs(dy * cos - dx * sin)
            if along <= half_length + doubt and across <= half_width + doubt:
                yield id
