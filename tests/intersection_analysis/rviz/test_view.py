import math

import numpy as np
import pytest
import shapely
import yaml

from harness import ROOT
from intersection_analysis import scenery
from intersection_analysis.rviz.view import own_layout, view_of
from intersection_core import Trip
from intersection_scenarios import load_scenario, shipped_names

SHIPPED = ROOT / "config" / "intersection.rviz"


@pytest.mark.parametrize("name", shipped_names())
def test_the_camera_has_every_arm_in_view(name, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    trips = load_scenario(name).trips
    view = view_of(trips)
    layout = yaml.safe_load(own_layout(SHIPPED, view).read_text())
    camera = layout["Visualization Manager"]["Views"]["Current"]
    points = np.vstack([trip.path.points for trip in trips]) - view.middle
    depth = camera["Distance"] + points[:, 1] * math.cos(camera["Pitch"])
    # RViz's camera sees 45 degrees from top to bottom.
    assert (np.abs(points).max(axis=1) / depth).max() < math.tan(math.pi / 8)


@pytest.mark.parametrize("name", ["twenty_vehicles", "city_twenty", "rush_hour"])
def test_the_junction_is_in_the_middle_of_a_road_without_holes(name):
    trips = load_scenario(name).trips
    assert view_of(trips).middle == pytest.approx((0, 0), abs=2.0)
    assert len(scenery.rings(scenery.road_surface(trips, ()))) == 1


def test_the_middle_is_the_crossing_however_uneven_the_arms():
    ways = [[[-150, 0], [20, 0]], [[0, -20], [0, 90]]]
    trips = [Trip(str(k), np.add(way, (5e5, 5e6))) for k, way in enumerate(ways)]
    assert view_of(trips).middle == pytest.approx((5e5, 5e6), abs=2.0)


def test_a_roundabout_keeps_its_island():
    ring = shapely.Point(0, 0).buffer(12) - shapely.Point(0, 0).buffer(7)
    assert len(scenery.rings(scenery.joined([ring], 1.8))) == 2


def test_what_rviz_saves_stays_with_the_user(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    shipped, view = SHIPPED.read_bytes(), view_of(load_scenario("six_vehicles").trips)
    file = own_layout(SHIPPED, view)
    assert file.resolve().is_relative_to(tmp_path)
    file.write_text("Panels: []\n")
    assert own_layout(SHIPPED, view).read_text() == "Panels: []\n"
    assert SHIPPED.read_bytes() == shipped
