"""The marked crossings that a scenario's paths pass over."""

from collections.abc import Sequence

import numpy as np
import shapely

from intersection_core.arrays import Floats
from intersection_scenarios.format.limits import MAX_CROSSINGS
from intersection_scenarios.format.object_keys import CROSSING
from intersection_scenarios.format.records import written
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.remarks import Remarks


def crossings_section(
    graph: LaneGraph, lines: Sequence[Floats], remarks: Remarks
) -> dict[str, object]:
    """Scenario data, which is empty if the lines pass over none."""
    if not graph.crossings:
        return {}
    areas = shapely.STRtree([shapely.Polygon(crossing.corners) for crossing in graph.crossings])
    paths = [shapely.LineString(line) for line in lines]
    passed = [graph.crossings[k] for k in np.unique(areas.query(paths, "intersects")[1])]
    for crossing in passed[MAX_CROSSINGS:]:
        text = f"left out {{}} crossings, for the limit of {MAX_CROSSINGS}"
        remarks.add(text, example=quoted(crossing.id))
    kept = [written(CROSSING, vars(crossing)) for crossing in passed[:MAX_CROSSINGS]]
    return {"crossings": kept} if kept else {}
