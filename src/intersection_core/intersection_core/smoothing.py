"""Turn a polyline into a curve that a vehicle can steer.

A Whittaker smoother trades distance from the polyline against the third derivative, which along a
curve is the rate of change of curvature: lines and arcs cost nothing, so they stay put. Its
`reach`, the length over which it blends, is adapted sample by sample. It shrinks where the curve
has moved too far, and grows where the curve is too tight. All lengths scale with the wheelbase.
"""

import math

import numpy as np

from intersection_core.arrays import Bools, Floats
from intersection_core.banded import solve_banded
from intersection_core.errors import InputError

MAX_PATH_LENGTH = 20_000.0
_SAMPLES_PER_WHEELBASE = 10
_MAX_SAMPLES = 200_000
_USUAL_REACH, _LEAST_REACH = 9.0, 4.0  # in samples
_REACH_FACTOR = 1.12
_MAX_ROUNDS = 24
_THIRD_DIFFERENCE = np.array([-1.0, 3.0, -3.0, 1.0])


def lengths_along(points: Floats) -> Floats:
    """Distance along a polyline to each of its points."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def points_at(points: Floats, distances: Floats) -> Floats:
    """The points that lie these distances along a polyline."""
    along = lengths_along(points)
    return np.column_stack([np.interp(distances, along, column) for column in points.T])


def chord_yaws(points: Floats) -> Floats:
    """The direction of each chord, without jumps of a full turn."""
    chords = np.diff(points, axis=0)
    return np.unwrap(np.arctan2(chords[:, 1], chords[:, 0]))


def curvatures(points: Floats) -> Floats:
    """Signed curvature at each point. The ends take their neighbours'."""
    along = lengths_along(points)
    inner = np.diff(chord_yaws(points)) / np.maximum((along[2:] - along[:-2]) / 2, 1e-12)
    return np.concatenate([inner[:1], inner, inner[-1:]])


def drivable_curve(points: Floats, wheelbase: float, max_curvature: float) -> Floats:
    """Dense samples of the curve. It keeps the ends, and is within a turning radius of `points`."""
    origin = points[0]
    spacing = wheelbase / _SAMPLES_PER_WHEELBASE
    target = _resample(points - origin, spacing)
    tolerance = min(0.08, 0.032 * wheelbase)
    eased, reach = _smooth_within(target, _USUAL_REACH, tolerance)
    curve, bound = eased, max(1 / max_curvature, tolerance)
    for _ in range(_MAX_ROUNDS):
        too_tight = np.abs(curvatures(curve)) > max_curvature
        if np.hypot(*(curve - target).T).max() > bound:
            break
        if not too_tight.any():
            return np.asarray(curve + origin)
        reach[_around(too_tight)] *= _REACH_FACTOR
        curve = _smooth(target, reach)
    curve = _open_corners(eased, spacing, max_curvature)
    is_near = _furthest(curve, target) <= bound and _furthest(target, curve) <= 2 * bound
    if is_near and np.abs(curvatures(curve)).max() <= max_curvature:
        return np.asarray(curve + origin)
    x, y = target[np.abs(curvatures(eased)).argmax()] + origin
    raise InputError(
        f"the turn near ({x:.1f}, {y:.1f}) is too tight to round to a radius of "
        f"{1 / max_curvature:.2f} m, the least that the vehicle can steer"
    )


def eased_curve(points: Floats, spacing: float, reach: float, tolerance: float) -> Floats:
    """Blended over `reach` metres wherever that moves the line by no more than `tolerance`."""
    target = _resample(points - points[0], spacing)
    return np.asarray(_smooth_within(target, reach / spacing, tolerance)[0] + points[0])


def _smooth_within(target: Floats, widest: float, tolerance: float) -> tuple[Floats, Floats]:
    """The curve, and the reach that each sample was left with."""
    reach = np.full(len(target), widest)
    curve = _smooth(target, reach)
    for _ in range(_MAX_ROUNDS):
        too_far = _around(np.hypot(*(curve - target).T) > tolerance) & (reach > _LEAST_REACH)
        if not too_far.any():
            break
        reach[too_far] /= _REACH_FACTOR
        curve = _smooth(target, reach)
    return curve, reach


def _open_corners(curve: Floats, spacing: float, max_curvature: float) -> Floats:
    """Smooth what is too tight, again and again.

    In a sharp corner one pass bunches the samples, which sharpens it further. Spacing them out
    anew between passes lets the corner open.
    """
    held = np.zeros(len(curve))
    for done in range(_MAX_ROUNDS):
        too_tight = np.abs(curvatures(curve)) > max_curvature
        along = lengths_along(curve)
        if not too_tight.any() or along[-1] < spacing:
            break
        target = _resample(curve, spacing)
        held = np.interp(lengths_along(target), along, np.maximum(held, _around(too_tight)))
        curve = _smooth(target, np.where(held > 0.5, 6.0 * 1.03**done, 0.5))
    return curve


def _furthest(points: Floats, others: Floats) -> float:
    # Imported here, because few paths get this far and every tracker loads this module.
    from scipy.spatial import KDTree

    return float(KDTree(others).query(points)[0].max())


def _resample(points: Floats, spacing: float) -> Floats:
    along = lengths_along(points)
    longest = min(MAX_PATH_LENGTH, _MAX_SAMPLES * spacing)
    if not spacing <= along[-1] <= longest:
        raise InputError(
            f"a path must be from {spacing:g} to {longest:g} m long, not {along[-1]:g} m"
        )
    at = np.linspace(0.0, along[-1], max(math.ceil(along[-1] / spacing), 8) + 1)
    return points_at(points, at)


def _smooth(target: Floats, reach: Floats) -> Floats:
    """Solved for the offset from the target, so that a straight line stays exactly straight."""
    count = len(target)
    bands = np.zeros((4, count))
    for band in range(4):
        for first in range(4 - band):
            product = _THIRD_DIFFERENCE[first] * _THIRD_DIFFERENCE[first + band]
            bands[band, first : first + count - 3] += product
    bands[0] += reach**-6.0
    bands[0, [0, -1]] += 1e6
    roughness = np.diff(target, 3, axis=0)
    pull = np.column_stack([np.convolve(column, _THIRD_DIFFERENCE) for column in roughness.T])
    return target - solve_banded(bands, pull)


def _around(marked: Bools) -> Bools:
    """The marked samples and all within two wheelbases of one."""
    spread = 2 * _SAMPLES_PER_WHEELBASE
    return np.convolve(marked, np.ones(2 * spread + 1))[spread:-spread] > 0
