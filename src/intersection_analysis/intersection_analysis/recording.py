"""A run as the analysis sees it, whether it came from a run folder or from a bag."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from intersection_analysis.verdict.summary import Summary
from intersection_analysis.verdict.survey import Place, Survey
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from intersection_scenarios import Scenario

LONGEST_RUN = 24 * 3600.0
"""Seconds. A longer span of stamps means mixed clocks."""

TRACE_COLUMNS = ("t", "vehicle", "x", "y", "yaw", "speed", "steer", "accel", "steer_rate")
BAG = "bag"
"""The rosbag's folder within a run folder."""

_LARGEST_GROUP = 100  # vehicles; more cannot have been planned at once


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
