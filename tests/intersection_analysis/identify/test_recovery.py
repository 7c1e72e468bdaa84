"""From a bag of the manual's drive to the vehicle's figures, and on to its goal."""

import json
import math

import numpy as np
import pytest
import shapely
import yaml
from rosbags.rosbag2 import StoragePlugin

from intersection_core import Phase
from intersection_planner import Coordinator, PlannerSettings
from nmpc_tracker import Tracker
from nmpc_tracker.bridge import Bridge, Odometry
from nmpc_tracker.bridge.parameter_file import ParameterFile
from tests.intersection_analysis.identify import drivers
from tests.intersection_analysis.identify.recorded import (
    ACKERMANN,
    TWIST,
    bag_of,
    findings_of,
    identify,
)

pytestmark = pytest.mark.slow

NAMES = ("FULL_SIZE", "ONE_TENTH", "ROBOT", "COMMONROAD")
BAGS = {
    "FULL_SIZE": {"kind": ACKERMANN + "Stamped"},
    "ONE_TENTH": {"kind": ACKERMANN, "storage": StoragePlugin.SQLITE3, "definitions": False},
    "ROBOT": {"kind": TWIST, "storage": StoragePlugin.SQLITE3},
    "COMMONROAD": {"kind": ACKERMANN + "Stamped"},
}
CAR = {"length": 4.6, "width": 1.8, "rear_overhang": 0.9, "max_steer_deg": 34.0}
# What a tape measure gives; the bend's straights and radius; and the margin.
COURSES = {
    "FULL_SIZE": (CAR, 25, 15, 0.3),
    "ONE_TENTH": ({**CAR, "length": 0.5, "width": 0.28, "rear_overhang": 0.09}, 3, 1.5, 0.06),
    "ROBOT": ({"length": 0.3, "width": 0.3, "rear_overhang": 0.15}, 1, 0.7, 0.05),
    "COMMONROAD": (CAR, 25, 15, 0.3),
}
COURSES["ONE_TENTH"][0]["max_steer_deg"] = 24.0
TYRES_LAG = 8.0 / 215  # seconds, for the BMW at its top speed here


def true_figures(vehicle):
    names = ["actuator_lag", "max_accel", "max_decel", "least_speed", "driver_timeout"]
    names += ["steer_lag", "steer_delay", "odometry_age"]
    names += ["position_noise", "yaw_noise", "speed_noise"]
    names += ["wheelbase", "max_steer_rate"] if vehicle.wheelbase else ["max_yaw_rate"]
    figures = {name: getattr(vehicle, name) for name in names + ["pose_x"] * bool(vehicle.pose_x)}
    figures["steer_delay"] += TYRES_LAG * vehicle.tyres
    return figures


def check(figures, vehicle):
    assert figures == pytest.approx(true_figures(vehicle), rel=0.15)
    assert figures["max_decel"] <= vehicle.max_decel
    assert figures["actuator_lag"] >= vehicle.actuator_lag
    assert figures["least_speed"] >= vehicle.least_speed


@pytest.fixture(scope="module", params=NAMES)
def measured(request, tmp_path_factory):
    vehicle = getattr(drivers, request.param)
    folder = tmp_path_factory.mktemp("bag")
    bag = bag_of(folder, drivers.manual_recording(vehicle), **BAGS[request.param])
    return request.param, vehicle, identify(bag, "--plot", folder / "fit.png"), folder


def test_the_manuals_drive_gives_every_figure(measured):
    _, vehicle, printed, folder = measured
    figures = printed.figures
    del figures["drive"]
    assert (printed.status, printed.missing) == (0, set())
    assert "WARNING" not in printed.text
    assert {type(value) for value in figures.values()} == {float}
    check(figures, vehicle)
    assert (folder / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", NAMES)
def test_other_noise_gives_the_same_figures(name, seed):
    vehicle = getattr(drivers, name)
    findings = findings_of(drivers.manual_recording(vehicle, seed), BAGS[name]["kind"])
    check({name: figure.value for name, figure in findings.figures.items()}, vehicle)


def test_the_vehicle_drives_on_what_was_printed(measured):
    name, vehicle, printed, folder = measured
    body, straight, radius, margin = COURSES[name]
    turn = np.linspace(0, np.pi / 2, 40)
    arc = radius * np.c_[np.sin(turn), 1 - np.cos(turn)]
    points = np.vstack([[-straight, 0], arc, [radius, radius + straight]])
    known = {"max_speed": vehicle.top_speed, "max_lateral_accel": 2.0, **body}
    known["path"] = json.dumps(points.tolist())
    fleet = folder / "fleet.yaml"
    fleet.write_text(yaml.safe_dump({"/car/bridge": {"ros__parameters": known}}) + printed.text)

    driver = drivers.Driver(vehicle, seed=5, place=(-straight, 0.0, 0.0))
    places = drive_to_goal(ParameterFile(fleet).bridge("car"), driver, margin)
    assert shapely.distance(shapely.LineString(points), shapely.points(places)).max() < margin
    assert math.dist(places[-1], points[-1]) < vehicle.top_speed / 3


def drive_to_goal(settings, driver, margin):
    """Returns where the rear axle was."""
    bridge, trip = Bridge(settings), settings.trip("car")
    tracker, planner = Tracker(trip), Coordinator(PlannerSettings(margin=margin), vehicle_count=1)
    bridge.follow(trip)
    planner.add_trip(trip)
    places = []
    for tick in range(round(40 / drivers.STEP)):
        if reading := driver.advance():
            time, x, y, yaw, *rates = reading
            orientation = math.cos(yaw / 2), 0.0, 0.0, math.sin(yaw / 2)
            odometry = Odometry(time, x, y, orientation, *rates)
            if state := bridge.receive_odometry(odometry, driver.time):
                planner.receive_state("car", state)
                clearance = planner.step()["car"]
                if planner.plan:
                    tracker.receive_plan(planner.plan)
                tracker.receive_clearance(clearance)
                control, status = tracker.step(state)
                bridge.receive_control(control)
                planner.receive_status("car", status)
                if status.phase == Phase.ARRIVED:
                    return places
        if tick % 10 == 0:
            command = bridge.command(driver.time)
            driver.command(
                command.speed, command.yaw_rate if settings.takes_twists else command.steer
            )
            places.append((driver.x, driver.y))
    pytest.fail(f"it did not arrive, and is at {places[-1]}: {status}")
