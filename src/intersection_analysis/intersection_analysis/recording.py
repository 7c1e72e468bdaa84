"""A run as the analysis sees it, whether it came from a run folder or from a bag."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from intersection_analysis.verdict.summary import Summary
from intersection_analysis.verdict.survey import Place, Survey
from intersection_core.arrays import Floats, Ints
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.objects import ObjectKind
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from intersection_scenarios import Scenario

LONGEST_RUN = 24 * 3600.0
"""Seconds. A longer span of stamps means mixed clocks."""

TRACE_COLUMNS = ("t", "vehicle", "x", "y", "yaw", "speed", "steer", "accel", "steer_rate")
OBJECT_COLUMNS = (
    *("t", "object", "kind", "x", "y", "yaw", "speed"),
    *("radius", "length", "width", "waiting"),
)
KEPT_FREE_COLUMNS = ("t", "kind", "id", "x", "y", "to_x", "to_y", "radius")
BAG = "bag"
"""The rosbag's folder within a run folder."""

_LARGEST_GROUP = 100  # vehicles; more cannot have been planned at once
_BRIDGED = 5  # steps; what is missing for no longer was there all the time


@dataclass(frozen=True, eq=False, kw_only=True)
class Track:
    """One vehicle at each of the n control steps for which it was on the road."""

    first: int
    """The step at which it appears."""
    states: Floats
    """(n, 5) x, y, yaw, speed and steer."""
    inputs: Floats
    """(n, 2) acceleration and steering rate."""
    progress: Floats
    clearance: Floats
    """(n,) the grant that its tracker held. Like the next, NaN where none was reported."""
    reference_speed: Floats
    stays: bool
    """It is still there after its last step."""

    @property
    def end(self) -> int:
        return self.first + len(self.states)

    def parked_until(self, end: int) -> "Track":
        """With its last state repeated, if it stays. The other series are not."""
        more = max(end - self.end, 0) * self.stays
        return replace(self, states=np.pad(self.states, ((0, more), (0, 0)), mode="edge"))


class Trail(NamedTuple):
    """An object or its reach, at each of the control steps for which it is known."""

    id: str
    kind: ObjectKind
    first: int
    rows: Floats
    """x, y, yaw, radius, length, width and waiting. Of a reach: x, y, to_x, to_y and radius."""

    @property
    def end(self) -> int:
        return self.first + len(self.rows)


class Ground(NamedTuple):
    """A crossing, or what a sensor watches."""

    id: str
    corners: Floats
    """(n, 2). With none, it is everywhere."""
    spells: Ints
    """(s, 2) the steps from which and until which it is closed, or unwatched."""

    def is_marked(self, steps: int | Ints) -> Any:
        return np.searchsorted(self.spells.ravel(), steps, side="right") % 2 == 1


class Surroundings(NamedTuple):
    objects: Sequence[Trail] = ()
    reaches: Sequence[Trail] = ()
    crossings: Sequence[Ground] = ()
    unwatched: Sequence[Ground] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    scenario: Scenario
    tracks: dict[str, Track]
    """By id, in the order of the scenario's vehicles. One that never entered has none."""
    plan: Plan | None
    """The first one."""
    summary: Summary
    notes: tuple[str, ...] = ()
    """What a reader should know about the source before trusting the figures."""
    surroundings: Surroundings = field(default_factory=Surroundings)

    @cached_property
    def trips(self) -> list[Trip]:
        """Of those that were on the road."""
        return [trip for trip in self.scenario.trips if trip.id in self.tracks]

    @property
    def is_stream(self) -> bool:
        return self.scenario.continuous or len(self.tracks) > _LARGEST_GROUP

    @cached_property
    def steps(self) -> int:
        return max(track.end for track in self.tracks.values())


def fixes_along(trip: Trip, states: Floats) -> list[Place]:
    """Where states (n, 5), one for each step, lie on the trip's path."""
    poses = states[:, :3].tolist()
    survey = Survey.nearest(trip.path, poses[0][0], poses[0][1], poses[0][2], trip.start)
    return [survey.place(*pose) for pose in poses]


def held(rows: Floats, first: int, count: int) -> Floats:
    """Rows that begin with a time, at `count` steps: each step's newest, or NaN if it is stale."""
    result = np.full((count, rows.shape[1] - 1), np.nan)
    if len(rows):
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        times = (first + np.arange(count) + 0.5) * CONTROL_PERIOD
        newest = np.searchsorted(rows[:, 0], times) - 1
        fresh = (newest >= 0) & (times - rows[newest, 0] < 3 * CONTROL_PERIOD)
        result[fresh] = rows[newest[fresh], 1:]
    return result


def spells_of(steps: Iterable[int]) -> Ints:
    """(s, 2) the first step of each run of steps, and the one after its last."""
    runs = _runs(np.unique(list(steps)))
    return np.array([(run[0], run[-1] + 1) for run in runs if len(run)], dtype=int).reshape(-1, 2)


def _runs(steps: Floats, rows: Floats | None = None) -> list[Floats]:
    return np.split(steps if rows is None else rows, np.flatnonzero(np.diff(steps) > _BRIDGED) + 1)


class TrailMaker:
    """Gathers sightings, which may fall between steps, miss some and share their ids."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, int], array[float]] = {}
        self._kinds: dict[tuple[str, int], ObjectKind] = {}
        self._width = 0

    def add(
        self, id: str, step: float, values: Sequence[float], kind: ObjectKind = ObjectKind.UNKNOWN
    ) -> None:
        key, self._width = (id, 0), 1 + len(values)
        while (rows := self._rows.get(key)) and rows[-self._width] == step:
            key = id, key[1] + 1
        if rows is None:
            rows = self._rows[key] = array("d")
        rows.append(step)
        rows.extend(values)
        self._kinds[key] = kind

    def trails(self, angle: int | None = None) -> list[Trail]:
        """`angle` is the place among the values of one that wraps around."""
        trails = []
        for key, values in self._rows.items():
            rows = np.reshape(values, (-1, self._width))
            rows = rows[np.argsort(rows[:, 0], kind="stable")]
            if angle is not None:
                rows[:, 1 + angle] = np.unwrap(rows[:, 1 + angle])
            for run in _runs(rows[:, 0], rows):
                known, *columns = run.T
                steps = np.arange(round(known[0]), round(known[-1]) + 1)
                on_steps = np.column_stack([np.interp(steps, known, each) for each in columns])
                trails.append(Trail(key[0], self._kinds[key], int(steps[0]), on_steps))
        return trails
