"""A scenario in memory."""

import math
from dataclasses import dataclass, field

from intersection_core.arrays import Floats
from intersection_core.trip import Trip
from intersection_planner.settings import PlannerSettings

FAULT_KINDS = ("stall", "blackout", "slow", "swerve")


@dataclass(frozen=True)
class Vehicle:
    trip: Trip
    """Its spec carries the scenario's noise, because a vehicle declares its sensors' accuracy."""
    path: str
    speed: float = 0.0
    depart: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Fault:
    """Something that goes wrong, of which neither planner nor tracker is told."""

    kind: str
    vehicle: str
    at: float = 0.0
    duration: float = math.inf
    speed: float = 0.0
    """For `slow`: the speed that the vehicle cannot exceed."""
    steer_rate: float = 0.0
    """For `swerve`: the rate at which the steering turns, whatever is commanded."""

    def active(self, time: float) -> bool:
        return self.at <= time + 1e-9 < self.at + self.duration


@dataclass(frozen=True, kw_only=True)
class Network:
    """The planner's links, in each direction."""

    delay: float = 0.0
    loss: float = 0.0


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
    def trips(self) -> list[Trip]:
        return [vehicle.trip for vehicle in self.vehicles]

    @property
    def speeds(self) -> list[float]:
        return [vehicle.speed for vehicle in self.vehicles]
