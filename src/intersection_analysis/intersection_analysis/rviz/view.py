"""Where RViz looks, and the layout file that makes it do so."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
import yaml

from intersection_analysis import scenery
from intersection_core.arrays import Floats
from intersection_core.files import user_folder, write_files
from intersection_core.trip import Trip

_WIDEST = 90.0  # vehicle lengths; of a larger map, only the junction's surroundings are shown
_CLOSE = 16.0  # vehicle lengths, for the saved view of the junction
_DISTANCE = 1.36  # from the camera, for each metre that it shows
_PIXELS = 740
_HEADINGS = 6
_UNTOUCHED = "# Made for each run, until RViz saves over it. Delete it to start afresh.\n"


class View(NamedTuple):
    middle: Floats
    span: float
    """The side of a square around the middle that holds the road."""
    length: float
    """Of a usual vehicle."""
    has_crossing: bool


def view_of(trips: Sequence[Trip]) -> View:
    kinds = scenery.one_of_each_kind(trips)
    lanes = [scenery.lane_of(trip) for trip in {trip.path: trip for trip in kinds}.values()]
    corners, crossings = shapely.total_bounds(lanes).reshape(2, 2), _crossings(kinds)
    middle = corners.mean(axis=0)
    if len(crossings):
        middle = (crossings.min(axis=0) + crossings.max(axis=0)) / 2
    length = float(np.median([trip.spec.length for trip in trips]))
    span = min(2 * float(np.abs(corners - middle).max()), _WIDEST * length)
    return View(middle, span, length, bool(len(crossings)))


def _crossings(trips: Sequence[Trip]) -> Floats:
    """(n, 2) points of the paths that are passed in two clearly different directions."""
    cell = min(trip.spec.width for trip in trips)
    poses = np.vstack(
        [path.poses(np.arange(0, path.length, cell / 2)) for path in {t.path for t in trips}]
    )
    cells, number = np.unique(poses[:, :2] // cell, axis=0, return_inverse=True)
    used = np.zeros((len(cells), _HEADINGS), dtype=bool)
    used[number.ravel(), (poses[:, 2] * _HEADINGS / np.pi).round().astype(int) % _HEADINGS] = True
    mixed = used & (np.roll(used, 2, axis=1) | np.roll(used, 3, axis=1))
    return np.asarray(poses[:, :2][mixed[number.ravel()].any(axis=1)])


def own_layout(shipped: Path, view: View | None) -> Path:
    """The user's copy of the layout for views of this size. What RViz has saved there is kept."""
    file = user_folder() / (f"view_{view.span:.0f}m.rviz" if view else "view.rviz")
    if file.is_file() and not file.read_bytes().startswith(_UNTOUCHED.encode()):
        return file
    layout = yaml.safe_load(shipped.read_text(encoding="utf-8"))
    if view:
        views = layout["Visualization Manager"]["Views"]
        above, close = views["Saved"][:2]
        above["Scale"] = round(_PIXELS / view.span, 2)
        for camera, span in ((views["Current"], view.span), (close, _CLOSE * view.length)):
            camera["Distance"] = round(_DISTANCE * span, 2)
            camera["Near Clip Distance"] = round(span / 50, 3)
    write_files({file: _UNTOUCHED + yaml.safe_dump(layout, sort_keys=False)})
    return file
