"""Judge vehicles against objects, by true states: gaps, contacts, and who broke what."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from intersection_analysis.verdict.judge import Motion
from intersection_analysis.verdict.promise import Passage, broken_bound, road_of
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.objects import ObjectKind
from intersection_core.site import Crossing
from intersection_core.trip import Trip
from intersection_scenarios import RoadObject

Contact = dict[str, Any]

_MOVING = 0.01  # m/s
_REMEMBERED = 300  # steps
_MISSED_FOR, _SETTLED, _CRAWL = 1.5, 5.0, 1.0  # as docs/objects.md states them
_IN_ITS_TRACK = 0.6  # metres beside the body


class ObjectMotion(NamedTuple):
    """What the M objects that exist did in one control period."""

    objects: Sequence[RoadObject]
    poses: Floats
    """(SUBSTEPS + 1, M, 3), with NaN before and after its track."""
    seen: frozenset[str]
    """Those that the sensor reported at its beginning."""


class _Step(NamedTuple):
    trips: dict[str, tuple[Trip, Floats]]
    poses: dict[str, tuple[Floats, Floats]]
    """Of each object at its beginning, and the velocity there."""
    seen: frozenset[str]


class _Touch(NamedTuple):
    other: RoadObject
    trip: Trip
    after: float
    """Seconds into the newest step."""
    pose: Floats
    """The object's."""


def _boxes(poses: Floats, rear: Floats, front: Floats, side: Floats) -> Any:
    """For poses (S, n, 3) and figures (n,). One with no size is a point."""
    ahead, left = np.stack([rear, front, front, rear], -1), np.stack([-side, -side, side, side], -1)
    cos, sin = np.cos(poses[..., 2:]), np.sin(poses[..., 2:])
    x, y = poses[..., :1] + ahead * cos - left * sin, poses[..., 1:2] + ahead * sin + left * cos
    return shapely.convex_hull(shapely.multipoints(np.stack([x, y], axis=-1)))


class ObjectJudge:
    """`notice` is the seconds from a measurement until a vehicle is sure to have been told."""

    def __init__(self, crossings: Sequence[Crossing], notice: float) -> None:
        self._crossings, self._notice = crossings, notice
        self.least_gaps: dict[str, float] = {}
        """From each object to a moving vehicle."""
        self._contacts: dict[tuple[str, str], Contact] = {}
        self._past: deque[_Step] = deque(maxlen=_REMEMBERED)

    @property
    def contacts(self) -> list[Contact]:
        """The first of each pair; or the first in which the vehicle moved, if there is one."""
        return sorted(self._contacts.values(), key=lambda contact: contact["time"])

    def observe(self, motion: Motion, trips: Sequence[Trip], others: ObjectMotion) -> None:
        on_road, poses = np.flatnonzero(motion.on_road).tolist(), others.poses
        trips, states = [trips[k] for k in on_road], motion.states[:, on_road]
        velocities = (poses[1, :, :2] - poses[0, :, :2]) * (len(poses) - 1) / CONTROL_PERIOD
        begins = zip(others.objects, poses[0], np.nan_to_num(velocities), strict=True)
        self._past.append(
            _Step(
                {trip.id: (trip, state) for trip, state in zip(trips, states[0], strict=True)},
                {each.id: (at, velocity) for each, at, velocity in begins if not np.isnan(at[0])},
                others.seen,
            )
        )
        if not (trips and others.objects):
            return
        bodies = np.array([(-t.spec.rear_overhang, t.spec.front, t.spec.width / 2) for t in trips])
        sizes = np.array(
            [(each.length / 2, each.width / 2, each.radius) for each in others.objects]
        )
        moving = states[:, :, 3] > _MOVING
        vehicles, objects = self._near_pairs(states, moving, bodies, others, sizes)
        if not len(vehicles):
            return
        half_length, half_width, radius = sizes[objects].T
        theirs = _boxes(np.nan_to_num(poses[:, objects]), -half_length, half_length, half_width)
        gaps = shapely.distance(_boxes(states[:, vehicles, :3], *bodies[vehicles].T), theirs)
        gaps = np.where(np.isnan(poses[:, objects, 0]), np.inf, np.maximum(gaps - radius, 0.0))
        for gap, k, j in zip(gaps.T, vehicles.tolist(), objects.tolist(), strict=True):
            other, least = others.objects[j], float(gap[moving[:, k]].min(initial=np.inf))
            self.least_gaps[other.id] = min(self.least_gaps.get(other.id, math.inf), least)
            if (gap <= 0).any():
                first = int(((gap <= 0) & moving[:, k]).argmax())
                after = CONTROL_PERIOD * first / (len(poses) - 1)
                touch = _Touch(other, trips[k], after, poses[first, j])
                self._note(touch, motion.time, float(states[gap <= 0, k, 3].max()))

    def _near_pairs(
        self, states: Floats, moving: Any, bodies: Floats, others: ObjectMotion, sizes: Floats
    ) -> tuple[Any, ...]:
        """Those that may touch, or may be the nearest that the object has been passed."""
        offsets = states[:, :, None, :2] - others.poses[:, None, :, :2]
        centres = np.nan_to_num(np.hypot(offsets[..., 0], offsets[..., 1]), nan=np.inf)
        apart = centres.min(axis=0)
        radii = np.hypot(np.abs(bodies[:, :2]).max(axis=1), bodies[:, 2])
        least = apart - radii[:, None] - np.hypot(sizes[:, 0], sizes[:, 1]) - sizes[:, 2]
        best = np.minimum(
            np.where(moving[:, :, None], centres, np.inf).min(axis=(0, 1)),
            [self.least_gaps.get(each.id, math.inf) for each in others.objects],
        )
        return np.nonzero((least <= 0) | (moving.any(axis=0)[:, None] & (least < best)))

    def _note(self, touch: _Touch, time: float, speed: float) -> None:
        other, trip = touch.other, touch.trip
        known, moves = self._contacts.get((other.id, trip.id)), speed > _MOVING
        if known and not (moves and known["verdict"] == "standing"):
            return
        why = self._excuse(touch) if moves else ""
        self._contacts[other.id, trip.id] = {
            "object": other.id,
            "vehicle": trip.id,
            "time": time,
            "speed": round(speed, 3) if moves else 0.0,
            "verdict": "not_covered" if why else "covered" if moves else "standing",
            "why": why,
        }

    def _excuse(self, touch: _Touch) -> str:
        """Why the promise does not hold, from the last moment that was early enough to stop."""
        past, other, trip, spec = list(self._past), touch.other, touch.trip, touch.trip.spec
        speeds = [step.trips[trip.id][1][3] if trip.id in step.trips else None for step in past]
        speed, first = 0.0, len(past) - 1
        while first >= 0:
            speed = max(speed, speeds[first] or 0.0)
            needed = self._notice + spec.response_time + spec.fading_time + speed / spec.max_decel
            if (len(past) - 1 - first) * CONTROL_PERIOD >= needed:
                break
            first -= 1
        for now in range(max(first, 0), len(past)):
            lately = past[max(now - round(_MISSED_FOR / CONTROL_PERIOD), 0) : now + 1]
            is_known = other.id in past[now].poses and any(other.id in s.seen for s in lately)
            if not is_known or (first < 0 and speeds[0]):
                return "it was not seen in time"
        road = road_of((each for each, _ in past[max(first, 0)].trips.values()), self._crossings)
        for now in range(max(first, 0), len(past)):
            if why := self._broken_at(now, past, touch, road, speed):
                return why
        return ""

    def _broken_at(
        self, now: int, past: list[_Step], touch: _Touch, road: shapely.Geometry, speed: float
    ) -> str:
        other, trip = touch.other, touch.trip
        pose, velocity = past[now].poses[other.id]
        place = pose[:2]
        if trip.id in past[now].trips and _is_behind(place, *past[now].trips[trip.id]):
            return "it came from behind"
        then = now - round(_SETTLED / CONTROL_PERIOD)
        before = [step.poses.get(other.id) for step in past[max(then, 0) : now + 1]]
        is_settled = then >= 0 and all(at and math.dist(at[0][:2], place) < 0.5 for at in before)
        poses = np.array([*(step.poses[other.id][0] for step in past[now:]), touch.pose])
        times = CONTROL_PERIOD * np.arange(len(past) - now)
        corner = math.hypot(other.length, other.width) / 2
        passage = Passage(np.append(times, times[-1] + touch.after), poses, velocity, corner)
        crawls = speed <= 1.5 * max(_CRAWL, trip.spec.creep_speed)
        kind = ObjectKind.OBSTACLE if is_settled and crawls else other.kind
        return broken_bound(kind, passage, road, is_settled)


def _is_behind(place: Floats, trip: Trip, state: Floats) -> bool:
    ahead = (place - state[:2]) @ (math.cos(state[2]), math.sin(state[2]))
    before = trip.path.poses(np.array([-50.0]))[:, :2]
    track = shapely.LineString(np.vstack([before, trip.path.points]))
    beside = track.distance(shapely.Point(place)) - trip.spec.width / 2
    return bool(ahead < -trip.spec.rear_overhang and beside < _IN_ITS_TRACK)
