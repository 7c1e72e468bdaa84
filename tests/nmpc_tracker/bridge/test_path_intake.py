import math
from dataclasses import replace

import numpy as np
import pytest
from shapely import LineString, Point, hausdorff_distance

from intersection_core import InputError, VehicleState
from nmpc_tracker.bridge.parameter_file import ParameterFile
from nmpc_tracker.bridge.path_intake import PathIntake
from nmpc_tracker.bridge.transforms import Transforms
from tests.nmpc_tracker.bridge.navigation import bend, grid_path, seen_from
from tests.nmpc_tracker.bridge.test_transforms import NOW, link
from tests.nmpc_tracker.bridge.track import ROOT


def first_of(name):
    file = ParameterFile(ROOT / "config" / f"{name}.yaml")
    return file.bridge(file.vehicles[0])


CAR = first_of("full_size_cars")
GRIDS = {
    "robot": (first_of("turtlebot3"), (2.0, 0.5), 0.05),
    "one tenth": (first_of("f1tenth"), (4.0, 1.5), 0.1),
    "car": (CAR, (30.0, 10.0), 0.5),
}


class Intake(PathIntake):
    def __init__(self, settings=CAR):
        self.transforms = Transforms(timeout=1.0)
        super().__init__("car", settings, self.transforms)

    def offer(self, points, frame="map", state=None):
        self.receive(frame, np.array(points, dtype=float))
        return self.proposal(NOW, state)


def seconds(trip):
    return (np.diff(trip.path.progress) / trip.speed_limits[1:]).sum()


@pytest.mark.parametrize("heading", [0.0, 0.04, 0.3, 0.77])
@pytest.mark.parametrize("kind", GRIDS)
def test_a_path_on_a_grid_is_as_quick_as_a_smooth_one_and_is_proposed_once(kind, heading):
    settings, size, cell = GRIDS[kind]
    route, intake = bend(*size, heading), Intake(settings)
    trip = intake.offer(grid_path(route, route[0], cell))
    assert hausdorff_distance(LineString(trip.path.points), LineString(route)) < cell
    assert seconds(trip) < 1.03 * seconds(settings.trip_along("car", route))
    for place in trip.path.poses(np.linspace(0, trip.goal, 40))[:, :2]:
        assert intake.offer(grid_path(route, place, cell)) is None
        assert not intake.refusal


@pytest.mark.parametrize("points", [bend(3.0, 10.0), [[0, 0], [20, 0], [40, 9], [60, 9]]])
def test_a_path_without_steps_stays_as_it_is(points):
    assert Intake().offer(points).points.tolist() == np.array(points).tolist()


@pytest.mark.parametrize(("yaw", "starts_there"), [(0.35, True), (1.5, False)])
def test_a_path_on_a_grid_starts_at_a_vehicle_that_faces_along_it(yaw, starts_there):
    route = bend(40.0, 10.0)
    state = VehicleState(NOW, *route[0], yaw, 0.0, 0.0)
    path = Intake().offer(grid_path(route, route[0], 0.5), state=state).path
    assert (LineString(path.points).distance(Point(route[0])) < 0.02) == starts_there
    assert (abs(path.yaw[0] - yaw) < 0.03) == starts_there


def test_a_vehicle_that_rounds_a_corner_is_still_on_its_path():
    corners, intake = [[0, 0], [30, 0], [30, 30], [60, 30]], Intake()
    curve = intake.offer(corners).path.points
    apex = max(curve[: len(curve) // 2], key=lambda at: LineString(corners).distance(Point(at)))
    assert LineString(corners).distance(Point(apex)) > CAR.width / 2
    assert intake.offer([apex, [30, 6], *corners[2:]]) is None


@pytest.mark.parametrize(
    "points",
    [
        [[10, 0], [59, 0]],
        [[10, 0], [70, 0]],
        [[-10, 0], [60, 0]],
        [[10, 0], [30, 0], [40, 1.5], [50, 0], [60, 0]],
        [[10, 2], [60, 0]],
    ],
)
def test_another_end_or_way_is_proposed(points):
    intake = Intake()
    intake.offer([[0, 0], [60, 0]])
    driven = LineString(intake.offer(points).path.points)
    assert math.dist(driven.coords[-1], points[-1]) < 1e-3
    assert max(driven.distance(Point(each)) for each in points) < 0.2
    assert intake.offer(points) is None


def test_the_tolerance_can_be_set():
    intake = Intake(replace(CAR, path_tolerance=2.0))
    intake.offer([[0, 0], [60, 0]])
    assert intake.offer([[10, 0], [40, 1.5], [60, 0]]) is None


def test_a_new_path_keeps_the_old_curve_under_the_vehicle_unless_metres_are_given():
    for settings, keeps in ((CAR, True), (replace(CAR, goal=20.0), False)):
        intake, route = Intake(settings), bend(40.0, 10.0)
        old = intake.offer(grid_path(route, route[0], 0.5))
        place = old.path.pose(10.0)[:2]
        new = intake.offer(grid_path(np.array([route[0], -route[0]]), place, 0.5))
        ahead = old.path.poses(np.linspace(10.0, 25.0))[:, :2]
        apart = max(LineString(new.path.points).distance(Point(each)) for each in ahead)
        assert (apart < 0.01) == keeps


def test_a_path_waits_for_the_transform_of_its_frame():
    intake, frame = Intake(), (5.0, 7.0, 1.0)
    assert intake.offer(seen_from(frame, [[0, 0], [60, 0]]), "/odom") is None
    assert "no transform leads from 'map' to 'odom'" in intake.refusal
    intake.transforms.receive(link(pose=frame), NOW)
    assert intake.proposal(NOW).points == pytest.approx(np.array([[0, 0], [60, 0]]))
    assert not intake.refusal


@pytest.mark.parametrize(
    ("points", "reason"),
    [
        ([], ""),
        ([[60, 0]], ""),
        ([[60.1, 0], [60, 0], [60, 0]], ""),
        ([[20, 0]], "only 0.00 m long"),
        ([[0, 0], [math.nan, 0]], "finite"),
        ([[0, 0], [1e7, 0]], "longer than"),
        ([[0, 9], [30, 9], [0, 9.5]], "too tight"),
    ],
)
def test_a_path_that_cannot_be_driven_leaves_the_trip_as_it_is(points, reason):
    intake = Intake()
    intake.offer([[0, 0], [60, 0]])
    assert intake.offer(points) is None
    assert reason in intake.refusal
    assert bool(intake.refusal) == bool(reason)
    assert intake.offer([[30, 0], [60, 0]]) is None
    assert not intake.refusal


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plan_topic": "/plan", "path": ""}, "this project's own"),
        ({"plan_topic": "route"}, "either path or plan_topic"),
        ({"tf_topics": "tf, t-f"}, "tf_topics 't-f' is not a valid topic"),
        ({"path_tolerance": 1e-6}, "path_tolerance must be"),
        ({"outside": True, "path": ""}, "outside needs a path"),
        ({"acceleration": "signed", "drive": "twist_unstamped"}, "needs an Ackermann drive"),
    ],
)
def test_settings_that_cannot_work_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        replace(CAR, **changes)
