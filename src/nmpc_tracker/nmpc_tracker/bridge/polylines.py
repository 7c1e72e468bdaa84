"""Compare and join paths that were planned apart."""

import math

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.smoothing import lengths_along, points_at

_SAMPLES_PER_TOLERANCE = 3
_MOST_SAMPLES = 20_000


def evenly(points: Floats, spacing: float) -> Floats:
    length = lengths_along(points)[-1]
    return points_at(
        points, np.linspace(0.0, length, min(math.ceil(length / spacing), _MOST_SAMPLES) + 1)
    )


def head_apart(new: Floats, old: Floats, tolerance: float) -> Floats:
    """What is left of `new` once both are walked back from their ends until they part.

    Walking them keeps to the right branch where a path crosses itself.
    """
    spacing = tolerance / _SAMPLES_PER_TOLERANCE
    samples = evenly(new, spacing)
    # As complex numbers in lists, because NumPy is slow at one value at a time.
    ours, theirs = ((each @ (1, 1j)).tolist() for each in (samples, evenly(old, spacing)))
    i, j = len(ours) - 1, len(theirs) - 1
    apart = abs(ours[i] - theirs[j])
    while apart <= tolerance:
        if not i:
            return samples[:0]
        steps = ((i - 1, j - 1), (i - 1, j), (i, j - 1)) if j else ((i - 1, j),)
        apart, i, j = min([(abs(ours[a] - theirs[b]), a, b) for a, b in steps])
    return samples[: i + 1]


def place_on(points: Floats, point: Floats, tolerance: float) -> float | None:
    """Metres along the polyline to where it first passes that near."""
    samples = evenly(points, tolerance / _SAMPLES_PER_TOLERANCE)
    apart = np.hypot(*(samples - point).T)
    near = np.flatnonzero(apart <= tolerance)
    if not len(near):
        return None
    first_pass = near[near - near[0] == np.arange(len(near))]
    return float(lengths_along(samples)[first_pass[apart[first_pass].argmin()]])


def spliced(old: Floats, new: Floats, tolerance: float, blend: float) -> Floats:
    """`new`, but on `old` for as long as the two agree, less the `blend` metres of changing over.

    It begins that far before `new`, so that the curve under the vehicle stays as it is.
    """
    start = place_on(old, new[0], tolerance)
    if start is None:
        return new
    along = lengths_along(new)
    beside = points_at(old, start + along)
    agree = (np.hypot(*(beside - new).T) <= tolerance) & (start + along <= lengths_along(old)[-1])
    shared = along[-1] if agree.all() else along[max(agree.argmin() - 1, 0)]
    if shared < blend / 2:
        return new
    share = np.clip(1 - (shared - along) / min(blend, shared), 0.0, 1.0)
    weight = share * share * (3 - 2 * share)
    behind = np.arange(start - along[1], max(start - blend, 0.0), -along[1])[::-1]
    return np.vstack([points_at(old, behind), beside + weight[:, None] * (new - beside)])
