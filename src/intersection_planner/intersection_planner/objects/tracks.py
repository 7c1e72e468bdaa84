"""Follow objects through reports in which they flicker, change id and have wild speeds."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import repeat
from numbers import Real
from statistics import median

from intersection_core.objects import USUAL_RADIUS, ObjectKind, Point, TrackedObject
from intersection_planner.objects.bounds import BOUNDS, MEMORY, SIGMAS

_FITTED_OVER, _LEAST_SPAN = 0.85, 0.25  # seconds
_VELOCITIES_KEPT = 5
_AGREEMENT = 0.4  # m/s
_BENEFIT_OF_DOUBT = 1.0  # seconds for which a velocity is heeded that the places belie
_STILL, _SAME_PLACE = 0.3, 0.6  # metres, and noise on top
_STILL_SPEED = 0.4  # m/s
_MOST_NOISE, _LARGEST, _FURTHEST = 1.0, 1e3, 1e8  # metres
_CALM = 2.0  # seconds after which something that has moved may count as an obstacle


def defect_of(seen: TrackedObject) -> str | None:
    """Why it cannot be heeded."""
    is_known = isinstance(seen.kind, Real) and seen.kind in BOUNDS
    if not (is_known and all(map(isinstance, seen[2:], repeat((float, Real))))):
        return "it needs an ObjectKind, and numbers for the rest"
    return None if abs(seen.x) + abs(seen.y) <= _FURTHEST else "it has no place"


def usable(seen: TrackedObject) -> TrackedObject:
    """With plain figures in place of any that make no sense, but for its place and velocity."""
    kind = ObjectKind(seen.kind)
    radius, length, width, noise = (
        min(float(value), _LARGEST) if value > 0 else 0.0 for value in seen[-4:]
    )
    yaw = float(seen.yaw)
    if not math.isfinite(yaw):
        yaw, radius, length, width = 0.0, radius + math.hypot(length, width) / 2, 0.0, 0.0
    if not (radius or length or width):
        radius = USUAL_RADIUS[kind]
    x, y, vx, vy = map(float, (seen.x, seen.y, seen.vx, seen.vy))
    noise = min(noise, _MOST_NOISE)
    return TrackedObject(str(seen.id), kind, x, y, yaw, vx, vy, radius, length, width, noise)


class Track:
    """`stamp` is by the sensor's clock, and `time` by the planner's."""

    def __init__(self, seen: TrackedObject, stamp: float, time: float) -> None:
        self.seen, self.time, self.born = seen, time, time
        self.kind = seen.kind
        self.courses: list[Point] = []
        """Its velocity; and another, while the sensor's word and its places disagree."""
        self.is_own = False
        """It is a coordinated vehicle."""
        self.was_stranger = False
        self._places: deque[tuple[float, float, float]] = deque()
        self._velocities: deque[Point] = deque(maxlen=_VELOCITIES_KEPT)
        self._anchor, self._anchored = (seen.x, seen.y), 0
        self._still_since, self._agreed_at = time, time
        self._mobile_at = -math.inf
        self.note(seen, stamp, time)

    @property
    def speed(self) -> float:
        return math.hypot(*self.courses[0])

    @property
    def still_for(self) -> float:
        return self.time - self._still_since

    @property
    def resting_place(self) -> Point:
        """The mean of its places since it last moved."""
        return self._anchor

    def distance_to(self, seen: TrackedObject, time: float) -> float:
        """From where it should be by then."""
        (vx, vy), elapsed = self.courses[0], time - self.time
        return math.hypot(seen.x - self.seen.x - vx * elapsed, seen.y - self.seen.y - vy * elapsed)

    def may_have_reached(self, seen: TrackedObject, time: float) -> bool:
        way = BOUNDS[seen.kind].absurd * max(time - self.time, 0.0)
        return self.distance_to(seen, time) <= way + _near(seen)

    def note(self, seen: TrackedObject, stamp: float, time: float) -> None:
        self.seen, self.time = seen, time
        self._note_place(seen, stamp)
        if seen.kind != ObjectKind.OBSTACLE:
            self.kind, self._mobile_at = seen.kind, time
        elif time - self._mobile_at > _CALM:
            self.kind = seen.kind
        elif self.kind == ObjectKind.OBSTACLE:
            self.kind = ObjectKind.UNKNOWN
        if math.hypot(seen.vx, seen.vy) <= BOUNDS[seen.kind].absurd:
            self._velocities.append((seen.vx, seen.vy))
        elif self._velocities:
            self._velocities.popleft()
        self.courses = self._courses()
        slow = _STILL_SPEED + SIGMAS * seen.position_noise
        if self.speed > slow + _STILL_SPEED and self.kind != ObjectKind.OBSTACLE:
            self._still_since = time
        stands = self.still_for > _FITTED_OVER and self.speed < slow
        if stands or self.kind == ObjectKind.OBSTACLE:
            self.courses = [(0.0, 0.0)]

    def _note_place(self, seen: TrackedObject, stamp: float) -> None:
        places, (x, y) = self._places, self._anchor
        if places and stamp <= places[-1][0]:
            places.clear()
        places.append((stamp, seen.x, seen.y))
        while len(places) > 2 and stamp - places[0][0] > _FITTED_OVER:
            places.popleft()
        if math.hypot(seen.x - x, seen.y - y) > _STILL + 5 * seen.position_noise:
            self._anchored, self._still_since, self._mobile_at = 0, self.time, self.time
        self._anchored += 1
        self._anchor = x + (seen.x - x) / self._anchored, y + (seen.y - y) / self._anchored

    def _courses(self) -> list[Point]:
        fitted, doubt = self._fitted()
        if not self._velocities:
            return [fitted if doubt < math.hypot(*fitted) else (0.0, 0.0)]
        reported = median(v for v, _ in self._velocities), median(v for _, v in self._velocities)
        if math.dist(reported, fitted) <= _AGREEMENT + doubt:
            self._agreed_at = self.time
            return [reported]
        return [fitted, reported] if self.time - self._agreed_at < _BENEFIT_OF_DOUBT else [fitted]

    def _fitted(self) -> tuple[Point, float]:
        """The velocity that its last places show, and how far noise may put that out."""
        places = self._places
        if places[-1][0] - places[0][0] < _LEAST_SPAN:
            return (0.0, 0.0), math.inf
        first = places[0]
        mean = sum(place[0] - first[0] for place in places) / len(places)
        spread = along_x = along_y = 0.0
        for stamp, x, y in places:
            off = stamp - first[0] - mean
            spread += off * off
            along_x += off * (x - first[1])
            along_y += off * (y - first[2])
        doubt = (SIGMAS + 1) * self.seen.position_noise / math.sqrt(spread)
        return (along_x / spread, along_y / spread), doubt


def followed(
    tracks: Sequence[Track], report: Sequence[TrackedObject], stamp: float, time: float
) -> list[Track]:
    """After one more report. Those that it lacks are remembered for a while."""
    by_id = {track.seen.id: track for track in tracks}
    missed, kept, new = dict.fromkeys(tracks), [], []
    for seen in report:
        track = by_id.get(seen.id) if seen.id else None
        if track in missed and track and track.may_have_reached(seen, time):
            del missed[track]
            track.note(seen, stamp, time)
            kept.append(track)
        else:
            new.append(seen)
    for seen in new:
        track = min(missed, key=lambda each: each.distance_to(seen, time), default=None)
        if track and track.distance_to(seen, time) <= _near(seen) + _leeway(track, time):
            del missed[track]
            track.note(seen, stamp, time)
        else:
            track = Track(seen, stamp, time)
        kept.append(track)
    return kept + [track for track in missed if time - track.time <= MEMORY]


def _near(seen: TrackedObject) -> float:
    return _SAME_PLACE + 2 * SIGMAS * seen.position_noise


def _leeway(track: Track, time: float) -> float:
    """A quick one turns or brakes off its line, and a new one's velocity may be unknown."""
    speed = max(track.speed / 2, 0.0 if track.time > track.born else BOUNDS[track.kind].speed)
    return speed * min(time - track.time, _LEAST_SPAN)
