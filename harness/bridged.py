"""CommonRoad's cars cross a junction together, through real bridges, trackers and a planner.

What they drove is measured with Shapely, against the points that they were given.
"""

import json
import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from harness.commonroad import CARS, CommonRoadCar, figures
from intersection_core import Phase
from intersection_planner import Coordinator, PlannerSettings
from nmpc_tracker import Tracker
from nmpc_tracker.bridge import Bridge, BridgeSettings

STEER_LAG, STEER_DELAY = 0.27, 0.24
"""Autoware's default steering model."""
MARGIN = 0.3
_TICK, _TICKS_A_PERIOD, _PATIENCE = 0.02, 5, 90.0
_ARM, _LANE = 110.0, 1.75


def way(arm, radius):
    """From one of four arms: straight on at a radius of 0, and to the right at a negative one."""
    points = np.array([-_ARM, _ARM]) - 1j * _LANE
    if radius:
        side, corner = np.sign(radius), np.sign(radius) * _LANE - 1j * _LANE
        turned = np.exp(1j * side * np.linspace(0, np.pi / 2, 60))
        arc = corner - abs(radius) + 1j * radius * (1 - turned)
        points = np.array([points[0], *arc, corner + 1j * side * _ARM])
    points = points * 1j**arm
    return np.column_stack([points.real, points.imag])


JUNCTIONS = {
    "town": (way(0, 0), way(1, 14), way(2, -9)),
    "wide": (way(0, 25), way(2, 0), way(1, -20)),
    "sweeping": (way(1, -45), way(0, 75), way(2, 0)),
}


class Drive(NamedTuple):
    arrival: float
    """Seconds; inf if it never arrived."""
    top_speed: float
    off_path: float
    """The furthest that the rear axle was from the given points' line."""
    stray: float
    """The furthest that the middle of a bumper was to the side of where its curve puts it."""
    least_gap: float


class _Vehicle:
    def __init__(self, name, points, declared, seed):
        lag, delay = declared * STEER_LAG, declared * STEER_DELAY
        self.settings = BridgeSettings(
            path=json.dumps(points.tolist()), steer_lag=lag, steer_delay=delay, **figures(name)
        )
        self.trip = self.settings.trip(name)
        self.car = CommonRoadCar(name, self.trip.path.pose(0.0), STEER_LAG, STEER_DELAY, seed)
        self.bridge, self.tracker = Bridge(self.settings), Tracker(self.trip)
        self.bridge.follow(self.trip)
        self.log, self.arrival = [], math.inf

    def tick(self, time, planner, tracked):
        if state := self.bridge.receive_odometry(self.car.odometry(time), time):
            control, status = self.tracker.step(state)
            if tracked:
                self.bridge.receive_control(control)
            planner.receive_state(self.trip.id, state)
            planner.receive_status(self.trip.id, status)
            self.log.append((*self.car.pose, self.car.speed))
            if status.phase == Phase.ARRIVED:
                self.arrival = min(self.arrival, time)
        self.car.command(*self.bridge.command(time)[:2])
        self.car.drive(_TICK)

    def places(self, ahead, left):
        x, y, yaw, _ = np.array(self.log).T
        places = x + 1j * y + complex(ahead, left) * np.exp(1j * yaw)
        return np.column_stack([places.real, places.imag])

    def bodies(self):
        rear, half = -self.settings.rear_overhang, self.settings.width / 2
        front = self.settings.length + rear
        corners = (rear, -half), (front, -half), (front, half), (rear, half)
        return shapely.polygons(np.stack([self.places(*each) for each in corners], axis=1))

    def stray(self):
        curve, axle = shapely.LineString(self.trip.path.points), self.places(0, 0)
        along = shapely.line_locate_point(curve, shapely.points(axle)).clip(0.2, curve.length - 0.2)
        behind, on, ahead = (
            shapely.get_coordinates(shapely.line_interpolate_point(curve, along + step)) @ [1, 1j]
            for step in (-0.2, 0.0, 0.2)
        )
        heading, rear = (ahead - behind) / abs(ahead - behind), -self.settings.rear_overhang
        ends = (self.places(end, 0) @ [1, 1j] for end in (rear, rear + self.settings.length))
        return max(abs(((end - on) / heading).imag).max() for end in ends)


def cross(ways, declared=1.0, seed=0, tracked=lambda time: True):
    """Each car's drive. The bridges are told the share `declared` of the true lag and delay.

    While `tracked` is false, no control reaches them.
    """
    vehicles = [
        _Vehicle(name, points, declared, seed) for name, points in zip(CARS, ways, strict=True)
    ]
    planner = Coordinator(PlannerSettings(margin=MARGIN), vehicle_count=len(vehicles))
    for vehicle in vehicles:
        planner.add_trip(vehicle.trip)
    for tick in range(round(_PATIENCE / _TICK)):
        for vehicle in vehicles:
            vehicle.tick(tick * _TICK, planner, tracked(tick * _TICK))
        if tick % _TICKS_A_PERIOD == 0:
            clearances = planner.step()
            for vehicle in vehicles:
                vehicle.tracker.receive_clearance(clearances[vehicle.trip.id])
                if planner.plan:
                    vehicle.tracker.receive_plan(planner.plan)
        if max(vehicle.arrival for vehicle in vehicles) < math.inf:
            break
    gaps = {
        pair: shapely.distance(pair[0].bodies(), pair[1].bodies()).min()
        for pair in combinations(vehicles, 2)
    }
    return {
        vehicle.trip.id: Drive(
            vehicle.arrival,
            max(row[3] for row in vehicle.log),
            shapely.distance(
                shapely.LineString(vehicle.trip.points), shapely.points(vehicle.places(0, 0))
            ).max(),
            vehicle.stray(),
            min(gap for pair, gap in gaps.items() if vehicle in pair),
        )
        for vehicle in vehicles
    }
