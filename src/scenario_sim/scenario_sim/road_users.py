"""The true motion of a scenario's objects. They never yield, but some wait at a crossing."""

import math
from collections import deque
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from intersection_analysis.verdict.judge import SUBSTEPS
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.path import Path
from intersection_core.site import Crossing
from intersection_scenarios import RoadObject, Scenario
from scenario_sim.world import World

_ROUNDING = 1e-6
_FOR_GOOD = 3600.0  # seconds
# Somebody steps out unless a vehicle is on the crossing, or comes too soon and is not stopping.
_ACCEPTED_GAP = 5.0  # seconds
_STOPPING = 2.5  # m/s^2
_STANDING = 0.1  # in vehicle lengths a second


@dataclass
class RoadUser:
    script: RoadObject
    yaw: float
    waited: float = 0.0
    has_to_wait: bool = False
    pose: tuple[float, float, float] = (0.0, 0.0, 0.0)
    velocity: tuple[float, float] = (0.0, 0.0)
    is_waiting: bool = False

    def poses(self, times: Floats) -> Floats:
        """NaN outside its track."""
        stamps, x, y = self.script.track.T
        times = times - self.waited
        if self.has_to_wait:
            times = np.minimum(times, stamps[1])
        poses = np.column_stack([np.interp(times, stamps, x), np.interp(times, stamps, y), times])
        poses[:, 2] = self.yaw
        poses[(times < stamps[0] - _ROUNDING) | (times > stamps[-1] + _ROUNDING)] = np.nan
        return poses


class RoadUsers:
    def __init__(self, scenario: Scenario) -> None:
        self._coming = deque(sorted(scenario.objects, key=lambda each: each.begin))
        self._crossings = {crossing.id: crossing for crossing in scenario.crossings}
        self._speeds: dict[str, float] = {}
        self.last_end = 0.0
        """Of those that have come so far and do not stay for good."""
        self.present: list[RoadUser] = []
        """Those that exist at some time of the coming step."""
        self.poses: Floats = np.empty((SUBSTEPS + 1, 0, 3))
        """Theirs throughout that step."""
        self.waits: dict[str, float] = {}
        """Seconds, for those that have come to their crossing."""

    @property
    def existing(self) -> list[RoadUser]:
        """At the beginning of the step."""
        gone = np.isnan(self.poses[0, :, 0]).tolist()
        return [user for user, is_gone in zip(self.present, gone, strict=True) if not is_gone]

    @property
    def next_begin(self) -> float:
        return self._coming[0].begin if self._coming else math.inf

    def move_on(self, world: World) -> None:
        """To the step that begins at the world's time."""
        now = world.time
        while self.next_begin < now + CONTROL_PERIOD + _ROUNDING:
            script = self._coming.popleft()
            self.present.append(RoadUser(script, script.heading, has_to_wait=bool(script.waits_at)))
        self.present = [
            u for u in self.present if u.has_to_wait or u.script.end + u.waited > now - _ROUNDING
        ]
        times = now + np.linspace(0.0, CONTROL_PERIOD, SUBSTEPS + 1)
        self.poses = np.empty((SUBSTEPS + 1, len(self.present), 3))
        for j, user in enumerate(self.present):
            self._wait(user, world)
            if not user.is_waiting and user.script.end - user.script.begin <= _FOR_GOOD:
                self.last_end = max(self.last_end, user.script.end + user.waited)
            poses = self.poses[:, j] = user.poses(times)
            step = np.nan_to_num(poses[1, :2] - poses[0, :2]) * SUBSTEPS / CONTROL_PERIOD
            user.velocity = float(step[0]), float(step[1])
            if math.hypot(*user.velocity) > _STANDING * user.script.length:
                user.yaw = self.poses[:, j, 2] = math.atan2(step[1], step[0])
            user.pose = float(poses[0, 0]), float(poses[0, 1]), user.yaw
        self._speeds = dict(zip((t.id for t in world.trips), world.states[:, 3], strict=True))

    def _wait(self, user: RoadUser, world: World) -> None:
        script = user.script
        if user.has_to_wait and (waited := world.time - script.track[1, 0]) > -_ROUNDING:
            user.waited = self.waits[script.id] = max(float(waited), 0.0)
            user.is_waiting = user.has_to_wait = not self._is_free(script.waits_at, world)

    def _is_free(self, crossing: str, world: World) -> bool:
        for k in np.flatnonzero(world.on_road).tolist():
            trip, speed, progress = world.trips[k], world.states[k, 3], world.fixes[k].progress
            spec, slows = trip.spec, speed < self._speeds.get(trip.id, 0.0)
            for enter, leave in _passes(trip.path, spec.width, self._crossings[crossing]):
                room = enter - progress - spec.front
                if progress - spec.rear_overhang > leave or enter > trip.goal + spec.front:
                    continue
                stops = speed < _STANDING * spec.length or (
                    slows and speed * speed < 2 * _STOPPING * room
                )
                if room < 0 or (room < _ACCEPTED_GAP * speed and not stops):
                    return False
        return True


@lru_cache(maxsize=1024)
def _passes(path: Path, width: float, crossing: Crossing) -> list[tuple[float, float]]:
    """From where to where a path is on a crossing."""
    marked = shapely.Polygon(crossing.corners)
    left = np.column_stack([-np.sin(path.yaw), np.cos(path.yaw)]) * width / 2
    axles = shapely.linestrings(np.stack([path.points - left, path.points + left], axis=1))
    changes = np.flatnonzero(
        np.diff(shapely.intersects(marked, axles), prepend=False, append=False)
    )
    return [(path.progress[a], path.progress[b - 1]) for a, b in changes.reshape(-1, 2)]
