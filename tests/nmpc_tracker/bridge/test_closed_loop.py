"""Planner, trackers and bridges in one process, on the tests' own cars and a stepped clock."""

import numpy as np
import pytest

from intersection_planner import Coordinator
from nmpc_tracker import Tracker
from nmpc_tracker.bridge import Bridge, Odometry
from tests.nmpc_tracker.bridge.track import SIZES, Track, car_for, varied_file

TICK = 0.02
TODAY = 1.8e9


class Vehicle:
    def __init__(self, name, settings, clock_offset, **changes):
        self.settings, self.clock_offset = settings, clock_offset
        self.car, self.trip = car_for(settings, **changes), settings.trip(name)
        self.bridge, self.tracker = Bridge(settings), Tracker(self.trip)
        self.bridge.follow(self.trip)
        self.control, self.log = None, []

    def tick(self, time, coordinator, heard):
        now, car = TODAY + time + self.clock_offset, self.car
        if self.control and heard:
            self.bridge.receive_control(self.control)
        self.control = None
        self.bridge.sensors.receive_joints(now, dict.fromkeys(self.settings.joint_names, car.steer))
        if state := self.bridge.receive_odometry(Odometry(now, *car.odometry()), now):
            self.control, status = self.tracker.step(state)
            coordinator.receive_state(self.trip.id, state)
            coordinator.receive_status(self.trip.id, status)
        command = self.bridge.command(now)
        if self.settings.drive == "twist":
            car.command_twist(command.speed, command.yaw_rate)
        else:
            car.command(command.speed, command.steer)
        car.drive(TICK)
        self.log.append((time, car.x, car.y, car.yaw, car.speed))


def drive(track, clock_offsets=(0, 0, 0), heard=lambda time: True, **changes):
    vehicles = {
        name: Vehicle(name, settings, offset, **changes)
        for (name, settings), offset in zip(track.cars.items(), clock_offsets, strict=True)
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


def test_cars_keep_to_their_paths_when_controls_come_and_go(track):
    track.check(drive(track, heard=lambda time: time % 2.3 < 1.5))


def test_cars_arrive_with_clocks_half_a_second_apart(track):
    track.check(drive(track, clock_offsets=(-0.25, 0.25, 0)))


def test_cars_arrive_with_clocks_an_hour_apart(track):
    track.check(drive(track, clock_offsets=(-3600, 4, 0)))


def test_the_same_cars_collide_without_a_planner(track):
    """So the crossing is a real one, and the judge can fail."""
    logs = {}
    for name, settings in track.cars.items():
        path = settings.trip(name).path
        along = np.linspace(0, path.length, 100)
        logs[name] = np.column_stack([along / settings.max_speed, path.poses(along), along * 0])
    assert track.least_gap(logs) == 0
