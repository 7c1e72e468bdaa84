"""Clean up a recorded path, and say what was done."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.smoothing import lengths_along
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.format.distances import distances_to
from intersection_scenarios.format.recorded.jumps import (
    LEAST_POINTS,
    SHARP,
    first_jump,
    kinks,
    without_outliers,
)
from intersection_scenarios.format.recorded.scatter import (
    LEAST_FLIPS,
    scatter_of,
    smoothed,
    wavers,
    worst_swerve,
)
from intersection_scenarios.format.recorded.stops import (
    BACKWARDS,
    drifts,
    turns_along,
    without_reversals,
    without_stands,
)

# In tolerances, so that a model's path is treated like a car's.
_WIDEST_DRAWN = 3.0  # further apart, points in the scenario itself may be a slalom
_REACH, _LEAST_STEP = 5.0, 0.05
_STRAIGHT_BACK = math.radians(170)
_SIGMAS = 4.0


class Cleaned(NamedTuple):
    points: Floats
    account: str
    """What was done, and what remains. Empty if the points are as they were."""


def usual_tolerance(vehicle_length: float) -> float:
    return min(vehicle_length / VehicleSpec.length, 1.0)


def may_be_rough(points: Floats) -> bool:
    """Of points in a scenario, whatever the tolerance. Most are not, and need no closer look."""
    line = _distinct(points)
    turns = turns_along(line)
    flips = np.count_nonzero(turns[1:] * turns[:-1] < -1e-10)
    sharp = SHARP if len(line) >= LEAST_POINTS else BACKWARDS
    is_sharp = (np.abs(turns) > sharp).any() or len(kinks(line))
    return bool(flips >= LEAST_FLIPS or is_sharp or drifts(line))


def cleaned(points: Floats, usual: float, *, is_file: bool, given: float | None = None) -> Cleaned:
    """The ends stay. A `given` tolerance replaces the `usual`, and smooths even a clean line."""
    tolerance = usual if given is None else given
    line, done = _distinct(points), []
    if not tolerance or len(line) < 3:
        return Cleaned(points, "")
    widest = math.inf if is_file else _WIDEST_DRAWN * tolerance
    may_jump = np.median(np.diff(lengths_along(line))) < widest
    kept, outliers = without_outliers(line, tolerance) if may_jump else (line, line[:0])
    if len(outliers):
        which = "an outlier" if len(outliers) == 1 else f"{len(outliers)} outliers, the first"
        done.append(f"dropped {which} at {_at(outliers[0])}")
    line, counts = without_stands(kept, tolerance)
    if merged := int(counts[counts > 1].sum()):
        most = _at(line[counts.argmax()])
        done.append(f"merged {merged} points where it stands or creeps, most near {most}")
    scatter = scatter_of(line, tolerance, widest)
    line, reversals = without_reversals(line, tolerance)
    backwards, at_the_start = without_reversals(line[::-1], tolerance)
    line, reversals = backwards[::-1], reversals + at_the_start
    if reversals:
        length, place = max(reversals, key=lambda each: each[0])
        which = "a reversal of" if len(reversals) == 1 else f"{len(reversals)} reversals of up to"
        done.append(f"cut out {which} {length:.2g} m near {_at(place)}")
    left = [
        f"it turns back near {_at(place)}, and no vehicle reverses, so that part is cut short"
        for place in line[1:-1][np.abs(turns_along(line)) > _STRAIGHT_BACK][:1]
    ]
    is_recorded = done or (may_jump and _is_uneven(line, tolerance, is_file))
    if not left and (
        scatter or given or (is_recorded and worst_swerve(line, tolerance) is not None)
    ):
        with suppress(InputError):  # its length is refused later, for the vehicle that drives it
            reach = _REACH * max(usual, tolerance)
            line = smoothed(line, tolerance, given or _SIGMAS * scatter, reach)
            done.append("smoothed its scatter")
            if (swerve := worst_swerve(line, tolerance)) is not None:
                left = [f"it still swerves near {_at(swerve)}, which a larger tolerance smooths"]
    if not left and may_jump and (jump := first_jump(line, tolerance)) is not None:
        left = [f"it jumps aside near {_at(jump)}, and is driven as it is"]
    if not done:
        return Cleaned(points, "; ".join(left))
    distances = distances_to(line, kept)
    distance, place = distances.max(), kept[distances.argmax()]
    within = f"its {'other ' * bool(len(outliers))}points lie within {distance:.2f} m of the result"
    within += f", and the tolerance is {tolerance:.2g} m"
    within += f", passed near {_at(place)}" if distance > 1.01 * tolerance else ""
    return Cleaned(line, "; ".join([", ".join(done), within, *left]))


def _is_uneven(line: Floats, tolerance: float, is_file: bool) -> bool:
    if (kinks(line, _LEAST_STEP * tolerance) < _WIDEST_DRAWN * tolerance).any():
        return True
    return is_file and len(line) >= LEAST_POINTS and wavers(line, tolerance)


def _at(place: Floats) -> str:
    return "({:g}, {:g})".format(*place.round(2) + 0.0)


def _distinct(points: Floats) -> Floats:
    return points[np.diff(lengths_along(points), prepend=-1.0) > 1e-9]
