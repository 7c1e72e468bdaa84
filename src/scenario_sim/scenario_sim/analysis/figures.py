"""The figures that a report adds to a run's summary."""

from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import IntersectionError
from intersection_core.trip import Trip
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.conflicts import find_conflicts
from scenario_sim.analysis.recording import Recording, Track
from scenario_sim.scenario import Scenario
from scenario_sim.summary import Summary, describe


class Pair(NamedTuple):
    """Two vehicles that conflict, by their places in the scenario."""

    first: int
    second: int
    rectangles: Floats
    """(r, 2, 2) lower left and upper right corners, in the two vehicles' progress."""


def verdict(summary: Summary) -> str:
    if summary.get("unverified"):
        return "UNVERIFIED"
    return "OK" if summary["ok"] else "INTERRUPTED" if summary["interrupted"] else "FAILED"


def account(summary: Summary) -> list[str]:
    """The lines with which a run ends."""
    head, *rest = describe(summary).split("\n  ")
    name = f"{summary['scenario']}: "
    return [f"{name}{verdict(summary)}.{head.removeprefix(name).partition('.')[2]}", *rest]


def with_delays(recording: Recording) -> Summary:
    """Delay is the trip time, less that of the same vehicle alone from the same place and speed."""
    vehicles: dict[str, dict[str, Any]] = {}
    for trip in recording.scenario.trips:
        figures = recording.summary["vehicles"][trip.id]
        taken = figures["trip_time_s"]
        alone = taken and _time_alone(
            trip, recording.tracks[trip.id], figures.get("departure_s", 0)
        )
        vehicles[trip.id] = figures | {"delay_s": round(taken - alone, 4) if alone else None}
    delays = [figures["delay_s"] for figures in vehicles.values() if figures["delay_s"] is not None]
    mean = round(fmean(delays), 4) if delays else None
    return recording.summary | {"vehicles": vehicles, "mean_delay_s": mean}


def conflicting_pairs(scenario: Scenario) -> list[Pair]:
    conflicts = find_conflicts(scenario.trips, scenario.planner)
    start, goal = conflicts.start[conflicts.pairs], conflicts.goal[conflicts.pairs]
    corners = np.stack([np.maximum(conflicts.enter, start), np.minimum(conflicts.release, goal)], 1)
    return [
        Pair(int(pair[0]), int(pair[1]), corners[(conflicts.pairs == pair).all(axis=1)])
        for pair in np.unique(conflicts.pairs, axis=0)
    ]


def _time_alone(trip: Trip, track: Track, departure: float) -> float | None:
    step = min(max(round(departure / CONTROL_PERIOD) - track.first, 0), len(track.states) - 1)
    start = max(float(track.progress[step]), 0.0)
    speed = float(np.clip(track.states[step, 3], 0.0, trip.spec.max_speed))
    try:
        rest = Trip(
            trip.id, trip.points, trip.spec, start=start, goal=trip.goal, leaves=trip.leaves
        )
        plan = plan_trips([rest], PlannerSettings(timing="earliest"), [speed]).plan
    except IntersectionError:  # it was already at its goal
        return None
    return plan.arrival_times()[trip.id]
