"""Marked crossings, from the shapes that maps give them to the straight ones of a scenario."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
import shapely

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.site import Crossing
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import Lane
from intersection_scenarios.maps.polylines import evenly, simplified
from intersection_scenarios.maps.readers.lanelet2_bounds import chained
from intersection_scenarios.maps.remarks import Remarks

UNUSABLE = "left out {} crossings whose shape is missing or broken"
OPEN_TO_CARS = "{} crossings are open to cars, and taken for lanes"
_SAMPLES = 33
_STRAY = 0.25  # of its width: how far a straight crossing may lie from the map's centre line
_AROUND_A_JOINT = 0.05  # of its width
_LONGEST_NAME = 36  # leaves room in an id for the numbers of its pieces and its walkers


class Crosswalk(NamedTuple):
    """As the map has it."""

    id: str
    centre: Floats
    """The line along which people walk."""
    width: float

    @staticmethod
    def between(id: str, left: Floats, right: Floats) -> "Crosswalk":
        """The bounds run the same way."""
        centre = (evenly(left, _SAMPLES) + evenly(right, _SAMPLES)) / 2
        return Crosswalk(id, centre, Lane(centre, (left, right)).width)


def straight_crossings(
    crosswalks: Sequence[Crosswalk], lanes: Iterable[Lane], remarks: Remarks
) -> list[Crossing]:
    crossings: list[Crossing] = []
    uses: Counter[str] = Counter()
    for crosswalk in _joined(crosswalks, lanes):
        name = "".join(c if c.isalnum() or c in "-." else "_" for c in crosswalk.id[:_LONGEST_NAME])
        uses[name] += 1
        # No name holds the marks before these numbers, so no two ids are the same.
        id = f"crossing_{name}" + f"~{uses[name]}" * (uses[name] > 1)
        try:
            crossings += _pieces(id, crosswalk)
        except InputError:
            remarks.add(UNUSABLE, example=quoted(crosswalk.id))
    return crossings


def _pieces(id: str, crosswalk: Crosswalk) -> list[Crossing]:
    width = round(crosswalk.width, 3)
    corners = simplified(crosswalk.centre, _STRAY * max(width, 0.0)).tolist()
    return [
        Crossing(id + f"/{number}" * (len(corners) > 2), ends, width)
        for number, ends in enumerate(pairwise(corners), 1)
    ]


def _joined(crosswalks: Sequence[Crosswalk], lanes: Iterable[Lane]) -> Iterator[Crosswalk]:
    """Those that meet on the road are one, since nobody can wait there. An island parts them."""
    meeting = defaultdict(list)
    for number, crosswalk in enumerate(crosswalks):
        for end in crosswalk.centre[[0, -1]].round(2).tolist():
            meeting[tuple(end)].append(number)
    joints = {end: pair for end, pair in meeting.items() if len(pair) == len(set(pair)) == 2}
    outlines = (lane.outline for lane in lanes) if joints else ()
    road = shapely.STRtree([shapely.Polygon(each).buffer(0) for each in outlines if len(each) > 3])
    chains = nx.empty_graph(len(crosswalks))
    for end, pair in joints.items():
        # Points all round it, as a joint may lie on the line between two lanes.
        around = shapely.Point(end).buffer(_AROUND_A_JOINT * abs(crosswalks[pair[0]].width), 2)
        points = shapely.points(shapely.get_coordinates(around))
        if len(set(road.query(points, "intersects")[0])) == len(points):
            chains.add_edge(*pair)
    for numbers in nx.connected_components(chains):
        parts = [crosswalks[number] for number in sorted(numbers)]
        if (centre := chained([part.centre for part in parts])) is None:
            yield from parts
        else:
            yield Crosswalk(parts[0].id, centre, float(np.max([part.width for part in parts])))
