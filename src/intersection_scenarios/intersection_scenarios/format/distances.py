"""How far points lie from a polyline."""

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.smoothing import lengths_along, points_at

_LEAST_CHORDS, _NEAREST = 1000, 6


def distances_to(line: Floats, points: Floats) -> Floats:
    """To the chords at the nearest vertices, of which it adds enough. It never errs low."""
    from scipy.spatial import KDTree  # only now, as loading it takes longer than a small plan

    own = lengths_along(line)
    even = np.linspace(0.0, own[-1], max(len(line), _LEAST_CHORDS))
    dense = points_at(line, np.union1d(own, even))
    dense = np.vstack([dense[:1], dense, dense[-1:]])
    _, nearest = KDTree(dense[1:-1]).query(points, range(1, min(_NEAREST, len(dense) - 2) + 1))
    least = np.full(len(points), np.inf)
    for first in (*nearest.T, *(nearest.T + 1)):
        least = np.minimum(least, distances_to_chords(dense[first], dense[first + 1], points))
    return least


def distances_to_chords(starts: Floats, ends: Floats, points: Floats) -> Floats:
    """There is one chord for each point, or one for all."""
    chords, offsets = ends - starts, points - starts
    shares = (chords * offsets).sum(axis=-1) / np.maximum((chords**2).sum(axis=-1), 1e-300)
    return np.asarray(np.hypot(*(offsets - shares.clip(0, 1)[:, None] * chords).T))
