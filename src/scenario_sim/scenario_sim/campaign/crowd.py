"""Walkers, cyclists and obstacles for a campaign's scenario, and a sensor with every flaw."""

import math
from dataclasses import replace

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.objects import ObjectKind
from intersection_core.site import Crossing
from intersection_scenarios import Fault, RoadObject, Scenario, Sensing

_MEETINGS = 4.0, 25.0  # seconds between which each is on a vehicle's path
_SPEEDS = {ObjectKind.PEDESTRIAN: (0.7, 2.5), ObjectKind.CYCLIST: (2.5, 6.0)}
_SHUFFLING = 0.12, 0.7  # m/s
_ON_THE_ROAD = 1.2  # metres around a place on a path
_LEAVES_FOR = 15.0  # seconds
_SENSOR = {
    "noise": 0.1,
    "speed_noise": 0.2,
    "delay": 0.3,
    "jitter": 0.2,
    "dropouts": 0.2,
    "id_changes": 0.05,
    "absurd_speeds": 0.05,
}


def with_objects(scenario: Scenario) -> Scenario:
    """They never yield. Each is in sight from the start, and keeps to the bounds of the promise."""
    random = np.random.default_rng([scenario.seed, 7])
    kinds = [ObjectKind.PEDESTRIAN] * random.integers(2, 7)
    kinds += [ObjectKind.CYCLIST] * random.integers(1, 3)
    objects = [
        RoadObject(f"{kind.name.lower()}_{n}", kind, _track(random, scenario, _SPEEDS[kind]))
        for n, kind in enumerate(kinds, 1)
    ]
    if random.random() < 0.3:
        x, y, _ = _place_ahead(random, scenario)
        track = np.array([[0.0, x, y], [random.uniform(*_MEETINGS), x, y]])
        objects.append(RoadObject("obstacle", ObjectKind.OBSTACLE, track.round(2)))
    # As for the links, a quarter of all draws are the worst.
    flaws = {
        key: round(most * min(random.uniform(0, 4 / 3), 1), 3) for key, most in _SENSOR.items()
    }
    at, duration = round(random.uniform(1.0, 18.0), 1), round(random.uniform(0.2, 5.0), 1)
    outage = Fault(kind="sensor_outage", at=at, duration=duration)
    is_marked, has_outage, has_shuffler = (random.random(3) < 0.5).tolist()
    if has_shuffler:
        track = _track(random, scenario, _SHUFFLING)
        objects.append(RoadObject("shuffler", ObjectKind.PEDESTRIAN, track))
    return replace(
        scenario,
        objects=tuple(objects),
        crossings=_crossing_at(objects[0]) if is_marked else (),
        sensor=replace(Sensing(), **flaws),  # type: ignore[arg-type]
        faults=scenario.faults + (outage,) * has_outage,
    )


def _place_ahead(random: np.random.Generator, scenario: Scenario) -> tuple[float, float, float]:
    """On a path, and under no vehicle at the start."""
    starts = np.array([trip.path.pose(trip.start)[:2] for trip in scenario.trips])
    while True:
        trip = scenario.trips[random.integers(len(starts))]
        x, y, yaw = trip.path.pose(random.uniform(trip.start, trip.goal))
        if np.hypot(*(starts - (x, y)).T).min() > 10.0:
            return x, y, yaw


def _track(random: np.random.Generator, scenario: Scenario, speeds: tuple[float, float]) -> Floats:
    """Straight across somebody's path. There, it may stop, dart about and turn back."""
    x, y, yaw = _place_ahead(random, scenario)

    def velocity() -> Floats:
        way = yaw + random.choice([-1, 1]) * random.uniform(math.pi / 5, 4 * math.pi / 5)
        return np.multiply([math.cos(way), math.sin(way)], random.uniform(*speeds))

    time, centre, first = random.uniform(*_MEETINGS), np.array([x, y]), velocity()
    rows, place = [(0.0, *(centre - first * time)), (time, x, y)], centre
    turns, stop = int(random.integers(0, 4)), random.integers(0, 4)
    for turn in range(turns):
        stops = turn == stop
        then = place if stops else centre + random.uniform(-1, 1, 2) * _ON_THE_ROAD / math.sqrt(2)
        moving = math.dist(place, then) / random.uniform(*speeds)
        time, place = time + (random.uniform(0.5, 4.0) if stops else max(moving, 0.1)), then
        rows.append((time, *place))
    rows.append((time + _LEAVES_FOR, *(place + (velocity() if turns else first) * _LEAVES_FOR)))
    track: Floats = np.array(rows).round(3)
    return track


def _crossing_at(walker: RoadObject) -> tuple[Crossing, ...]:
    """Along the way on which it comes."""
    begin, middle = walker.track[:2, 1:]
    x, y = (middle - begin) / math.dist(begin, middle) * 7.0
    ends = (middle + np.array([[-x, -y], [x, y]])).round(2)
    return (Crossing("crossing", tuple(map(tuple, ends.tolist()))),)
