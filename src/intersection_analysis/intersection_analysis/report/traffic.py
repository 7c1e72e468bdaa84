"""Delay, queue length and throughput over time."""

import math
from typing import NamedTuple

import numpy as np

from intersection_analysis.recording import Recording
from intersection_analysis.verdict.summary import Summary
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD

_QUEUING = 0.1  # of its top speed, below which a vehicle counts as queuing
_WINDOWS = (5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 900.0, 3600.0)  # seconds
_MOST_WINDOWS = 40
_MOST_QUEUE_POINTS = 400


class Traffic(NamedTuple):
    window: float
    """Seconds. The last window takes in what is left over."""
    edges: Floats
    """(w + 1,) the times between which arrivals are counted."""
    throughput: Floats
    """(w,) vehicles an hour."""
    mean_delay: Floats
    """(w,) of those that arrived in each window. Like the next, NaN where none did."""
    worst_delay: Floats
    queue_times: Floats
    queue: Floats
    """The most vehicles that queued, on the road or outside, from each of those times on."""
    outside: Floats


def traffic_over_time(recording: Recording, summary: Summary) -> Traffic:
    """`summary` must hold delays."""
    duration = max(recording.steps * CONTROL_PERIOD, summary["duration_s"])
    window = next((w for w in _WINDOWS if duration / w <= _MOST_WINDOWS), _WINDOWS[-1])
    count = max(int(duration / window), 1)
    edges = np.append(window * np.arange(count), duration)
    arrivals, delays = np.zeros(count), [list[float]() for _ in range(count)]
    for figures in summary["vehicles"].values():
        if figures["trip_time_s"] is not None:
            arrival = figures.get("departure_s", 0) + figures["trip_time_s"]
            k = min(int(arrival / window), count - 1)
            arrivals[k] += 1
            delays[k] += [] if figures["delay_s"] is None else [figures["delay_s"]]
    on_road, outside = _queues(recording, summary, round(duration / CONTROL_PERIOD))
    starts = np.arange(0, len(outside), math.ceil(len(outside) / _MOST_QUEUE_POINTS))
    return Traffic(
        window=window,
        edges=edges,
        throughput=3600 * arrivals / np.diff(edges),
        mean_delay=np.array([np.mean(some) if some else np.nan for some in delays]),
        worst_delay=np.array([max(some, default=np.nan) for some in delays]),
        queue_times=starts.astype(float) * CONTROL_PERIOD,
        queue=np.maximum.reduceat(on_road + outside, starts),
        outside=np.maximum.reduceat(outside, starts),
    )


def _queues(recording: Recording, summary: Summary, steps: int) -> tuple[Floats, Floats]:
    """How many queue on the road, and how many wait outside it, at each step."""
    on_road, outside = np.zeros(steps), np.zeros(steps)
    for trip in recording.scenario.trips:
        figures, track = summary["vehicles"][trip.id], recording.tracks.get(trip.id)
        departure = figures.get("departure_s", 0)
        outside[round(departure / CONTROL_PERIOD) : track.first if track else steps] += 1
        if track:
            slow = track.states[:, 3] < _QUEUING * trip.spec.max_speed
            if figures["trip_time_s"] is not None:
                arrival = round((departure + figures["trip_time_s"]) / CONTROL_PERIOD)
                slow[max(arrival - track.first, 0) :] = False
            on_road[track.first : track.end] += slow
    return on_road, outside
