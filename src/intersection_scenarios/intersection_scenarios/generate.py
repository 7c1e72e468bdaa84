"""Seeded random scenarios, for tests, benchmarks and campaigns."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.settings import check_choice, check_range
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from intersection_planner.settings import PlannerSettings
from intersection_scenarios import Flow, Noise, Scenario, Vehicle
from intersection_scenarios.format.keys import AT_GOAL
from intersection_scenarios.format.limits import LATEST_DEPARTURE, MAX_AT_START, MAX_VEHICLES
from intersection_scenarios.maps.movements import Movement, movements_through
from intersection_scenarios.maps.polylines import simplified, turning
from intersection_scenarios.maps.queues import queue_vehicles
from intersection_scenarios.maps.regular import regular_junction

VEHICLE_TYPES = {
    "car": VehicleSpec(max_speed=50.0).as_in_a_scenario(),
    "van": VehicleSpec(
        length=6.0,
        width=2.05,
        wheelbase=3.7,
        rear_overhang=1.3,
        max_speed=33.0,
        max_accel=2.0,
        max_decel=3.5,
        max_lateral_accel=2.5,
    ).as_in_a_scenario(),
    "bus": VehicleSpec(
        length=12.0,
        width=2.55,
        wheelbase=5.9,
        rear_overhang=3.4,
        max_speed=22.0,
        max_accel=1.2,
        max_decel=3.0,
        max_steer=math.radians(45.0),
        max_steer_rate=0.35,
        max_lateral_accel=2.0,
    ).as_in_a_scenario(),
}
_SHARES = (0.65, 0.2, 0.15)
_GAP = 3.5
_EXIT_LENGTH = 30.0
_ATTEMPTS = 4
_BUSY_APPROACH, _BUSY_EXIT = 120.0, 40.0
_STRAIGHT_SHARE, _TURN_SHARE = 0.35, 0.15  # for each lane that goes that way
_LEAST_TURN = math.radians(40)


def random_junction(
    seed: int,
    vehicles: int = 20,
    *,
    arms: int = 4,
    lanes: int = 2,
    max_speed: float = 8.3,
    mixed: bool = False,
    at_goal: str = "leave",
    side: str = "right",
    roundabout: bool = False,
    noise: Noise | None = None,
) -> Scenario:
    """Vehicles at rest in queues, with random movements. A plan exists, with footprint conflicts.

    They can go one at a time in the order in which they are listed.
    """
    check_range("vehicles", vehicles, 1, MAX_AT_START)
    check_choice("at_goal", at_goal, AT_GOAL)
    settings = PlannerSettings(seed=seed)
    random = np.random.default_rng(seed)
    kinds = random.choice(list(VEHICLE_TYPES), vehicles, p=_SHARES) if mixed else ["car"] * vehicles
    noise = noise or Noise()
    sensors = {"position_noise": noise.position, "yaw_noise": noise.yaw, "speed_noise": noise.speed}
    types = {
        kind: replace(spec, max_speed=min(spec.max_speed, max_speed), **sensors)
        for kind, spec in VEHICLE_TYPES.items()
    }
    specs = [types[kind] for kind in kinds]
    park = at_goal == "stop"
    # From the longest vehicle of all types and not of this draw, so that seeds share their paths.
    spacing = VEHICLE_TYPES["bus" if mixed else "car"].length + _GAP
    length = spacing * (math.ceil(vehicles / max(arms * lanes, 1)) + 1)
    for _ in range(_ATTEMPTS):
        exit_length = _EXIT_LENGTH + (length if park else 0.0)
        movements, outlines = _layout(arms, lanes, side, roundabout, length, exit_length)
        queued = queue_vehicles(movements, specs, random, park=park)
        if len(queued) == vehicles:
            break
        length *= 1.5
    else:
        raise InputError(f"this junction has room for {len(queued)} vehicles, not {vehicles}")
    return Scenario(
        name=f"random_junction_{seed}",
        paths={movement.name: movement.points for movement, *_ in queued},
        vehicles=tuple(
            Vehicle(
                Trip(f"{kind}_{n:02}", way.points, spec, start=start, goal=goal, leaves=not park),
                way.name,
            )
            for n, (kind, (way, spec, start, goal)) in enumerate(zip(kinds, queued, strict=True), 1)
        ),
        planner=settings,
        noise=noise,
        lanes=outlines,
    )


def busy_junction(
    seed: int,
    demand: float = 3000.0,
    duration: float = 300.0,
    *,
    arms: int = 4,
    lanes: int = 2,
    max_speed: float = 13.89,
    mixed: bool = False,
    side: str = "right",
    roundabout: bool = False,
    approach: float = _BUSY_APPROACH,
) -> Scenario:
    """Poisson traffic for `duration` seconds: `demand` vehicles an hour in all, each at speed.

    With four arms and two lanes, 70 % go straight on and 15 % turn each way. They come along
    `approach` metres of road.
    """
    check_range("duration", duration, 1.0, LATEST_DEPARTURE)
    check_range("demand", demand, 1.0, MAX_VEHICLES * 3600 / duration)
    check_range("approach", approach, 20.0, 5000.0)
    movements, outlines = _layout(arms, lanes, side, roundabout, approach, _BUSY_EXIT)
    weights = [
        _TURN_SHARE if abs(turning(way.points)) > _LEAST_TURN else _STRAIGHT_SHARE
        for way in movements
    ]
    shares = dict(zip(VEHICLE_TYPES, _SHARES, strict=True)) if mixed else {"car": 1.0}
    flows = []
    for kind, share in shares.items():
        spec = replace(VEHICLE_TYPES[kind], max_speed=min(VEHICLE_TYPES[kind].max_speed, max_speed))
        for way, weight in zip(movements, weights, strict=True):
            trip = Trip(f"{kind}_{way.name}", way.points, spec, leaves=True)
            like = Vehicle(trip, way.name, float(trip.speed_limits[0]))
            flows.append(Flow(like, demand * share * weight / sum(weights), 0.0, duration))
    return Scenario(
        name=f"busy_junction_{seed}",
        paths={way.name: way.points for way in movements},
        vehicles=(),
        flows=tuple(flows),
        planner=PlannerSettings(objective="delay"),
        lanes=outlines,
    ).with_seed(seed)


@lru_cache(maxsize=64)
def _layout(
    arms: int, lanes: int, side: str, roundabout: bool, approach_length: float, exit_length: float
) -> tuple[list[Movement], tuple[Floats, ...]]:
    arm_length = max(approach_length, exit_length)
    graph = regular_junction(arms, lanes, side=side, roundabout=roundabout, arm_length=arm_length)
    inside = [id for id, lane in graph.lanes.items() if lane.junction]
    movements, _ = movements_through(graph, inside, approach_length, exit_length)
    return movements, tuple(simplified(lane.outline, 0.03) for lane in graph.lanes.values())
