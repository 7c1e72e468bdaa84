import math

import numpy as np
import pytest
import shapely

from intersection_core import InputError, Path, Trip, VehicleSpec, VehicleState
from intersection_core.progress import ProgressMeter
from intersection_core.segments import Arc, Line, trace_segments
from intersection_core.topics import is_namespace, namespace_for

CAR = VehicleSpec()


def distance_from(points, path):
    return shapely.distance(shapely.points(path.points), shapely.LineString(points)).max()


def test_a_straight_line_stays_exactly_where_it_is():
    path = Path.through([(1, 2), (31, 42)], CAR)
    assert path.length == pytest.approx(50, abs=1e-9)
    assert path.pose(25.0) == pytest.approx((16, 22, math.atan2(4, 3)), abs=1e-9)
    assert path.pose(55.0)[:2] == pytest.approx((34, 46), abs=1e-9)


@pytest.mark.parametrize("radius", [5.0, 12.0, 30.0])
def test_a_line_joined_to_an_arc_moves_by_at_most_a_decimetre(radius):
    points = trace_segments((0, 0), 0.0, [Line(40), Arc(radius, math.pi / 2), Line(40)])
    path = Path.through(points, CAR)
    assert distance_from(points, path) <= 0.1
    assert path.length == pytest.approx(80 + radius * math.pi / 2, abs=0.1)
    assert path.points[-1] == pytest.approx((40 + radius, 40 + radius), abs=1e-4)


def test_a_corner_is_rounded_to_what_the_vehicle_can_steer():
    points = [(0, 0), (30, 0), (30, 30)]
    path = Path.through(points, CAR)
    least_radius = CAR.wheelbase / math.tan(CAR.max_steer)
    assert np.abs(path.curvature).max() <= 1 / least_radius
    assert distance_from(points, path) <= least_radius


def test_repeated_points_and_large_coordinates_change_nothing():
    plain = Path.through([(0, 0), (20, 0), (40, 5)], CAR)
    shift = np.array([650_000.0, 5_400_000.0])
    odd = Path.through(np.array([(0, 0), (0, 0), (20, 0), (20, 0), (40, 5)]) + shift, CAR)
    np.testing.assert_allclose(odd.points - shift, plain.points, atol=1e-6)


@pytest.mark.parametrize(
    "points", [[(0, 0)], [(0, 0), (0, 0)], [(0, 0), (math.nan, 1)], "road", [(0, 0, 0), (1, 1, 1)]]
)
def test_unusable_points_name_the_vehicle(points):
    with pytest.raises(InputError, match="vehicle car_9"):
        Trip("car_9", points)


def test_progress_keeps_its_branch_where_a_path_crosses_itself():
    trip = Trip("loop", trace_segments((0, 0), 0.0, [Line(40), Arc(10, 1.5 * math.pi), Line(40)]))
    meter = ProgressMeter(trip)
    for step, progress in enumerate(np.arange(0, trip.goal, 0.5)):
        x, y, yaw = trip.path.pose(progress)
        state = VehicleState(
            0.1 * step, x - 0.2 * math.sin(yaw), y + 0.2 * math.cos(yaw), yaw, 5, 0
        )
        assert meter.measure(state)[:2] == pytest.approx((progress, 0.2), abs=0.01)


def test_progress_is_found_again_after_a_long_silence():
    trip = Trip("loop", trace_segments((0, 0), 0.0, [Line(40), Arc(10, 1.5 * math.pi), Line(40)]))
    meter = ProgressMeter(trip)
    meter.measure(VehicleState(0.0, *trip.path.pose(0.0), 0, 0))
    on_the_crossing = 40 + 15 * math.pi + 10
    fix = meter.measure(VehicleState(60.0, *trip.path.pose(on_the_crossing), 3, 0))
    assert fix.progress == pytest.approx(on_the_crossing, abs=0.01)


def test_every_id_gets_a_valid_namespace_of_its_own():
    ids = ["car_1", "car 1", "car-1", "007", "no", "a/b", "~x", "車", "a__b", "{node}"]
    namespaces = [namespace_for(name) for name in ids]
    assert namespaces[0] == "car_1"
    assert len(set(namespaces)) == len(ids)
    assert all(map(is_namespace, namespaces))
