"""People beside and across a busy junction, for tests and benchmarks."""

import math
from dataclasses import replace

import numpy as np
import shapely

from intersection_core import Crossing, ObjectKind
from intersection_scenarios import RoadObject, Scenario, Walkers

WALKING = 1.4  # m/s


def walker(id, begin, points):
    points = np.asarray(points, dtype=float)
    along = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    track = np.column_stack([begin + along / WALKING, points])
    return RoadObject(id, ObjectKind.PEDESTRIAN, track)


def driven_ground(scenario: Scenario, grown: float):
    """The roads run on beyond the ends of the paths."""
    paths = {trip.path: None for trip in scenario.trips}
    lines = (path.poses(np.arange(-300, path.length + 300, 0.5))[:, :2] for path in paths)
    return shapely.union_all([shapely.LineString(line).buffer(grown) for line in lines])


def with_strollers(scenario: Scenario, apart: float, duration: float, spacing: float = 25.0):
    """People go either way along every pavement and round the corners, `apart` metres from the
    middle of the nearest lane, one for every `spacing` metres."""
    ground = driven_ground(scenario, apart).buffer(3).buffer(-3)
    furthest = max(np.hypot(*trip.path.points.T).max() for trip in scenario.trips)
    around = shapely.Point(0, 0).buffer(furthest)
    pavements = shapely.line_merge(ground.exterior.intersection(around))
    random, people = np.random.default_rng(scenario.seed), []
    for pavement in shapely.get_parts(pavements):
        points = shapely.get_coordinates(pavement.simplify(0.02))
        takes = pavement.length / WALKING
        for begin in np.arange(-takes + 1, duration, spacing / WALKING):
            way = points[:: random.choice([-1, 1])]
            people.append(walker(f"stroller {len(people)}", begin, way))
    return replace(scenario, objects=tuple(people))


def with_jaywalkers(scenario: Scenario, duration: float, line=None, every: float = 10.0):
    """One every so many seconds, from either end of the `line`; or else each across a random
    place on a path within 60 m of the middle. They are seen 8 m before the first lane."""
    random, ground, people = np.random.default_rng(scenario.seed), driven_ground(scenario, 8), []
    for begin in np.arange(0.0, duration, every):
        ends = line or _across(random, scenario, ground)
        people.append(walker(f"walker {len(people)}", begin, ends[:: random.choice([-1, 1])]))
    return replace(scenario, objects=tuple(people))


def _across(random, scenario, ground):
    while True:
        path = scenario.trips[random.integers(len(scenario.trips))].path
        x, y, yaw = path.pose(random.uniform(0, path.length))
        yaw += math.pi / 2 + random.uniform(-0.5, 0.5)
        dx, dy = 100 * math.cos(yaw), 100 * math.sin(yaw)
        line = shapely.LineString([(x - dx, y - dy), (x + dx, y + dy)]).intersection(ground)
        part = min(shapely.get_parts(line), key=shapely.Point(x, y).distance)
        if math.hypot(x, y) < 60 and part.length < 60:
            return list(part.coords)


def with_crossings(scenario: Scenario, per_hour: float, duration: float):
    """A marked crossing on each of four arms, with people who wait at the kerb."""
    places = {"south": (0, -21), "east": (21, 0), "north": (0, 21), "west": (-21, 0)}
    crossings = tuple(
        Crossing(name, ((x - y / 21 * 7.2, y + x / 21 * 7.2), (x + y / 21 * 7.2, y - x / 21 * 7.2)))
        for name, (x, y) in places.items()
    )
    flows = tuple(
        Walkers(id=each.id, crossing=each, per_hour=per_hour, begin=15.0, end=duration)
        for each in crossings
    )
    return replace(scenario, crossings=crossings, walkers=flows).with_seed(scenario.seed)
