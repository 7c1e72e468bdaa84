"""Small groups of trips, one for each way in which paths meet."""

import math

import numpy as np

from intersection_core import Trip, VehicleSpec
from intersection_core.segments import Arc, Line, trace_segments
from intersection_scenarios.generate import VEHICLE_TYPES

EAST, NORTH = [(-40, 0), (60, 0)], [(0, -40), (0, 60)]
_QUARTER = math.pi / 2
JOINS_EAST = trace_segments((-12, -42), _QUARTER, [Line(30), Arc(12, -_QUARTER), Line(60)])
LEAVES_EAST = trace_segments((-40, 0), 0.0, [Line(40), Arc(12, _QUARTER), Line(30)])
OVER_AND_BACK = trace_segments((-15, -35), _QUARTER, [Line(40), Arc(20, -math.pi), Line(40)])
# Its nearest point is 2 m from EAST, so bodies touch although the paths do not.
GRAZES_EAST = trace_segments((-15, -47), _QUARTER, [Line(30), Arc(15, -math.pi), Line(30)])
CAR_GAP = 4.5 + 2 * 0.3
"""Rear axle to rear axle, when two grown cars just touch."""


def layout(name):
    return {
        "crossing": lambda: [Trip("a", EAST), Trip("b", NORTH)],
        "following": lambda: [Trip("a", EAST, goal=70), Trip("b", EAST, start=25)],
        "merging": lambda: [Trip("a", EAST, leaves=True), Trip("b", JOINS_EAST, leaves=True)],
        "splitting": lambda: [Trip("a", EAST), Trip("b", LEAVES_EAST, start=22)],
        "crossing_twice": lambda: [Trip("a", EAST), Trip("b", OVER_AND_BACK)],
        "near_miss": lambda: [Trip("a", EAST), Trip("b", GRAZES_EAST)],
        "start_on_path": lambda: [Trip("a", EAST), Trip("b", NORTH, start=40)],
        "goal_on_path": lambda: [Trip("a", EAST), Trip("b", NORTH, start=20, goal=40)],
        "bus_turns": lambda: [
            Trip("a", [(-40, 3.2), (60, 3.2)], VehicleSpec(max_speed=8.0)),
            Trip("b", JOINS_EAST, VEHICLE_TYPES["bus"]),
        ],
    }[name]()


LAYOUTS = (
    "crossing",
    "following",
    "merging",
    "splitting",
    "crossing_twice",
    "near_miss",
    "start_on_path",
    "goal_on_path",
    "bus_turns",
)


def random_trips(random, count):
    """Arcs of any heading and bend through one area, with bodies of any size."""
    trips = []
    for k in range(count):
        yaw = random.uniform(0, math.tau)
        start = random.uniform(-6, 6, 2) - 35 * np.array([math.cos(yaw), math.sin(yaw)])
        bend = Arc(random.uniform(9, 30), random.choice([-1, 1]) * random.uniform(0.1, 2.5))
        points = trace_segments(tuple(start), yaw, [Line(25), bend, Line(20)])
        spec = list(VEHICLE_TYPES.values())[random.integers(len(VEHICLE_TYPES))]
        leaves = bool(random.integers(2))
        trips.append(Trip(f"v{k}", points, spec, start=random.uniform(0, 15), leaves=leaves))
    return trips


def top_speeds(trips):
    return np.array([trip.spec.max_speed for trip in trips])
