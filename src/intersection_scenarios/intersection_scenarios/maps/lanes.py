"""The lane graph that every reader gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

from intersection_core.arrays import Floats
from intersection_core.site import Crossing
from intersection_core.smoothing import lengths_along
from intersection_scenarios.maps.polylines import beside

if TYPE_CHECKING:
    from intersection_scenarios.maps.readers.sumo import Network
    from intersection_scenarios.maps.readers.sumo_config import Configuration

USUAL_WIDTH = 3.5
_NARROWEST_FULL_SIZE = 1.8  # metres: no real road's lanes are narrower than a car
_SMALLEST_MODEL = 100
REVERSE = "_reverse"
"""Ends the id of the second direction of a two-way lane."""


@dataclass(frozen=True, eq=False)
class Lane:
    """A stretch of road open to cars in one direction. Its lines (n, 2) run that way."""

    centre: Floats
    sides: tuple[Floats, Floats] | float
    """The left and right bound, or only the width."""
    speed_limit: float = math.inf
    junction: str | None = None
    """The junction that the map says it is inside."""
    height: float = 0.0
    """Only to tell a bridge from a crossing."""

    @cached_property
    def length(self) -> float:
        return float(lengths_along(self.centre)[-1])

    @property
    def width(self) -> float:
        """The mean."""
        if not isinstance(self.sides, tuple):
            return self.sides
        x, y = (self.outline - self.centre[0]).T
        area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
        return float(area / self.length) if self.length else 0.0

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        if isinstance(self.sides, tuple):
            return self.sides
        return beside(self.centre, self.sides / 2), beside(self.centre, -self.sides / 2)

    @property
    def outline(self) -> Floats:
        left, right = self.bounds
        return np.concatenate([left, right[::-1]])

    def reversed(self) -> "Lane":
        sides = self.sides
        if isinstance(sides, tuple):
            sides = sides[1][::-1], sides[0][::-1]
        return replace(self, centre=self.centre[::-1], sides=sides)


class LaneGraph:
    """Lanes by id, and the links along which one leads into the next.

    With `marks_junctions`, the format names every junction and none is looked for.
    `rings` gives the lanes around each roundabout, or None where they must be looked for.
    `roads` gives the lanes side by side on each road, in a format whose routes name roads.
    """

    def __init__(
        self,
        lanes: dict[str, Lane],
        links: Iterable[tuple[str, str]],
        *,
        marks_junctions: bool,
        rings: list[list[str]] | None = None,
        roads: dict[str, list[str]] | None = None,
        frame: str = "the map's own",
    ) -> None:
        self.lanes = lanes
        self.marks_junctions = marks_junctions
        self.rings = rings
        self.roads = roads or {}
        self.frame = frame
        self.crossings: list[Crossing] = []
        """The marked ones, of the whole map."""
        self.warnings: list[str] = []
        """What the map holds that the graph does not."""
        self.files: list[Path] = []
        """Those that it was read from."""
        self.configuration: Configuration | None = None
        """The SUMO configuration that named the network, if one did."""
        self.network: Network | None = None
        """For SUMO, the whole of which this is the part that is open to some vehicles."""
        self.links = nx.DiGraph()
        self.links.add_nodes_from(lanes)
        self.links.add_weighted_edges_from(
            (first, second, lanes[second].length)
            for first, second in links
            if first in lanes and second in lanes and first != second
        )

    @cached_property
    def lane_width(self) -> float:
        """The median."""
        widths = [width for lane in self.lanes.values() if (width := lane.width) > 0]
        return float(np.median(widths or USUAL_WIDTH))

    @cached_property
    def scale(self) -> float:
        """1 for real roads. For a model, every length that is given in metres shrinks by it."""
        if self.lane_width >= _NARROWEST_FULL_SIZE:
            return 1.0
        return 1 / min(round(USUAL_WIDTH / self.lane_width), _SMALLEST_MODEL)

    def length(self, ids: Iterable[str]) -> float:
        return sum(self.lanes[id].length for id in ids)
