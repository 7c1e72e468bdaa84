"""How far points lie from a polyline."""

import numpy as np

from intersection_core.arrays import Floats


def distances_to(line: Floats, points: Floats) -> Floats:
    """Through an index of its chords, so that a long line does not cost its length squared."""
    import shapely  # only now, as loading it takes longer than a small plan

    chords = shapely.STRtree(shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1)))
    found = chords.query_nearest(shapely.points(points), return_distance=True, all_matches=False)
    return np.asarray(found[1])
