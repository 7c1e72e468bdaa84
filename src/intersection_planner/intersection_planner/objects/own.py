"""Tell the coordinated vehicles among what a sensor sees."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.objects import ObjectKind
from intersection_core.trip import Trip
from intersection_planner.clearance.record import Record
from intersection_planner.objects.tracks import Track

_SEEN_AFTER_LEAVING = 3.0  # seconds; a late report may still show it
_SKEW = 0.2  # seconds
_SAME_SPEED, _STANDS = 3.0, 0.5  # m/s
_CANDIDATES = 8
_STRANGER_AFTER = 1.0  # seconds
_ASKEW = math.sin(math.radians(45.0))
_OBLONG = 1.5  # times its width


class _Body(NamedTuple):
    trip: Trip
    progress: float
    speed: float
    furthest: float
    """Where it may be by now, as its state is old."""
    is_silent: bool
    since: float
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
                since = self._bodies[record].since if record in self._bodies else now
                self._bodies[record] = _Body(
                    claim.trip, claim.measured, claim.speed, furthest, silence > _SKEW, since, now
                )
        self._bodies = {
            record: body
            for record, body in self._bodies.items()
            if now - body.time <= _SEEN_AFTER_LEAVING
        }

    def mark(self, tracks: Sequence[Track]) -> None:
        bodies = list(self._bodies.values())
        if not (bodies and tracks):
            for track in tracks:
                track.is_own = False
            return
        places = np.array([body.trip.path.pose(body.progress)[:2] for body in bodies])
        ranges = [2 * b.trip.spec.length + b.furthest - b.progress + 3 * b.speed for b in bodies]
        offsets = np.array([track.seen[2:4] for track in tracks])[:, None] - places
        apart = np.hypot(offsets[..., 0], offsets[..., 1])
        nearest = apart.argsort(axis=1)[:, :_CANDIDATES].tolist()
        for track, row, candidates in zip(tracks, apart.tolist(), nearest, strict=True):
            track.is_own = any(row[k] <= ranges[k] and _is(track, bodies[k]) for k in candidates)
            if track.is_own:
                track.matched_at = track.time
            elif track.time - track.matched_at >= _STRANGER_AFTER:
                track.stranger_at = track.time


def _is(track: Track, body: _Body) -> bool:
    """It has the vehicle's size, and is where that may have been when it was measured.

    One that points another way, or has been seen apart from the vehicle, must be right on it.
    """
    seen, spec = track.seen, body.trip.spec
    size = max(seen.length, seen.width) + 2 * seen.radius
    least = spec.width / 2 if seen.kind == ObjectKind.VEHICLE else 0.6 * spec.length
    # For a body that has left, only a report from before then counts.
    age = body.time - track.time
    if not least <= size <= 2 * spec.length + spec.width or age < -_SKEW:
        return False
    earlier = max(age, 0.0) + _SKEW
    progress = body.progress - earlier * (body.speed + earlier * spec.max_decel / 2)
    was_apart = track.stranger_at - _STRANGER_AFTER >= body.since
    keeps_up = not was_apart if body.is_silent else abs(track.speed - body.speed) <= _SAME_SPEED
    may_be_ahead = keeps_up or track.is_own or track.is_new
    end = body.furthest if may_be_ahead else body.progress
    outruns = track.speed > _STANDS + 2 * body.speed
    (its_x, its_y), blur = track.best_place
    while True:
        x, y, yaw = body.trip.path.pose(progress)
        dx, dy, cos, sin = its_x - x, its_y - y, math.cos(yaw), math.sin(yaw)
        along = abs(dx * cos + dy * sin - (spec.length / 2 - spec.rear_overhang))
        across = abs(dy * cos - dx * sin)
        is_askew = seen.length > _OBLONG * seen.width and abs(math.sin(seen.yaw - yaw)) > _ASKEW
        if was_apart or is_askew:
            fits = max(along, across) <= spec.width / 2 + spec.allowance and not outruns
        else:
            doubt = blur + spec.allowance
            fits = along <= spec.length / 2 + doubt and across <= spec.width / 2 + doubt
        if fits or progress >= end:
            return fits
        progress = min(progress + spec.width, end)
