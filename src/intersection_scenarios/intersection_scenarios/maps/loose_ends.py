"""Lanes that look as if they should be linked, and are not."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.polylines import evenly

_NEAR = 0.4  # in lane widths; a lane that tapers away ends half a width from the next
_SAME_WAY = math.radians(45)


def loose_ends(graph: LaneGraph) -> Iterator[str]:
    """Dead ends at which another lane begins."""
    if not (lanes := list(graph.lanes.values())):
        return
    tree = KDTree([lane.centre[0] for lane in lanes])
    for id in (id for id, onward in graph.links.out_degree if not onward):
        line = evenly(graph.lanes[id].centre, 9)
        gaps, nearest = tree.query(line[-1], 8)
        for k in np.asarray(nearest)[np.asarray(gaps) < _NEAR * graph.lane_width]:
            other = evenly(lanes[k].centre, 9)
            ending, starting = line[-1] - line[-2], other[1] - other[0]
            least = math.cos(_SAME_WAY) * np.hypot(*ending) * np.hypot(*starting)
            if ending @ starting > least and lanes[k] is not graph.lanes[id]:
                yield id
                break
