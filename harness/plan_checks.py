"""What every plan must satisfy, and brute force to compare with. None of it uses the planner."""

import math
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import shapely

from intersection_core.vehicle import place
from intersection_planner.conflicts import Conflicts
from intersection_planner.conflicts.zones import spans_of, zones_in

ROUNDING = 1e-6


def assert_valid(conflicts, waypoints):
    """Monotone, from the starts to the goals, outside every rectangle, and the right one first."""
    np.testing.assert_allclose(waypoints[0], conflicts.start, atol=ROUNDING)
    np.testing.assert_allclose(waypoints[-1], conflicts.goal, atol=ROUNDING)
    assert (np.diff(waypoints, axis=0) >= -1e-12).all()
    far = conflicts.goal.max() + 1
    low, high = np.maximum(conflicts.enter, -far), np.minimum(conflicts.exit, far)
    # The follower of a forced leader may not get ahead either.
    low = np.where(conflicts.must_lead[conflicts.zone], -far, low)
    boxes = shapely.box(*(low + ROUNDING).T, *(high - ROUNDING).T)
    tracks = shapely.linestrings(waypoints[:, conflicts.pairs].transpose(1, 0, 2))
    assert not shapely.intersects(tracks, boxes).any()


def bodies(trip, progress, margin):
    grown = trip.spec.outline + margin * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    return shapely.polygons(place(grown, trip.path.poses(progress)))


def assert_bodies_apart(trips, waypoints, margin, step=0.2):
    """`waypoints` are progress along the paths. A vehicle that has left the map has no body."""
    along = np.concatenate([[0], np.cumsum(np.diff(waypoints, axis=0).max(axis=1))])
    samples = np.union1d(along, np.arange(0, along[-1], step))
    progress = [np.interp(samples, along, column) for column in waypoints.T]
    placed = [bodies(t, s, margin - 1e-5) for t, s in zip(trips, progress, strict=True)]
    present = [
        (s < t.goal - ROUNDING) | (not t.leaves) for t, s in zip(trips, progress, strict=True)
    ]
    for i, j in combinations(range(len(trips)), 2):
        touching = shapely.intersects(placed[i], placed[j]) & present[i] & present[j]
        assert not touching.any(), f"{trips[i].id} touches {trips[j].id}"


def makespan_and_total(waypoints, speeds):
    times = np.concatenate([[0], np.cumsum((np.diff(waypoints, axis=0) / speeds).max(axis=1))])
    return times[-1], times[(waypoints >= waypoints[-1] - ROUNDING).argmax(axis=0)].sum()


def leads_of(order):
    """(R, 2) marks the vehicle that goes first in each rectangle."""
    return order.firsts[order.conflicts.zone]


def made_conflicts(size, rows):
    """Vehicles that go from 0 to `size`. Each row is (i, j, enter_i, enter_j, exit_i, exit_j)."""
    table = np.array(sorted(rows), dtype=float).reshape(-1, 6)
    edges, pairs = np.hstack([table[:, 2:], table[:, 4:]]), table[:, :2].astype(np.int64)
    start = np.zeros(len(size))
    return Conflicts(
        vehicles=tuple(f"v{k}" for k in range(len(size))),
        start=start,
        goal=np.array(size, dtype=float),
        committed=start,
        kinds=np.arange(len(size)),
        yields=np.zeros(len(size), dtype=bool),
        zones=zones_in(edges, pairs, spans_of(np.arange(len(table)))),
        settled=np.zeros(pairs.shape, dtype=bool),
    ).remaining(start, start)


def random_conflicts(random, vehicles, zones, size=6, forced=0.25):
    """Rectangles on a grid, some of which hold a start or a goal."""
    rows = []
    for _ in range(zones):
        pair = np.sort(random.choice(vehicles, 2, replace=False))
        enter = random.integers(0, size - 1, 2).astype(float)
        exit = np.minimum(enter + random.integers(1, 4, 2), size)
        if random.random() < forced:
            edge, value = (enter, -math.inf) if random.random() < 0.5 else (exit, math.inf)
            edge[random.integers(2)] = value
        rows.append((*pair, *enter, *exit))
    return made_conflicts([size] * vehicles, rows)


def grid_has_path(conflicts):
    """Try every way to move one vehicle at a time by one metre."""
    count, goal = len(conflicts.goal), tuple(conflicts.goal.tolist())
    rows = list(
        zip(*(a.tolist() for a in (conflicts.pairs, conflicts.enter, conflicts.exit)), strict=True)
    )
    seen, frontier = set(), [(0,) * count]
    while frontier:
        here = frontier.pop()
        if here == goal:
            return True
        for k in range(count):
            halfway, there = ((*here[:k], here[k] + step, *here[k + 1 :]) for step in (0.5, 1))
            if there[k] > goal[k] or there in seen:
                continue
            if not any(
                low[0] < halfway[i] < high[0] and low[1] < halfway[j] < high[1]
                for (i, j), low, high in rows
            ):
                seen.add(there)
                frontier.append(there)
    return False


def brute_force_optima(conflicts, speeds):
    """The least makespan and the least total time over every choice of leaders."""
    sides = [[s for s in (0, 1) if not leads[1 - s]] for leads in conflicts.must_lead]
    arrivals = [_arrivals(conflicts, speeds, leaders) for leaders in product(*sides)]
    return min(map(max, arrivals)), min(map(sum, arrivals))


def _arrivals(conflicts, speeds, leaders):
    """Longest paths among events (vehicle, progress, whether it sets off from there)."""
    graph = nx.DiGraph()
    for row, pair in enumerate(conflicts.pairs):
        side = leaders[conflicts.zone[row]]
        leader, follower = pair[side], pair[1 - side]
        freed = (leader, conflicts.exit[row, side], False)
        graph.add_edge(freed, (follower, conflicts.enter[row, 1 - side], True), time=0.0)
    goals = [(k, goal, False) for k, goal in enumerate(conflicts.goal)]
    graph.add_nodes_from([*goals, *((k, start, False) for k, start in enumerate(conflicts.start))])
    events = sorted(graph)
    for before, after in pairwise(events):
        if before[0] == after[0]:
            graph.add_edge(before, after, time=(after[1] - before[1]) / speeds[before[0]])
    if not nx.is_directed_acyclic_graph(graph):
        return [math.inf]
    times = {}
    for event in nx.topological_sort(graph):
        earlier = graph.pred[event].items()
        times[event] = max((times[cause] + edge["time"] for cause, edge in earlier), default=0.0)
    return [times[goal] for goal in goals]
