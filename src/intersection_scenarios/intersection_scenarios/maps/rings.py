"""Roundabouts from geometry alone."""

import math

import networkx as nx
import numpy as np
import shapely
from scipy.spatial import KDTree

from intersection_core.arrays import Floats
from intersection_core.smoothing import chord_yaws, lengths_along
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.polylines import evenly, simplified

_LONGEST_RING = 400.0
_SAMPLES = 24
_LEAST_CURVED_SHARE = 0.75
_ROUND, _OVAL = 0.7, 0.45  # the least radius over the greatest
_ISLAND = 0.25  # of the least radius
_MOST_ACROSS = 4  # lanes over the island, as where a main road cuts through or passes above
_BESIDE, _MOST_ONCOMING = 3.5, 0.3  # lane widths, and a share of the loop
_NEXT_LANE = 5.0
_RING_WIDTH = 16.0
_SHORTEST_SIDE, _STRAIGHT = 10.0, 0.05  # metres: its length, and how far it may bulge
_ACROSS = math.cos(math.radians(60))
_SAME_WAY = math.cos(math.radians(30))


def find_rings(graph: LaneGraph) -> list[list[str]]:
    """The lanes of each short loop that keeps turning one way, unlike a drive around a block."""
    ids = list(graph.lanes)
    sketches = np.array([evenly(lane.centre, 9) for lane in graph.lanes.values()])
    lines = shapely.STRtree(shapely.linestrings(sketches))
    links = _with_lane_changes(graph, ids, sketches)
    rings: list[list[str]] = []
    found: set[str] = set()
    for lane in ids:
        if lane in found or len(graph.links.pred[lane]) < 2:
            continue
        lengths, chains = nx.single_source_dijkstra(links, lane, cutoff=_LONGEST_RING * graph.scale)
        closing = [last for last in links.pred[lane] if last in lengths]
        loop = chains[min(closing, key=lengths.__getitem__)] if closing else []
        if not loop:
            continue
        points = evenly(np.concatenate([graph.lanes[id].centre for id in loop]), _SAMPLES + 1)
        if not (side := _turning_side(points)):
            continue
        middle = points[1:].mean(axis=0)
        around = shapely.Polygon(points).convex_hull.buffer(_RING_WIDTH * graph.scale)
        others = sketches[lines.query(around, "intersects")]
        if _is_block(graph, loop) or _is_among_streets(points, others, graph.lane_width):
            continue
        near = lines.query(around, "contains")
        rounded = zip(near, (sketches[near] - middle) @ _to_a_circle(points), strict=True)
        rings.append(loop + [ids[k] for k, line in rounded if _circles(line, side)])
        found.update(rings[-1])
    return rings


def _with_lane_changes(graph: LaneGraph, ids: list[str], sketches: Floats) -> nx.DiGraph:
    """Where lanes spiral outwards, no loop closes without a change of lane."""
    links = graph.links.copy()
    starting, ending = (_unit(sketches[:, k + 1] - sketches[:, k]) for k in (0, -2))
    _, nearest = KDTree(sketches[:, 0]).query(
        sketches[:, -1], 8, distance_upper_bound=_NEXT_LANE * graph.scale
    )
    for first, second in zip(*np.nonzero(nearest < len(ids)), strict=True):
        second = nearest[first, second]
        if first != second and ending[first] @ starting[second] > _SAME_WAY:
            links.add_edge(ids[first], ids[second], weight=graph.lanes[ids[second]].length)
    return links


def _turning_side(loop: Floats) -> float:
    """1 for a round or oval loop to the left, -1 for one to the right, and 0 for any other."""
    turns = np.diff(chord_yaws(np.vstack([loop, loop[1]])))
    radii = np.hypot(*(loop[1:] - loop[1:].mean(axis=0)).T)
    if abs(abs(turns.sum()) - math.tau) > 1 or radii.min() < _OVAL * radii.max():
        return 0.0
    bends = turns / turns.mean()
    is_round = radii.min() >= _ROUND * radii.max()
    is_curved = np.mean(np.abs(bends) > 0.3) >= _LEAST_CURVED_SHARE
    return float(np.sign(turns.sum())) if is_curved and (is_round or bends.min() > 0.1) else 0.0


def _to_a_circle(loop: Floats) -> Floats:
    """The matrix that makes an oval round."""
    spreads, axes = np.linalg.eigh(np.cov(loop[1:].T))
    return np.asarray(axes / np.sqrt(spreads) @ axes.T)


def _is_block(graph: LaneGraph, loop: list[str]) -> bool:
    """Wide turns make a block round. It still has straight sides, or streets that cross."""
    line = np.concatenate([graph.lanes[id].centre for id in loop]) / graph.scale
    sides = np.count_nonzero(np.diff(lengths_along(simplified(line, _STRAIGHT))) > _SHORTEST_SIDE)
    if 3 <= sides <= 6:
        return True
    leaving, joining = (
        [graph.lanes[id].centre for id in {id for lane in loop for id in linked[lane]} - set(loop)]
        for linked in (graph.links.succ, graph.links.pred)
    )
    corners = sum(any(_cross_squarely(way, other) for other in joining) for way in leaving)
    return corners >= 3


def _is_among_streets(loop: Floats, others: Floats, lane_width: float) -> bool:
    """A roundabout has an island in its middle, and no oncoming traffic beside it."""
    middle = loop[1:].mean(axis=0)
    radius = np.hypot(*(loop - middle).T).min()
    across = shapely.dwithin(shapely.linestrings(others), shapely.Point(middle), _ISLAND * radius)
    places = (others[:, 1:] + others[:, :-1]).reshape(-1, 2) / 2
    ways = _unit(np.diff(others, axis=1).reshape(-1, 2))
    on_loop = (loop[1:] + loop[:-1]) / 2
    offsets = places - on_loop[:, None]
    outwards = np.einsum("ijk,ik->ij", offsets, _unit(on_loop - middle))
    distances = np.linalg.norm(offsets, axis=2)
    is_beside = (distances < _BESIDE * lane_width) & (outwards > _SAME_WAY * distances)
    is_opposed = _unit(np.diff(loop, axis=0)) @ ways.T < -_SAME_WAY
    oncoming = (is_beside & is_opposed).any(axis=1).mean()
    return bool(np.count_nonzero(across) > _MOST_ACROSS or oncoming > _MOST_ONCOMING)


def _cross_squarely(one: Floats, other: Floats) -> bool:
    ways = _unit(np.array([one[-1] - one[0], other[-1] - other[0]]))
    is_square = abs(ways[0] @ ways[1]) < _ACROSS
    return bool(is_square and shapely.linestrings(one).crosses(shapely.linestrings(other)))


def _circles(line: Floats, side: float) -> bool:
    """Whether a line, measured from a ring's middle, goes around it."""
    (x, y), (dx, dy) = _unit(line[1:] + line[:-1]).T, _unit(np.diff(line, axis=0)).T
    return bool(np.mean(side * (x * dy - y * dx)) > _SAME_WAY)


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-9)[:, None])
