"""From a sequence of lanes to a line that a car can drive."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.path import Path
from intersection_core.smoothing import chord_yaws, eased_curve, lengths_along
from intersection_core.speed_limits import speed_limits
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.format.distances import distances_to
from intersection_scenarios.maps.polylines import distinct, points_at, simplified

MAX_DEVIATION = 1.0
"""Metres. The driven curve is never further than this from the lanes' centre lines."""
MAX_GAP = 5.0
_BLEND_PER_GAP = 2.0
_SPIKE_ANGLE, _SPIKE_LENGTH = np.radians(100), 1.0
WRITTEN_TOLERANCE = 0.004
_EASING_SPACING = 0.25
_TOWN_SPEED = 14.0


class _Easing(NamedTuple):
    reach: float
    tolerance: float
    least_gain: float
    """The factor by which it must raise the speed in the worst bend."""


_OF_KINKS = _Easing(reach=3.0, tolerance=0.25, least_gain=1.25)
_OF_CORNERS = _Easing(reach=4.0, tolerance=0.5, least_gain=1.05)


def drivable_line(
    centres: Sequence[Floats], spec: VehicleSpec, brisk: bool = False, scale: float = 1.0
) -> Floats:
    """Points along consecutive centre lines. An InputError says why there are none.

    A `brisk` line rounds its corners more widely, as a driver does. `scale` is the map's.
    """
    line = _without_spikes(joined(centres, scale), scale)
    for easing in (_OF_CORNERS, _OF_KINKS) if brisk else (_OF_KINKS,):
        with suppress(InputError):
            spacing, reach, tolerance = scale * np.array([_EASING_SPACING, *easing[:2]])
            eased = eased_curve(line, spacing, reach, tolerance)
            if _slowest(eased, spec) > easing.least_gain * _slowest(line, spec):
                return _checked(eased, centres, spec, scale)
    return _checked(line, centres, spec, scale)


def _slowest(line: Floats, spec: VehicleSpec) -> float:
    """The speed in its worst bend. Every kink of a coarse map makes a car slow down to steer."""
    return float(speed_limits(Path.through(line, spec), replace(spec, max_speed=_TOWN_SPEED)).min())


def _checked(line: Floats, centres: Sequence[Floats], spec: VehicleSpec, scale: float) -> Floats:
    points = simplified(Path.through(line, spec).points, WRITTEN_TOLERANCE * min(scale, spec.scale))
    # Measured on what will be driven, which is smoothed once more when the scenario is loaded.
    driven = Path.through(points, spec).points
    deviation = distances_to(np.concatenate(centres), driven)
    if deviation.max() > MAX_DEVIATION * scale:
        x, y = driven[deviation.argmax()]
        raise InputError(
            f"to steer the turn near ({x:.1f}, {y:.1f}), a car would be {deviation.max():.2f} m "
            f"from the lane's centre, and the limit is {MAX_DEVIATION * scale:.2g} m"
        )
    return points


def joined(centres: Sequence[Floats], scale: float = 1.0) -> Floats:
    """One line. A gap is bridged from some way before it to some way after, never sideways."""
    points = np.concatenate(centres)
    along = lengths_along(points)
    firsts = np.cumsum([len(centre) for centre in centres[:-1]], dtype=np.int64)
    gaps = along[firsts] - along[firsts - 1]
    if (gaps > MAX_GAP * scale).any():
        x, y = points[firsts[gaps.argmax()]]
        raise InputError(f"its lanes are {gaps.max():.1f} m apart near ({x:.1f}, {y:.1f})")
    starts = along[firsts - 1] - _BLEND_PER_GAP * gaps
    ends = along[firsts] + _BLEND_PER_GAP * gaps
    kept = np.concatenate([along, starts, ends]).clip(0.0, along[-1])
    for start, end in zip(starts, ends, strict=True):
        kept = kept[(kept <= max(start, 0.0)) | (kept >= min(end, along[-1]))]
    return distinct(points_at(points, np.sort(kept)))


def _without_spikes(points: Floats, scale: float) -> Floats:
    """Drop the points at which the line doubles back for a short way."""
    while len(points) > 2:
        chords = np.diff(lengths_along(points))
        is_short = np.minimum(chords[1:], chords[:-1]) < _SPIKE_LENGTH * scale
        spikes = np.flatnonzero(is_short & (np.abs(np.diff(chord_yaws(points))) > _SPIKE_ANGLE))
        if not len(spikes):
            break
        points = distinct(np.delete(points, spikes + 1, axis=0))
    return points
