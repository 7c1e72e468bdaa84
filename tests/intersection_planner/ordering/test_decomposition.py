"""The paper's method against its published lengths, plain Python and brute force."""

import math
import os
from dataclasses import replace
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
import shapely

from harness import plain
from harness.plan_checks import assert_valid
from intersection_planner import plan_trips
from intersection_planner.conflicts import find_conflicts
from intersection_planner.ordering.decomposition import algorithms as decomposition
from intersection_planner.ordering.decomposition import incremental
from intersection_planner.ordering.decomposition.algorithms import search_2d
from intersection_planner.ordering.decomposition.joint import configuration_space
from intersection_planner.ordering.decomposition.permutations import count_distinct, distinct_orders
from intersection_planner.ordering.decomposition.scoring import score_incremental
from intersection_scenarios import load_scenario
from intersection_scenarios.generate import random_junction
from tests.intersection_planner.layouts import random_trips

ALGORITHMS = [
    (decomposition.incremental, plain.incremental),
    (decomposition.pairwise, plain.pairwise_rounds),
]


@pytest.mark.parametrize(
    ("name", "algorithm", "length", "lower_bound", "distinct"),
    [
        ("seven_vehicles", "incremental", 294.45, 291.07, 2520),
        ("seven_vehicles", "pairwise", 295.58, 291.07, 315),
        ("eight_vehicles", "incremental", 329.94, 326.14, 20160),
        ("eight_vehicles", "pairwise", 332.54, 326.14, 315),
    ],
)
def test_all_orders_give_the_papers_lengths(name, algorithm, length, lower_bound, distinct):
    scenario = load_scenario(name)
    solution = plan_trips(
        scenario.trips, replace(scenario.planner, algorithm=algorithm, orders="all")
    )
    assert solution.length == pytest.approx(length, rel=0.003)
    assert solution.lower_bound == pytest.approx(lower_bound, abs=0.03)
    assert solution.orders_tried == distinct
    conflicts = solution.order.conflicts
    assert_valid(conflicts, solution.waypoints + conflicts.start)


def shortest_by_brute_force(width, height, rectangles):
    """Dijkstra over all four corners of every rectangle, with Shapely's visibility."""
    boxes = shapely.union_all(shapely.box(*(rectangles + np.array([1, 1, -1, -1]) * 1e-7).T))
    corners = {(x, y) for r in rectangles.tolist() for x in r[::2] for y in r[1::2]}
    nodes = {(x, y) for x, y in corners if 0 <= x <= width and 0 <= y <= height}
    nodes |= {(0, 0), (width, height)}
    steps = [(a, b) for a, b in permutations(nodes, 2) if a[0] <= b[0] and a[1] <= b[1]]
    blocked = shapely.intersects(boxes, shapely.linestrings(steps))
    graph = nx.DiGraph()
    graph.add_node((0, 0))
    graph.add_weighted_edges_from(
        (a, b, math.dist(a, b)) for (a, b), hit in zip(steps, blocked, strict=True) if not hit
    )
    return nx.single_source_dijkstra_path_length(graph, (0, 0)).get((width, height)), boxes


@pytest.mark.parametrize("on_a_grid", [False, True])
def test_the_search_in_the_plane_is_optimal(on_a_grid):
    random, found = np.random.default_rng(1), 0
    for _ in range(300):
        low = random.uniform(-2, 17, (random.integers(1, 12), 2))
        rectangles = np.hstack([low, low + random.uniform(1, 7, low.shape)])
        # On a grid, rectangles touch each other and the border.
        rectangles = rectangles.round() if on_a_grid else rectangles
        shortest, boxes = shortest_by_brute_force(20, 16, rectangles)
        path = search_2d(20.0, 16.0, rectangles)
        if shortest is None:
            assert len(path) == 0
            continue
        found += 1
        assert path[[0, -1]].tolist() == [[0, 0], [20, 16]]
        assert (np.diff(path, axis=0) >= 0).all()
        assert not shapely.LineString(path).intersects(boxes)
        assert shapely.LineString(path).length == pytest.approx(shortest, abs=1e-6)
    assert 100 < found < 290


@pytest.mark.parametrize(("compiled", "oracle"), ALGORITHMS)
def test_each_order_matches_plain_python(compiled, oracle):
    random, outcomes = np.random.default_rng(2), set()
    groups = [random_trips(random, 5) for _ in range(12)]
    groups += [random_junction(seed, 6, lanes=1, at_goal="stop").trips for seed in range(3)]
    for trips in groups:
        conflicts = find_conflicts(trips, random_junction(0, 1).planner)
        space, problem = configuration_space(conflicts), plain.Problem(conflicts)
        for _ in range(4):
            order = random.permutation(len(trips))
            joint, expected = compiled(space, order), oracle(problem, order.tolist())
            outcomes.add(bool(expected))
            assert bool(len(joint.along)) == bool(expected)
            if expected:
                assert joint.along[-1] == pytest.approx(plain.length(expected), abs=1e-6)
                assert_valid(conflicts, joint.points[:, joint.members.argsort()])
    assert outcomes == {True, False}


def test_sharing_prefixes_changes_no_length():
    scenario = load_scenario("six_vehicles")
    space = configuration_space(find_conflicts(scenario.trips, scenario.planner))
    every = np.array(list(distinct_orders("incremental", 6)))
    singly = [incremental(space, order).along for order in every]
    lengths = [along[-1] if len(along) else math.inf for along in singly]
    assert score_incremental(space, every, np.ones(6))[:, 0].tolist() == lengths


def shape(algorithm, order):
    """What the algorithm joins with what, with no left or right."""
    groups = list(order)
    while len(groups) > 1:
        joins = 1 if algorithm == "incremental" else len(groups) // 2
        groups = [frozenset(groups[2 * k : 2 * k + 2]) for k in range(joins)] + groups[2 * joins :]
    return groups[0]


@pytest.mark.parametrize("algorithm", ["incremental", "pairwise"])
@pytest.mark.parametrize("vehicles", range(1, 8))
def test_distinct_orders_hold_each_tree_once(algorithm, vehicles):
    shapes = [shape(algorithm, order) for order in distinct_orders(algorithm, vehicles)]
    assert set(shapes) == {shape(algorithm, order) for order in permutations(range(vehicles))}
    assert len(shapes) == len(set(shapes)) == count_distinct(algorithm, vehicles)


@pytest.mark.parametrize("algorithm", ["incremental", "pairwise"])
def test_the_number_of_cores_changes_nothing(algorithm, monkeypatch):
    scenario = load_scenario("twenty_vehicles")
    settings = replace(scenario.planner, algorithm=algorithm, orders="230")
    solutions = []
    for cores in (1, 2, 7):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        solutions.append(plan_trips(scenario.trips, settings))
    assert {solution.orders_tried for solution in solutions} == {230}
    assert len({solution.waypoints.tobytes() for solution in solutions}) == 1
