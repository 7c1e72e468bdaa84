"""Planner, trackers and bridges in one process, on the tests' own cars and a stepped clock."""

import json
import math
from collections import deque
from dataclasses import replace

import numpy as np
import pytest

from intersection_core import VehicleState
from intersection_planner import Coordinator
from nmpc_tracker import Tracker
from nmpc_tracker.bridge import Bridge, Odometry, Transform
from nmpc_tracker.bridge.path_intake import PathIntake
from tests.nmpc_tracker.bridge.navigation import bend, grid_path, odometry_in, quaternion
from tests.nmpc_tracker.bridge.track import ROOT, SIZES, Track, car_for, varied_file

TICK = 0.02
TODAY = 1.8e9


class Vehicle:
    def __init__(self, name, settings, clock_offset, **changes):
        self.settings, self.clock_offset = settings, clock_offset
        self.car, self.trip = car_for(settings, **changes), settings.trip(name)
        self.bridge, self.tracker = Bridge(settings), Tracker(self.trip)
        self.bridge.follow(self.trip)
        self.control, self.log, self.readings = None, [], deque()

    def measure(self, now, _coordinator):
        return Odometry(now, *self.car.odometry())

    def tick(self, time, coordinator, heard):
        now, car = TODAY + time + self.clock_offset, self.car
        if self.control and heard:
            self.bridge.receive_control(self.control)
        self.control = None
        self.bridge.sensors.receive_joints(now, dict.fromkeys(self.settings.joint_names, car.steer))
        self.readings.append(self.measure(now, coordinator))
        due = self.readings[0].time + self.settings.odometry_age <= now + TICK / 2
        if due and (state := self.bridge.receive_odometry(self.readings.popleft(), now)):
            self.control, status = self.tracker.step(state)
            self.bridge.receive_status(status, now)
            coordinator.receive_state(self.trip.id, state)
            coordinator.receive_status(self.trip.id, status)
        command = self.bridge.command(now)
        if self.settings.takes_twists:
            car.command_twist(command.speed, command.yaw_rate)
        else:
            car.command(command.speed, command.steer)
        car.drive(TICK)
        self.log.append((time, car.x, car.y, car.yaw, car.speed))


class NavigatedVehicle(Vehicle):
    """Its localiser corrects it every second, and its path comes on a grid twice a second."""

    def __init__(self, name, settings, clock_offset, cell, first_route=None):
        super().__init__(name, settings, clock_offset)
        self.cell, self.route, self.first_route = cell, self.trip.points, first_route
        self.intake = PathIntake(name, settings, self.bridge.sensors.transforms)
        self.trip = self.replan(TODAY)
        self.tracker = Tracker(self.trip)

    def replan(self, now):
        early = self.first_route is not None and now < TODAY + 3
        car, route = self.car, self.first_route if early else self.route
        self.intake.receive("map", grid_path(route, (car.x, car.y), self.cell))
        return self.intake.proposal(now, VehicleState(now, car.x, car.y, car.yaw, 0.0, 0.0))

    def measure(self, now, coordinator):
        if len(self.log) % 25 == 0 and (trip := self.replan(now)):
            self.tracker.propose(trip)
            coordinator.add_trip(trip)
        wrong = self.settings.position_noise * (-1) ** round(now)
        placed = Transform(now + 1, "map", "odom", (3 + wrong, 4 + wrong, 0), quaternion(2.0))
        self.bridge.sensors.transforms.receive(placed, now)
        return Odometry(now, *odometry_in((3, 4, 2.0), *self.car.odometry()), "odom")


def drive(track, clock_offsets=(0, 0, 0), heard=lambda time: True, kind=Vehicle, **changes):
    vehicles = {
        name: kind(name, settings, offset, **changes)
        for (name, settings), offset in zip(track.cars.items(), clock_offsets, strict=False)
    }
    coordinator = Coordinator(track.planning, vehicle_count=len(vehicles))
    for vehicle in vehicles.values():
        coordinator.add_trip(vehicle.trip)
    for tick in range(6000):
        for vehicle in vehicles.values():
            vehicle.tick(tick * TICK, coordinator, heard(tick * TICK))
        if tick % 5 == 0:
            for name, clearance in coordinator.step().items():
                vehicles[name].tracker.receive_clearance(clearance)
                if coordinator.plan:
                    vehicles[name].tracker.receive_plan(coordinator.plan)
            if track.all_arrived({name: np.array(v.log[-1:]) for name, v in vehicles.items()}):
                break
    return {name: np.array(vehicle.log) for name, vehicle in vehicles.items()}


@pytest.fixture(params=SIZES)
def track(request, tmp_path):
    return Track(varied_file(request.param, tmp_path))


def test_cars_arrive(track):
    track.check(drive(track))


def test_a_speed_loop_quicker_than_declared_does_no_harm(track):
    track.check(drive(track, lag=0.03))


def test_a_speed_loop_that_settles_low_costs_no_more_than_that(track):
    sound, weak = (drive(track, lag=0.05, gain=gain) for gain in (1.0, 0.9))
    track.check(weak)
    assert weak["car_1"][:, 4].max() > 0.89 * sound["car_1"][:, 4].max()


def test_a_dead_band_a_fifth_wider_than_declared_stalls_nobody(track):
    for name, car in track.cars.items():
        track.cars[name] = replace(car, least_speed=0.15)
    logs = drive(track, least_speed=0.18)
    assert all(
        math.dist(log[-1, 1:3], track.cars[name].trip(name).points[-1]) < 0.3
        for name, log in logs.items()
    )


def test_cars_keep_to_their_paths_when_controls_come_and_go(track):
    track.check(drive(track, heard=lambda time: time % 2.3 < 1.5))


def test_cars_arrive_with_clocks_half_a_second_apart(track):
    track.check(drive(track, clock_offsets=(-0.25, 0.25, 0)))


def test_cars_arrive_with_clocks_an_hour_apart(track):
    track.check(drive(track, clock_offsets=(-3600, 4, 0)))


def test_cars_that_wait_outside_are_let_in(track):
    track.cars = {name: replace(car, outside=True) for name, car in track.cars.items()}
    track.check(drive(track))


@pytest.mark.parametrize("name", ["f1tenth", "turtlebot3", "carla"])
def test_vehicles_with_the_shipped_figures_arrive(name):
    track = Track(ROOT / "config" / f"{name}.yaml")
    track.check(drive(track))


@pytest.mark.parametrize("turns_off", [False, True])
@pytest.mark.parametrize(
    ("name", "size", "cell"),
    [
        ("turtlebot3", (1.5, 0.5), 0.05),
        ("small_cars", (6.0, 1.5), 0.05),
        ("full_size_cars", (40.0, 10.0), 0.5),
    ],
)
def test_a_navigation_stack_costs_no_time_even_if_it_changes_the_route(name, size, cell, turns_off):
    track, route = Track(ROOT / "config" / f"{name}.yaml"), bend(*size)
    vehicle, settings = next(iter(track.cars.items()))
    track.cars = {vehicle: replace(settings, path=json.dumps(route.tolist()))}
    first_route = np.array([route[0], -route[0]]) if turns_off else None
    sound = drive(track)[vehicle]
    log = drive(track, kind=NavigatedVehicle, cell=cell, first_route=first_route)[vehicle]
    assert track.has_arrived(vehicle, log)
    assert log[-1, 0] < 1.05 * sound[-1, 0]


def test_the_same_cars_collide_without_a_planner(track):
    """So the crossing is a real one, and the judge can fail."""
    logs = {}
    for name, settings in track.cars.items():
        path = settings.trip(name).path
        along = np.linspace(0, path.length, 100)
        logs[name] = np.column_stack([along / settings.max_speed, path.poses(along), along * 0])
    assert track.least_gap(logs) == 0
