"""Take a costmap's steps out of a path. A vehicle would crawl to steer round each of them."""

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.smoothing import eased_curve, lengths_along
from intersection_core.vehicle import VehicleSpec

_REACH = 4.0  # cells
_LEAST_HEIGHT = 0.1  # cells
_ROOM = 2.0  # times the height of the steps: how far the path may be moved


def without_grid_steps(points: Floats, spec: VehicleSpec, tolerance: float) -> Floats:
    """Within `tolerance`. A smooth path, or one of a few waypoints, stays as it is."""
    chords = np.diff(lengths_along(points))
    cell = float(np.median(chords[chords > 0]))
    if cell > spec.width or len(points) < 4:
        return points
    # In a bend, each point stands out from its neighbours as far as the last one did.
    back, on = points[1:-1] - points[:-2], points[2:] - points[1:-1]
    across = back[:, 0] * on[:, 1] - back[:, 1] * on[:, 0]
    height = float(np.abs(np.diff(across / np.maximum(np.hypot(*(back + on).T), cell))).max())
    if height < _LEAST_HEIGHT * cell:
        return points
    spacing = max(cell, spec.wheelbase / 5) / 2
    return eased_curve(points, spacing, _REACH * cell, min(_ROOM * height, tolerance))
