"""A scenario in memory."""

import copy
import math
import zlib
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.trip import Trip
from intersection_planner.settings import PlannerSettings
from intersection_scenarios.format.limits import MAX_VEHICLES

PLANNER_OVERRIDES = ("algorithm", "objective", "orders", "time_budget", "timing", "seed")


@dataclass(frozen=True)
class Vehicle:
    trip: Trip
    """Its spec carries the scenario's noise, because a vehicle declares its sensors' accuracy."""
    path: str
    speed: float = 0.0
    depart: float = 0.0
    """At 0 it starts on the road. Later, it waits outside until there is room for its speed."""

    def repeated(self, id: str, depart: float) -> "Vehicle":
        """Another like it. The two share their points and their curve."""
        trip = copy.copy(self.trip)
        trip.id = id
        vars(trip).pop("checksum", None)
        return Vehicle(trip, self.path, self.speed, depart)


@dataclass(frozen=True)
class Flow:
    """Vehicles that are all alike, and depart as a Poisson process."""

    like: Vehicle
    """Its id is the flow's. Theirs add _1, _2 and so on."""
    per_hour: float
    begin: float
    end: float

    @property
    def id(self) -> str:
        return self.like.trip.id

    @property
    def expected(self) -> float:
        return self.per_hour * (self.end - self.begin) / 3600

    def draw(self, seed: int) -> list[Vehicle]:
        # A stream of its own, so that editing one flow leaves the others' departures alone.
        random = np.random.default_rng([seed, zlib.crc32(self.id.encode())])
        times = np.sort(random.uniform(self.begin, self.end, random.poisson(self.expected)))
        departures = ((times // CONTROL_PERIOD + 1) * CONTROL_PERIOD).round(6).tolist()
        return [self.like.repeated(f"{self.id}_{n}", time) for n, time in enumerate(departures, 1)]


@dataclass(frozen=True, kw_only=True)
class Fault:
    """Something that happens to a run, of which neither planner nor tracker is warned."""

    kind: str
    vehicle: str = ""
    """Empty for a fault of the planner."""
    at: float = 0.0
    duration: float = math.inf
    speed: float = 0.0
    """For `slow`: the speed that the vehicle cannot exceed."""
    steer_rate: float = 0.0
    """For `swerve`: the rate at which the steering turns, whatever is commanded."""
    ahead: float = 0.0
    aside: float = 0.0
    """For `leap`: how far off the reported pose is, along the vehicle and to its left."""
    seconds: float = 0.0
    """For `clock_jump`: how far the vehicle's clock is ahead."""
    path: str = ""
    trip: Trip | None = field(default=None, compare=False)
    """For `new_path`: the path's name, and the trip that is proposed."""

    def active(self, time: float) -> bool:
        return self.at <= time + 1e-9 < self.at + self.duration


@dataclass(frozen=True, kw_only=True)
class Network:
    """The planner's links, in each direction."""

    delay: float = 0.0
    loss: float = 0.0
    jitter: float = 0.0
    """Each message is later still by up to this, so that messages overtake each other."""
    repeat: float = 0.0
    """The share of messages that come a second time, up to 2 s later."""


@dataclass(frozen=True, kw_only=True)
class Noise:
    """Standard deviations of the measured state."""

    position: float = 0.0
    yaw: float = 0.0
    speed: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario:
    name: str
    paths: dict[str, Floats]
    """The points as given. Each vehicle's trip holds the curve that it drives through them."""
    vehicles: tuple[Vehicle, ...]
    """All of them, with those that were drawn from the flows last."""
    flows: tuple[Flow, ...] = ()
    planner: PlannerSettings = field(default_factory=PlannerSettings)
    faults: tuple[Fault, ...] = ()
    network: Network = field(default_factory=Network)
    noise: Noise = field(default_factory=Noise)
    lanes: tuple[Floats, ...] = ()
    """Outlines (n, 2) of the road, for pictures only."""

    @property
    def seed(self) -> int:
        return self.planner.seed

    @property
    def continuous(self) -> bool:
        """Whether any vehicle departs after time 0."""
        return any(vehicle.depart > 0 for vehicle in self.vehicles)

    @property
    def trips(self) -> list[Trip]:
        return [vehicle.trip for vehicle in self.vehicles]

    @property
    def speeds(self) -> list[float]:
        return [vehicle.speed for vehicle in self.vehicles]

    def with_seed(self, seed: int) -> "Scenario":
        """With the flows' vehicles drawn for this seed."""
        planner = replace(self.planner, seed=seed)
        stems = {flow.id for flow in self.flows}
        listed = [vehicle for vehicle in self.vehicles if flow_of(vehicle.trip.id) not in stems]
        drawn = [vehicle for flow in self.flows for vehicle in flow.draw(seed)]
        vehicles = (*listed, *sorted(drawn, key=lambda vehicle: vehicle.depart))
        if not 0 < len(vehicles) <= MAX_VEHICLES:
            raise InputError(
                f"with seed {seed} there are {len(vehicles)} vehicles, "
                f"and there must be from 1 to {MAX_VEHICLES}"
            )
        missing = {fault.vehicle for fault in self.faults} - {"", *(v.trip.id for v in vehicles)}
        if missing:
            raise InputError(f"with seed {seed} there is no vehicle {min(missing)!r} for its fault")
        return replace(self, planner=planner, vehicles=vehicles)


def overridden(scenario: Scenario, overrides: dict[str, Any]) -> Scenario:
    given = {name: value for name, value in overrides.items() if value is not None}
    changed = replace(scenario, planner=replace(scenario.planner, **given))
    return changed if changed.seed == scenario.seed else changed.with_seed(changed.seed)


def flow_of(vehicle: str) -> str | None:
    """The id of the flow that would give a vehicle this id."""
    stem, _, number = vehicle.rpartition("_")
    return stem if number.isdigit() else None
