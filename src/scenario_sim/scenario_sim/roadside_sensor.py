"""What a roadside sensor makes of the objects and the vehicles."""

import math
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely

from intersection_core.objects import ObjectKind, TrackedObject
from intersection_scenarios import Scenario, Sensing
from scenario_sim.road_users import RoadUser
from scenario_sim.world import World

_WILDEST = 1e3  # m/s


class Report(NamedTuple):
    time: float
    objects: list[TrackedObject]


class RoadsideSensor:
    """The report of time 0 misses nothing and is there at once, so that a run can start."""

    def __init__(self, scenario: Scenario, sensing: Sensing) -> None:
        self._sensing = sensing
        self._outages = [fault for fault in scenario.faults if fault.kind == "sensor_outage"]
        self._random = np.random.default_rng([scenario.seed, 6])
        self._area = shapely.make_valid(shapely.Polygon(sensing.area)) if sensing.area else None
        self._names: dict[tuple[bool, str], str] = {}
        self._numbers = count(1)
        self._in_flight: list[tuple[float, Report]] = []
        self._first: Report | None = None
        self.seen: frozenset[str] = frozenset()
        """The objects in the newest report that was sent."""
        self.arrived: list[Report] = []
        """The reports that reach the planner in this step."""

    def look(self, world: World, users: list[RoadUser]) -> None:
        now, sensing = world.time, self._sensing
        truths = [(True, _of_object(user)) for user in users]
        if sensing.sees_vehicles:
            truths += [
                (False, _of_vehicle(world, k)) for k in np.flatnonzero(world.on_road).tolist()
            ]
        self._names = {
            (is_object, true.id): self._names.get((is_object, true.id))
            or (true.id if is_object else f"track {next(self._numbers)}")
            for is_object, true in truths
        }
        sighted = [(is_object, true) for is_object, true in truths if self._sights(true, now)]
        self.seen = frozenset()
        if not any(fault.active(now) for fault in self._outages):
            self.seen = frozenset(true.id for is_object, true in sighted if is_object)
            report = Report(now, [self._measured(*each) for each in sighted])
            delay = sensing.delay + sensing.jitter * self._random.random()
            heappush(self._in_flight, (now + delay * (now > 0), report))
            self._first = self._first or report
        self.arrived = []
        while self._in_flight and self._in_flight[0][0] <= now + 1e-9:
            self.arrived.append(heappop(self._in_flight)[1])
        if self._first and not self._first.time and 0 < now <= sensing.delay:
            # It was running before time 0, when all was as it is then.
            self.arrived.append(self._first)

    def _sights(self, true: TrackedObject, now: float) -> bool:
        if self._area and not shapely.intersects_xy(self._area, true.x, true.y):
            return False
        return not (now and self._random.random() < self._sensing.dropouts)

    def _measured(self, is_object: bool, true: TrackedObject) -> TrackedObject:
        sensing, random = self._sensing, self._random
        if random.random() < sensing.id_changes:
            self._names[is_object, true.id] = f"track {next(self._numbers)}"
        spread = sensing.noise, sensing.noise, sensing.speed_noise, sensing.speed_noise
        x, y, vx, vy = random.normal((true.x, true.y, true.vx, true.vy), spread).tolist()
        if random.random() < sensing.absurd_speeds:
            speed, way = _WILDEST ** random.random(), random.uniform(0, math.tau)
            vx, vy = speed * math.cos(way), speed * math.sin(way)
        name = self._names[is_object, true.id]
        return true._replace(id=name, x=x, y=y, vx=vx, vy=vy, position_noise=sensing.noise)


def _of_object(user: RoadUser) -> TrackedObject:
    script = user.script
    size = script.radius, script.length, script.width
    return TrackedObject(script.id, script.kind, *user.pose, *user.velocity, *size)


def _of_vehicle(world: World, k: int) -> TrackedObject:
    trip, (x, y, yaw, speed, _) = world.trips[k], world.states[k].tolist()
    spec, cos, sin = trip.spec, math.cos(yaw), math.sin(yaw)
    ahead = spec.length / 2 - spec.rear_overhang
    pose, size = (x + ahead * cos, y + ahead * sin, yaw), (0.0, spec.length, spec.width)
    return TrackedObject(trip.id, ObjectKind.VEHICLE, *pose, speed * cos, speed * sin, *size)
