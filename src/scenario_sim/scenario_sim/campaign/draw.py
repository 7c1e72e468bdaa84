"""The scenario that a campaign's seed stands for."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from intersection_core.trip import Trip
from intersection_scenarios import Fault, Network, Noise, Scenario, Tyres, Vehicle
from intersection_scenarios.format.model import STEER_LAG_ON_TYRES
from intersection_scenarios.generate import random_junction
from scenario_sim.campaign.braking import SAME_LANE, with_brakes, with_hardest_stalls
from scenario_sim.campaign.crowd import with_objects

_FAULTS_BEGIN_BY = 18.0  # seconds; most vehicles are in the junction or near it until then
_FLAWS = {"steer_lag": 0.3, "steer_delay": 0.25, "odometry_age": 0.2, "least_speed": 0.5}


def faulty_junction(
    seed: int, flawed: bool = True, braking: bool = True, objects: bool = False
) -> Scenario:
    """8 to 20 queued vehicles at 30 to 50 km/h and some newcomers, with every kind of fault
    that the guarantee covers. Unless `flawed`, all move just as the controller's model does.
    Unless `braking`, all have their usual brakes, and no stall is timed to another fault.
    With `objects`, walkers and cyclists cross their paths."""
    random = np.random.default_rng([seed, 3])

    up_to = partial(_up_to, random)
    junction = partial(
        random_junction,
        seed,
        int(random.integers(8, 21)),
        arms=int(random.choice([3, 4, 4, 4])),
        lanes=int(random.choice([1, 2, 2])),
        max_speed=round(8.33 + up_to(5.56), 2),
        mixed=bool(random.random() < 0.5),
        at_goal=str(random.choice(["leave", "leave", "leave", "stop"])),
    )
    noise = Noise(position=up_to(0.05), yaw=up_to(0.002), speed=up_to(0.1) * (seed % 2))
    lag = up_to(0.3) * bool(random.random() < 0.3)
    calm = junction(noise=noise)
    vehicles = with_sensors(calm.vehicles, noise, lag)
    vehicles = _with_flaws(np.random.default_rng([seed, 4]), vehicles) if flawed else vehicles
    brakes = np.random.default_rng([seed, 5])
    vehicles = with_brakes(brakes, vehicles) if braking else vehicles
    kinds = ["stall"] * random.integers(1, 4) + ["blackout"] * random.integers(0, 3)
    faults = [
        Fault(
            kind=kind,
            vehicle=vehicles[random.integers(len(vehicles))].trip.id,
            at=round(random.uniform(0, _FAULTS_BEGIN_BY), 1),
            duration=round(random.uniform(0.5, 12.0), 1),
            speed=round(random.uniform(1.0, 4.0), 1) if kind == "slow" else 0.0,
        )
        for kind in kinds + ["slow"] * random.integers(0, 2)
    ]
    network = Network(delay=up_to(0.5), loss=up_to(0.3), jitter=up_to(0.3), repeat=up_to(0.1))
    vehicles += _newcomers(random, vehicles)
    drawn = (*faults, *_protocol_faults(random, vehicles))
    scenario = replace(
        calm,
        name=f"campaign_{seed}",
        vehicles=vehicles,
        faults=with_hardest_stalls(brakes, vehicles, drawn) if braking else drawn,
        network=network,
    )
    return with_objects(scenario) if objects else scenario


def with_sensors(vehicles: Iterable[Vehicle], noise: Noise, lag: float) -> tuple[Vehicle, ...]:
    """The same vehicles, declaring this noise and actuator lag."""
    changed = []
    for vehicle in vehicles:
        trip = vehicle.trip
        spec = replace(
            trip.spec,
            actuator_lag=lag,
            position_noise=noise.position,
            yaw_noise=noise.yaw,
            speed_noise=noise.speed,
        )
        changed.append(replace(vehicle, trip=trip.changed(spec=spec)))
    return tuple(changed)


def _up_to(random: np.random.Generator, most: float) -> float:
    """The worst value in a quarter of all draws."""
    return round(min(random.uniform(0, most * 4 / 3), most), 3)


def _with_flaws(random: np.random.Generator, vehicles: tuple[Vehicle, ...]) -> tuple[Vehicle, ...]:
    """Each vehicle is of one of three makes, of which the last has no flaw."""
    makes: list[tuple[dict[str, float], Tyres | None]] = []
    for _ in range(2):
        flaws = {
            name: _up_to(random, most) * (random.random() < 0.7) for name, most in _FLAWS.items()
        }
        rear = round(random.uniform(17.0, 25.0), 1)
        tyres = Tyres(front=round(rear * random.uniform(0.65, 1.0), 1), rear=rear)
        if slips := random.random() < 0.5:
            flaws["steer_lag"] = max(flaws["steer_lag"], STEER_LAG_ON_TYRES)
        makes.append((flaws, tyres if slips else None))
    changed = []
    for vehicle in vehicles:
        flaws, fitted = (*makes, ({}, None))[random.choice(3, p=[0.4, 0.4, 0.2])]
        trip = vehicle.trip.changed(spec=replace(vehicle.trip.spec, **flaws))
        changed.append(replace(vehicle, trip=trip, tyres=fitted))
    return tuple(changed)


def _newcomers(random: np.random.Generator, queued: tuple[Vehicle, ...]) -> tuple[Vehicle, ...]:
    """Each is like one of the queued vehicles. Where those park, no later one could pass."""
    newcomers = []
    for number in range(random.integers(0, 4) if queued[0].trip.leaves else 0):
        like = queued[random.integers(len(queued))]
        trip = like.trip.changed(start=0.0)
        speed = round(random.uniform(0, 0.9) * float(trip.speed_limits[0]), 1)
        depart = round(random.uniform(0.5, _FAULTS_BEGIN_BY), 1)
        vehicle = replace(like, trip=trip, speed=speed if speed >= trip.spec.least_speed else 0.0)
        newcomers.append(vehicle.repeated(f"newcomer_{number + 1}", depart))
    return tuple(newcomers)


def _protocol_faults(random: np.random.Generator, vehicles: tuple[Vehicle, ...]) -> list[Fault]:
    def fault(kind: str, vehicle: str, longest: float) -> Fault:
        at, duration = random.uniform(0.1, _FAULTS_BEGIN_BY), random.uniform(0.1, longest)
        return Fault(kind=kind, vehicle=vehicle, at=round(at, 1), duration=round(duration, 1))

    def signed(least: float, most: float) -> float:
        return round(random.uniform(least, most) * float(random.choice([-1, 1])), 1)

    def some(most: int, among: list[Vehicle]) -> list[Vehicle]:
        return [among[random.integers(len(among))] for _ in range(random.integers(0, most + 1))]

    # A leap can only be told from the states before it, so the one that leaps is there from the
    # start, and keeps its tracker and its clock.
    leaper = vehicles[random.integers(sum(not vehicle.depart for vehicle in vehicles))]
    others = [vehicle for vehicle in vehicles if vehicle is not leaper]
    faults = [
        replace(fault("leap", each.trip.id, 8.0), ahead=signed(2, 25), aside=signed(0, 4))
        for each in some(1, [leaper])
    ]
    faults += [fault("restart_tracker", each.trip.id, 3.0) for each in some(2, others)]
    faults += [
        replace(fault("clock_jump", each.trip.id, 12.0), seconds=signed(0.5, 100))
        for each in some(1, others)
    ]
    faults += [
        _with_new_trip(random, fault("new_path", each.trip.id, 12.0), each, vehicles)
        for each in {each.trip.id: each for each in some(2, list(vehicles))}.values()
    ]
    for kind, longest in (
        ("restart_planner", 3.0),
        ("emergency_stop", 5.0),
        ("planning_fails", 6.0),
        ("planning_hangs", 12.0),
    ):
        faults += [fault(kind, "", longest) for _ in range(random.random() < 0.5)]
    return faults


def _with_new_trip(
    random: np.random.Generator, fault: Fault, vehicle: Vehicle, vehicles: tuple[Vehicle, ...]
) -> Fault:
    """Another way from its lane, or a nearer goal. One that parks keeps to its own place."""
    old = vehicle.trip
    ways = [
        other
        for other in vehicles
        if np.hypot(*(other.trip.points[0] - old.points[0])) < SAME_LANE
        and other.trip.spec.length == old.spec.length
        and old.leaves
    ]
    way = ways[random.integers(len(ways))] if ways else vehicle
    goal = round(way.trip.goal - random.uniform(0.1, 10.0 if old.leaves else 1.0), 2)
    start = old.start if way.path == vehicle.path else 0.0
    trip = Trip(old.id, way.trip.points, old.spec, start=start, goal=goal, leaves=old.leaves)
    return replace(fault, path=way.path, trip=trip)
