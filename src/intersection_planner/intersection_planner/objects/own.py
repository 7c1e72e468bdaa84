"""Tell the coordinated vehicles among what a sensor sees."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.objects import ObjectKind
from intersection_core.trip import Trip
from intersection_planner.clearance.record import Record
from intersection_planner.objects.bounds import SIGMAS
from intersection_planner.objects.tracks import Track

_SEEN_AFTER_LEAVING = 3.0  # seconds; a late report may still show it
_SKEW = 0.2  # seconds
_SAME_SPEED = 3.0  # m/s


class _Body(NamedTuple):
    trip: Trip
    progress: float
    speed: float
    furthest: float
    """Where it may be by now, as its state is old."""
    is_silent: bool
    time: float


class OwnVehicles:
    def __init__(self) -> None:
        self._bodies: dict[Record, _Body] = {}

    def note(self, records: Iterable[Record], now: float) -> None:
        for record in records:
            if record.state and not (record.state.left or record.state.outside):
                claim, silence = record.claim, (record.silent_steps - 1) * CONTROL_PERIOD
                unseen = record.reports.round_trip + silence + claim.trip.spec.odometry_age
                travel = unseen * (claim.speed + unseen * claim.trip.spec.max_accel / 2)
                furthest = min(claim.measured + travel, max(claim.end, claim.measured))
                self._bodies[record] = _Body(
                    claim.trip, claim.measured, claim.speed, furthest, silence > _SKEW, now
                )
        self._bodies = {
            record: body
            for record, body in self._bodies.items()
            if now - body.time <= _SEEN_AFTER_LEAVING
        }

    def mark(self, tracks: Sequence[Track]) -> None:
        bodies = list(self._bodies.values())
        places = np.array([body.trip.path.pose(body.progress)[:2] for body in bodies])
        ranges = np.array(
            [2 * b.trip.spec.length + b.furthest - b.progress + 3 * b.speed for b in bodies]
        )
        for track in tracks:
            seen, track.is_own = track.seen, False
            if bodies:
                apart = np.hypot(*(places - (seen.x, seen.y)).T)
                near = np.flatnonzero(apart <= ranges + SIGMAS * seen.position_noise)
                nearest_first = near[apart[near].argsort()].tolist()
                track.is_own = any(_is(track, bodies[k]) for k in nearest_first)
            track.was_stranger = not track.is_own


def _is(track: Track, body: _Body) -> bool:
    """One of its size may be wherever the vehicle may have been. Anything else, such as a
    passenger, must have been within it from the first."""
    seen, spec = track.seen, body.trip.spec
    size = max(seen.length, seen.width) + 2 * seen.radius
    least = spec.width / 2 if seen.kind == ObjectKind.VEHICLE else 0.6 * spec.length
    is_alike = least <= size <= 2 * spec.length + spec.width
    if track.was_stranger and not is_alike:
        return False
    # For a body that has left, only a report from before then counts.
    age = body.time - track.time
    if age < -_SKEW - 2.0 * body.is_silent:
        return False
    earlier = max(age, 0.0) + _SKEW
    begin = body.progress - earlier * (body.speed + earlier * spec.max_decel / 2)
    keeps_up = body.is_silent or abs(track.speed - body.speed) <= _SAME_SPEED
    end = body.furthest if is_alike and (keeps_up or not track.was_stranger) else body.progress
    count = math.ceil((end - begin) / spec.width) + 1
    x, y, yaw = body.trip.path.poses(np.linspace(begin, end, max(count, 2))).T
    dx, dy = seen.x - x, seen.y - y
    along = dx * np.cos(yaw) + dy * np.sin(yaw) - (spec.length / 2 - spec.rear_overhang)
    across = dy * np.cos(yaw) - dx * np.sin(yaw)
    doubt = SIGMAS * seen.position_noise + spec.allowance
    doubt = doubt if is_alike else -doubt
    return bool(
        ((abs(along) <= spec.length / 2 + doubt) & (abs(across) <= spec.width / 2 + doubt)).any()
    )
