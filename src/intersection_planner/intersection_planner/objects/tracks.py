"""Follow objects through reports in which they flicker, change id and have wild speeds."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import repeat
from numbers import Real
from statistics import median

from intersection_core.contract import MAX_COORDINATE
from intersection_core.objects import USUAL_RADIUS, ObjectKind, Point, TrackedObject
from intersection_planner.objects.bounds import BOUNDS, MEMORY, SIGMAS
from intersection_planner.objects.places import Places, Rest

_FITTED_OVER, _LONGEST_LEEWAY = 0.85, 0.25  # seconds
_VELOCITIES_KEPT = 5
_AGREEMENT = 0.4  # m/s
_BENEFIT_OF_DOUBT = 1.0  # seconds for which a velocity is heeded that the places belie
_SAME_PLACE = 0.6  # metres, and noise on top
_STILL_SPEED = 0.4  # m/s
_MOST_NOISE, _LARGEST = 1.0, 1e3  # metres
_CALM = 2.0  # seconds after which something that has moved may count as an obstacle


def defect_of(seen: TrackedObject) -> str | None:
    """Why it cannot be heeded."""
    is_known = isinstance(seen.kind, Real) and seen.kind in BOUNDS
    if not (is_known and all(map(isinstance, seen[2:], repeat((float, Real))))):
        return "it needs an ObjectKind, and numbers for the rest"
    return None if abs(seen.x) + abs(seen.y) <= MAX_COORDINATE else "it has no place"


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
        self.seen, self.time, self._born = seen, time, time
        self.kind = seen.kind
        self.courses: list[Point] = []
        """Its velocity; and another, while the sensor's word and its places disagree."""
        self.slow_courses: list[Point] = []
        """Those that it may have while it seems to stand, as noise hides a slow walk."""
        self.is_own = False
        """It is a coordinated vehicle."""
        self.matched_at, self.stranger_at = time, -math.inf
        """When it last was one; and when it last had not been for some time."""
        self._places = Places(_FITTED_OVER)
        self._velocities: deque[Point] = deque(maxlen=_VELOCITIES_KEPT)
        self._rest = Rest(time, stamp, (seen.x, seen.y))
        self._agreed_at, self._mobile_at = time, -math.inf
        self.note(seen, stamp, time)

    @property
    def speed(self) -> float:
        return math.hypot(*self.courses[0])

    @property
    def is_new(self) -> bool:
        return self.time <= self._born

    @property
    def still_for(self) -> float:
        return self.time - self._rest.since

    @property
    def best_place(self) -> tuple[Point, float]:
        """And how far noise may put that out, which is less the longer it has stood."""
        if self.still_for > _FITTED_OVER and not self.speed:
            return self._rest.line.end, self._rest.line.blur
        return (self.seen.x, self.seen.y), SIGMAS * self.seen.position_noise

    def distance_to(self, seen: TrackedObject, time: float) -> float:
        """From where it should be by then."""
        (vx, vy), elapsed = self.courses[0], time - self.time
        return math.hypot(seen.x - self.seen.x - vx * elapsed, seen.y - self.seen.y - vy * elapsed)

    def may_have_reached(self, seen: TrackedObject, time: float) -> bool:
        way = BOUNDS[seen.kind].absurd * max(time - self.time, 0.0)
        return self.distance_to(seen, time) <= way + _near(seen)

    def note(self, seen: TrackedObject, stamp: float, time: float) -> None:
        self.seen, self.time = seen, time
        place = seen.x, seen.y
        self._places.add(stamp, *place)
        if not self._rest.goes_on(stamp, place, seen.position_noise):
            self._rest, self._mobile_at = Rest(time, stamp, place), time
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
        self.courses, self.slow_courses = self._courses(), []
        slow = _STILL_SPEED + SIGMAS * seen.position_noise
        if self.speed > slow + _STILL_SPEED and self.kind != ObjectKind.OBSTACLE:
            self._rest.since = time
        if self.kind == ObjectKind.OBSTACLE:
            self.courses = [(0.0, 0.0)]
        elif self.still_for > _FITTED_OVER and self.speed < slow:
            creep = self._rest.line.shown_velocity
            self.slow_courses = self.courses + [creep] * any(creep)
            self.courses = [(0.0, 0.0)]

    def _courses(self) -> list[Point]:
        line = self._places.line(self.seen.position_noise)
        if not self._velocities:
            return [line.shown_velocity]
        reported = median(v for v, _ in self._velocities), median(v for _, v in self._velocities)
        if math.dist(reported, line.velocity) <= _AGREEMENT + line.doubt:
            self._agreed_at = self.time
            return [reported]
        is_heeded = self.time - self._agreed_at < _BENEFIT_OF_DOUBT
        return [line.velocity, reported] if is_heeded else [line.velocity]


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
    speed = max(track.speed / 2, BOUNDS[track.kind].speed if track.is_new else 0.0)
    return speed * min(time - track.time, _LONGEST_LEEWAY)
