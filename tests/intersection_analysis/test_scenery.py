"""Zones and roads, against shapes that can be worked out on paper."""

import numpy as np
import pytest
import shapely

from intersection_analysis import scenery
from intersection_core import Trip
from intersection_planner import plan_trips
from tests.graph_tools import require_ros

EAST = [[-40, 0], [60, 0]]


def zones(*trips):
    return scenery.zones_of(plan_trips(trips).plan.passing_order, trips)


def test_a_crossing_is_the_square_that_both_bodies_cover():
    (zone,) = zones(Trip("a", EAST), Trip("b", [[0, -40], [0, 40]]))
    square = shapely.box(-0.9, -0.9, 0.9, 0.9)
    assert shapely.Polygon(zone.outline).symmetric_difference(square).area < 1e-6
    assert [zone.occupied({"a": along, "b": 0.0}) for along in (30, 40, 50)] == [False, True, False]


def test_following_has_no_zone():
    assert zones(Trip("a", EAST, start=20.0, leaves=True), Trip("b", EAST, leaves=True)) == []


def test_a_merge_is_drawn_only_where_the_paths_join():
    ramp = [[-40, -20], [0, 0], [60, 0]]
    (zone,) = zones(Trip("a", EAST, leaves=True), Trip("b", ramp, leaves=True))
    assert -10 < zone.outline[:, 0].min() < zone.outline[:, 0].max() < 6


def test_the_mesh_of_a_road_keeps_its_island():
    require_ros()
    from intersection_analysis.rviz.shapes import mesh

    block = shapely.box(0, 0, 40, 30).difference(shapely.box(4, 4, 36, 26))
    triangles = shapely.polygons(mesh(block, 3.6))
    assert np.sum(shapely.area(triangles)) == pytest.approx(block.area)
    assert shapely.union_all(triangles).symmetric_difference(block).area < 1e-6
