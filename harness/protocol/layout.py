"""A small junction with a loop, and a table of where bodies on two of its paths overlap."""

from functools import lru_cache

import numpy as np

from intersection_core import Trip, VehicleSpec

MARGIN = 0.3
_STEP, _BEFORE, _BEYOND = 0.25, 12.0, 12.0


def _line(start, end):
    return np.linspace(start, end, 25)


def _arc(centre, radius, begin, end):
    angle = np.radians(np.linspace(begin, end, 2 + int(abs(end - begin) / 3)))
    return np.c_[centre[0] + radius * np.cos(angle), centre[1] + radius * np.sin(angle)]


def _lane_change():
    x = np.linspace(-26, 18, 89)
    share = np.clip((x + 14) / 20, 0, 1)
    return np.c_[x, -3.4 * share * share * (3 - 2 * share)]


PATHS = {
    "east": _line((-26, 0), (18, 0)),
    "east_left": np.vstack(
        [_line((-26, 0), (-9, 0))[:-1], _arc((-9, 9), 9, -90, 0), _line((0, 9), (0, 18))[1:]]
    ),
    "east_aside": _lane_change(),
    "north": _line((0, -24), (0, 18)),
    "from_the_middle": _line((5, 0), (18, 0)),
    "elsewhere": _line((-20, 40), (0, 40)),
    "laps": _arc((0, -12), 8, -60, 520),
}
SPECS = {
    "car": VehicleSpec(max_speed=8.0),
    "slow": VehicleSpec(max_speed=5.0),
    "noisy": VehicleSpec(
        max_speed=7.0, position_noise=0.04, yaw_noise=0.002, speed_noise=0.02, actuator_lag=0.15
    ),
}
# Each is a path, the announced start, and how far from that the vehicle really stands.
PLACES = (
    ("east", 0.0, 0.0),
    ("east", 8.0, 0.0),
    ("east", 16.0, 0.0),
    ("east_left", 0.0, 0.0),
    ("east_left", 8.0, 0.0),
    ("east_aside", 36.0, 0.0),
    ("north", 0.0, 0.0),
    ("north", 0.0, -3.0),
    ("north", 13.0, 0.0),
    ("from_the_middle", 0.0, -6.0),
    ("laps", 0.0, 0.0),
    ("laps", 9.0, 0.0),
    ("laps", 42.0, 0.0),
    ("laps", 52.0, 0.0),
    ("east_aside", 29.0, 0.0),
    ("north", 8.0, 0.0),
)
ENTRANCES = ("east", "east_left", "north", "elsewhere")


def trip_on(name, path, spec, **more):
    return Trip(name, PATHS[path], spec, **more)


@lru_cache(maxsize=64)
def curve(path):
    """Progress, position and unit heading on a fine grid, straight on beyond both ends."""
    points = (trip_on("any", path, SPECS["car"]).path if path in PATHS else path).points @ (1, 1j)
    first, last = (step / abs(step) for step in np.diff(points)[[0, -1]])
    points = np.r_[points[0] - _BEFORE * first, points, points[-1] + _BEYOND * last]
    along = np.r_[0, np.abs(np.diff(points)).cumsum()] - _BEFORE
    grid = np.arange(-_BEFORE, along[-1], _STEP)
    places = np.interp(grid, along, points)
    headings = np.gradient(places)
    return grid, places, headings / np.abs(headings)


def boxes_overlap(place, heading, other_place, other_heading, growth):
    """By separating axes, for bodies of the one size that the layout has."""
    size = SPECS["car"]
    long, wide = size.length / 2 + growth, size.width / 2 + growth
    to_centre = size.length / 2 - size.rear_overhang
    apart = other_place + to_centre * other_heading - place - to_centre * heading
    turn = other_heading / heading
    cos, sin = np.abs(turn.real), np.abs(turn.imag)
    overlap = True
    for seen in (apart / heading, apart / other_heading):
        overlap &= np.abs(seen.real) < long + long * cos + wide * sin
        overlap &= np.abs(seen.imag) < wide + long * sin + wide * cos
    return overlap


@lru_cache(maxsize=512)
def _overlap_counts(path, other, growth):
    (_, places, headings), (_, other_places, other_headings) = curve(path), curve(other)
    overlap = boxes_overlap(
        places[:, None], headings[:, None], other_places, other_headings, growth
    )
    return np.pad(overlap.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))


def stretches_overlap(one, other, growth):
    """Each is a path and two progress values. Only grid points between those are looked at."""
    counts = _overlap_counts(one[0], other[0], growth)
    (a, b), (c, d) = (
        (
            min(max(int(np.ceil((begin + _BEFORE) / _STEP)), 0), size - 1),
            min(max(int((min(end, 1e6) + _BEFORE) // _STEP) + 1, 0), size - 1),
        )
        for (_, begin, end), size in zip((one, other), counts.shape, strict=True)
    )
    return a < b and c < d and counts[b, d] - counts[a, d] - counts[b, c] + counts[a, c] > 0
