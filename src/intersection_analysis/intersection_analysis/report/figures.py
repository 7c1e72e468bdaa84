"""The figures that a report adds to a run's summary."""

from collections.abc import Hashable, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from intersection_analysis.recording import Recording, Track
from intersection_analysis.verdict.summary import Summary
from intersection_analysis.verdict.vehicle_figures import Figures
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import IntersectionError
from intersection_core.trip import Trip
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.conflicts import find_conflicts


class Pair(NamedTuple):
    """Two vehicles that conflict, by their places among the trips."""

    first: int
    second: int
    rectangles: Floats
    """(r, 2, 2) lower left and upper right corners, in the two vehicles' progress."""


def with_delays(recording: Recording) -> Summary:
    """Delay is the trip time, less that of the same vehicle alone from the same place and speed.

    Where SUMO was the world, its figures stand.
    """
    if "sumo" in recording.summary:
        return recording.summary
    vehicles: dict[str, dict[str, Any]] = {}
    times_alone: dict[Hashable, float | None] = {}
    for trip in recording.scenario.trips:
        figures = recording.summary["vehicles"][trip.id]
        taken, alone = figures["trip_time_s"], None
        if taken:
            start, speed = _setting_off(trip, recording.tracks[trip.id], figures)
            key = trip.kind, round(start, 2), round(speed, 2)
            if key not in times_alone:
                times_alone[key] = _time_alone(trip, start, speed)
            alone = times_alone[key]
        vehicles[trip.id] = figures | {"delay_s": round(taken - alone, 4) if alone else None}
    delays = [figures["delay_s"] for figures in vehicles.values() if figures["delay_s"] is not None]
    mean = round(fmean(delays), 4) if delays else None
    return recording.summary | {"vehicles": vehicles, "mean_delay_s": mean}


def conflicting_pairs(trips: Sequence[Trip], settings: PlannerSettings) -> list[Pair]:
    conflicts = find_conflicts(trips, settings)
    start, goal = conflicts.start[conflicts.pairs], conflicts.goal[conflicts.pairs]
    corners = np.stack([np.maximum(conflicts.enter, start), np.minimum(conflicts.release, goal)], 1)
    return [
        Pair(int(pair[0]), int(pair[1]), corners[(conflicts.pairs == pair).all(axis=1)])
        for pair in np.unique(conflicts.pairs, axis=0)
    ]


def _setting_off(trip: Trip, track: Track, figures: Figures) -> tuple[float, float]:
    """Its progress and speed at its departure, or when it entered if that is later."""
    departure = round(figures.get("departure_s", 0) / CONTROL_PERIOD)
    step = min(max(departure - track.first, 0), len(track.states) - 1)
    speed = np.clip(track.states[step, 3], 0.0, trip.spec.max_speed)
    return max(float(track.progress[step]), 0.0), float(speed)


def _time_alone(trip: Trip, start: float, speed: float) -> float | None:
    try:
        rest = trip.changed(start=start)
        plan = plan_trips([rest], PlannerSettings(timing="earliest"), [speed]).plan
    except IntersectionError:  # it was already at its goal
        return None
    return plan.arrival_times()[trip.id]
