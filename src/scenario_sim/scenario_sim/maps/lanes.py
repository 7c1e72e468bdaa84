"""The lane graph that every reader gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from intersection_core.arrays import Floats
from intersection_core.smoothing import lengths_along


@dataclass(frozen=True, eq=False)
class Lane:
    """A stretch of road open to cars in one direction. Its lines (n, 2) run that way."""

    centre: Floats
    left: Floats
    right: Floats
    speed_limit: float = math.inf
    junction: str | None = None
    """The junction that the map says it is inside."""
    height: float = 0.0
    """Only to tell a bridge from a crossing."""

    @cached_property
    def length(self) -> float:
        return float(lengths_along(self.centre)[-1])

    @property
    def outline(self) -> Floats:
        return np.concatenate([self.left, self.right[::-1]])


class LaneGraph:
    """Lanes by id, and the links along which one leads into the next.

    With `marks_junctions`, the format names every junction and none is looked for.
    `roundabouts` gives the ids of the junctions on each ring that the map declares.
    """

    def __init__(
        self,
        lanes: dict[str, Lane],
        links: Iterable[tuple[str, str]],
        *,
        marks_junctions: bool,
        roundabouts: Iterable[Iterable[str]] = (),
        frame: str = "the map's own",
    ) -> None:
        self.lanes = lanes
        self.marks_junctions = marks_junctions
        self.roundabouts = [list(ring) for ring in roundabouts]
        self.frame = frame
        self.links = nx.DiGraph()
        self.links.add_nodes_from(lanes)
        self.links.add_weighted_edges_from(
            (first, second, lanes[second].length)
            for first, second in links
            if first in lanes and second in lanes and first != second
        )

    def length(self, ids: Iterable[str]) -> float:
        return sum(self.lanes[id].length for id in ids)
