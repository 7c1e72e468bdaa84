"""A small junction with a loop, a fast avenue, and a table of where bodies on two paths overlap."""

import math
from dataclasses import replace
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


def _beside_the_avenue(near, far):
    """It is 4 m aside at x = `far`, and has joined the avenue at x = `near`."""
    x = np.linspace(-80, 60, 141)
    share = np.clip((x - near) / (far - near), 0, 1)
    return np.c_[x, 200 - 4 * share**3 * (10 - 15 * share + 6 * share * share)]


AVENUE = {
    "avenue": _line((-80, 200), (60, 200)),
    "avenue_off": _beside_the_avenue(0, 50),
    "ramp": _beside_the_avenue(10, -40),
    "across": _line((-10, 130), (-10, 240)),
}
"""Long enough for 50 km/h, with a fork, a merge and a crossing."""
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
    **AVENUE,
}
_NOISY = {"position_noise": 0.04, "yaw_noise": 0.002, "speed_noise": 0.02, "actuator_lag": 0.15}
# Each is its other figures, and the most that it can slow down.
_KINDS = {
    "car": (VehicleSpec(max_speed=8.0), 4.0),
    "slow": (VehicleSpec(max_speed=5.0), 4.0),
    "noisy": (VehicleSpec(max_speed=7.0, **_NOISY), 4.0),
    "fast": (VehicleSpec(max_speed=14.0), 4.0),
    "weak": (VehicleSpec(max_speed=12.0, max_decel=2.5), 2.5),
    "sharp": (VehicleSpec(max_speed=15.0, max_decel=7.0), 7.0),
    "harsh": (VehicleSpec(max_speed=13.0, **_NOISY), 8.0),
    "sudden": (VehicleSpec(max_speed=12.0), math.inf),
}
HARDEST_DECELS = {kind: hardest for kind, (_, hardest) in _KINDS.items()}
SPECS = {
    # The first release's vehicles declare none.
    kind: replace(spec, hardest_decel=hardest) if hasattr(spec, "hardest_decel") else spec
    for kind, (spec, hardest) in _KINDS.items()
}
# Each is a path, the announced start, and how far from that the vehicle really stands.
JUNCTION_PLACES = (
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
PLACES = (*JUNCTION_PLACES, *((path, start, 0.0) for path in AVENUE for start in (0.0, 7.0, 14.0)))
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
    return np.pad(
        overlap.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32), ((1, 0), (1, 0))
    )


def _rows(begin, end, size):
    """The grid points from `begin` to `end`, as two indices of the table."""
    return (
        min(max(math.ceil((begin + _BEFORE) / _STEP), 0), size - 1),
        min(max(int((min(end, 1e6) + _BEFORE) // _STEP) + 1, 0), size - 1),
    )


def _overlaps_so_far(one, other, growth):
    """Along the grid points of `one`: a running count of those of `other` that they overlap."""
    counts = _overlap_counts(one[0], other[0], growth)
    (a, b), (c, d) = _rows(*one[1:], counts.shape[0]), _rows(*other[1:], counts.shape[1])
    return counts[a : b + 1, d] - counts[a : b + 1, c] if a < b and c < d else (0,)


def stretches_overlap(one, other, growth):
    """Each is a path and two progress values. Only grid points between those are looked at."""
    so_far = _overlaps_so_far(one, other, growth)
    return so_far[-1] > so_far[0]


def length_overlapped(one, other, growth):
    """The metres of `one` at which a body overlaps one somewhere on `other`."""
    return _STEP * np.count_nonzero(np.diff(_overlaps_so_far(one, other, growth)))


def sweeps_overlap(one, other, growth):
    """For stretches whose ends are arrays, whether each pair overlaps. Here the ends count too."""
    counts = _overlap_counts(one[0], other[0], growth)
    (a, b), (c, d) = (
        np.clip([np.ceil(begin), np.floor(end) + 1], 0, size - 1).astype(int)
        for size, (_, *ends) in zip(counts.shape, (one, other), strict=True)
        for begin, end in [(np.array(ends) + _BEFORE) / _STEP]
    )
    inside = (a < b) & (c < d) & (counts[b, d] - counts[a, d] - counts[b, c] + counts[a, c] > 0)
    (places, headings), others = (_bodies_at(path, np.array(ends)) for path, *ends in (one, other))
    at_ends = boxes_overlap(places[:, None], headings[:, None], *others, growth).any(axis=(0, 1))
    return (inside | at_ends) & (one[1] <= one[2]) & (other[1] <= other[2])


def _bodies_at(path, progress):
    grid, places, headings = curve(path)
    heading = np.interp(progress, grid, headings)
    heading /= np.abs(heading)
    beyond = progress - np.clip(progress, grid[0], grid[-1])
    return np.interp(progress, grid, places) + beyond * heading, heading
