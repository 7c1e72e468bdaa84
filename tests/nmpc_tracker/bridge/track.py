"""Cars for a parameter file, and a judge of what they drove that uses only Shapely."""

import itertools
import json
import math
import time
from dataclasses import asdict

import numpy as np
import yaml
from shapely import LineString, Point, affinity, box

from harness import ROOT
from intersection_core.launching.process import Process
from intersection_planner import PlannerSettings
from nmpc_tracker.bridge.parameter_file import ParameterFile
from tests.nmpc_tracker.bridge.car import SERVO_LAG, Car

SIZES = ("full_size_cars", "small_cars")


def varied_file(size, folder):
    """A shipped file in which each car has another kind of driver."""
    tree = yaml.safe_load((ROOT / "config" / f"{size}.yaml").read_text())
    wheelbase = tree["/**/bridge"]["ros__parameters"]["wheelbase"]
    tree["/car_1/bridge"]["ros__parameters"] |= {
        "steering": "joints",
        "steering_joints": "left_kingpin, right_kingpin",
    }
    tree["/car_2/bridge"]["ros__parameters"] |= {"drive": "twist", "steering": "command"}
    tree["/car_3/bridge"]["ros__parameters"] |= {
        "pose_x": 0.8 * wheelbase,
        "pose_y": -0.2 * wheelbase,
        "pose_yaw_deg": 90.0,
    }
    file = folder / "fleet.yaml"
    file.write_text(yaml.safe_dump(tree, sort_keys=False))
    return file


def car_for(settings, **changes):
    (x, y), (next_x, next_y) = json.loads(settings.path)[:2]
    figures = {
        "x": x,
        "y": y,
        "yaw": math.atan2(next_y - y, next_x - x),
        "wheelbase": settings.spec.wheelbase,
        "lag": settings.actuator_lag,
        "max_accel": settings.max_accel,
        "max_decel": settings.max_decel,
        "max_steer_rate": settings.spec.max_steer_rate,
        "servo_lag": settings.steer_lag or SERVO_LAG,
        "servo_delay": settings.steer_delay,
        "least_speed": settings.least_speed,
        "noise": (settings.position_noise, settings.yaw_noise, settings.speed_noise),
        "sensor": (settings.pose_x, settings.pose_y, math.radians(settings.pose_yaw_deg)),
    }
    return Car(**figures | changes)


class Track:
    """A log has rows of time, x, y, yaw and speed."""

    def __init__(self, file):
        parameters = ParameterFile(file)
        self.folder = file.parent
        self.planning = parameters.settings(PlannerSettings, "planner")
        self.cars = {name: parameters.bridge(name) for name in parameters.vehicles}

    def driver(self, name, clock_offset=0.0):
        settings = self.cars[name]
        options = {
            "car": asdict(car_for(settings)),
            "log": str(self.folder / f"{name}.log"),
            "drive": settings.drive,
            "joints": settings.joint_names,
            "clock_offset": clock_offset,
        }
        return Process(
            package="tests",
            executable="driver",
            module="tests.nmpc_tracker.bridge.driver",
            namespace=name,
            arguments=(json.dumps(options),),
        )

    @staticmethod
    def pause():
        """Reading the logs more often would take time from the cars."""
        time.sleep(0.5)

    def log(self, name):
        file = self.folder / f"{name}.log"
        lines = file.read_text().split("\n")[:-1] if file.exists() else []
        return np.array([line.split() for line in lines], dtype=float).reshape(-1, 5)

    def logs(self):
        return {name: self.log(name) for name in self.cars}

    def has_arrived(self, name, log):
        car = self.cars[name]
        goal = json.loads(car.path)[-1]
        # The tracker stops short by up to its tolerance and twice the allowance for noise.
        near = 0.05 + car.spec.least_step + 10 * car.position_noise
        return len(log) > 0 and log[-1, 4] < 0.01 and math.dist(log[-1, 1:3], goal) <= near

    def all_arrived(self, logs=None):
        return all(self.has_arrived(*entry) for entry in (logs or self.logs()).items())

    def check(self, logs=None):
        """Everybody has arrived, within the margin and the speed limit, and nobody touched."""
        logs = logs or self.logs()
        for name, log in logs.items():
            assert self.has_arrived(name, log), name
            assert self.furthest_from_path(name, log) < self.planning.margin, name
            assert log[:, 4].max() <= self.cars[name].max_speed, name
        assert self.least_gap(logs) > 0

    def furthest_from_path(self, name, log):
        curve = LineString(self.cars[name].trip(name).path.points)
        return max(curve.distance(Point(place)) for place in log[:, 1:3])

    def least_gap(self, logs):
        times = np.concatenate([log[:, 0] for log in logs.values()])
        times = np.arange(times.min(), times.max(), 0.04)
        bodies = [self._bodies(self.cars[name], log, times) for name, log in logs.items()]
        return min(
            one.distance(other)
            for ones, others in itertools.combinations(bodies, 2)
            for one, other in zip(ones, others, strict=True)
        )

    @staticmethod
    def _bodies(car, log, times):
        rear, half = car.rear_overhang, car.width / 2
        outline = box(-rear, -half, car.length - rear, half)
        poses = zip(*(np.interp(times, log[:, 0], log[:, k]) for k in (1, 2, 3)), strict=True)
        return [
            affinity.translate(affinity.rotate(outline, yaw, (0, 0), use_radians=True), x, y)
            for x, y, yaw in poses
        ]
