"""A scenario in memory. A field that is annotated with a `Key` is also a key of the file."""

import copy
import math
import zlib
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.site import Crossing
from intersection_core.trip import Trip
from intersection_planner.settings import PlannerSettings
from intersection_scenarios.format.kinds import (
    AMOUNT,
    DURATION,
    POSITIVE_OR_INFINITE,
    PROBABILITY,
    TEXT,
    Kind,
    choice,
    number,
)
from intersection_scenarios.format.limits import LATEST_DEPARTURE, MAX_VEHICLES
from intersection_scenarios.format.objects import RoadObject, Sensing, Walkers
from intersection_scenarios.format.records import Key, record_of

PLANNER_OVERRIDES = ("algorithm", "objective", "orders", "time_budget", "timing", "seed")

STEER_LAG_ON_TYRES = 0.05
"""The default for a vehicle with tyres. The paper's controller would weave on them at speed."""

_OF_A_VEHICLE = (
    *("stall", "blackout", "slow", "swerve"),
    *("leap", "clock_jump", "new_path", "restart_tracker"),
)
_OF_THE_PLANNER = ("restart_planner", "emergency_stop", "planning_fails", "planning_hangs")
FAULT_KINDS = (*_OF_A_VEHICLE, *_OF_THE_PLANNER, "sensor_outage")
_TIME = number(0.0, LATEST_DEPARTURE)
_MODEST = number(0.0, 1e3)
_STIFFNESS = number(1.0, 1e3)
_RATE, _OFFSET, _JUMP = number(-1e3, 1e3), number(-1e4, 1e4), number(-1e9, 1e9)
_DURATION = Key(DURATION, "Seconds; by default for good, and for a restart one step.")
_DECEL = Key(
    POSITIVE_OR_INFINITE,
    "For stall: in m/s^2, and .inf to stop dead; by default the vehicle's hardest_decel.",
    only_for=("stall",),
    terse=True,
)


@dataclass(frozen=True, kw_only=True)
class Tyres:
    """Each axle's cornering stiffness: its side force, as a share of its load, for each radian."""

    front: Annotated[float, Key(_STIFFNESS, "Softer than the rear ones, they understeer.")] = 15.0
    rear: Annotated[float, Key(_STIFFNESS)] = 20.0


@dataclass(frozen=True)
class Vehicle:
    trip: Trip
    """Its spec carries the scenario's noise, because a vehicle declares its sensors' accuracy."""
    path: str
    speed: Annotated[float, Key(AMOUNT, "At the start, in m/s.")] = 0.0
    depart: Annotated[float, Key(_TIME, "When it wishes to enter, in seconds.")] = 0.0
    """At 0 it starts on the road. Later, it waits outside until there is room for its speed."""
    tyres: Tyres | None = None
    """Without them its wheels never slip. Neither planner nor tracker is told of them."""

    def repeated(self, id: str, depart: float) -> "Vehicle":
        """Another like it. The two share their points and their curve."""
        trip = copy.copy(self.trip)
        trip.id = id
        vars(trip).pop("checksum", None)
        return replace(self, trip=trip, depart=depart)


@dataclass(frozen=True)
class Flow:
    """Vehicles that are all alike, and depart as a Poisson process."""

    like: Vehicle
    """Its id is the flow's. Theirs add _1, _2 and so on."""
    per_hour: Annotated[float, Key(AMOUNT, "Vehicles an hour, on average.", required=True)]
    begin: Annotated[float, Key(_TIME, "When departures begin, in seconds.", default=0.0)]
    end: Annotated[float, Key(_TIME, "When they end; by default an hour later.")]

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


def _for(fault: str, kind: Kind, description: str) -> Key:
    return Key(kind, f"For {fault}: {description}", only_for=(fault,), needed=True)


@dataclass(frozen=True, kw_only=True)
class Fault:
    """Something that happens to a run, of which neither planner nor tracker is warned."""

    kind: Annotated[str, Key(choice(FAULT_KINDS), required=True)]
    vehicle: Annotated[str, Key(TEXT, only_for=_OF_A_VEHICLE)] = ""
    at: Annotated[float, Key(AMOUNT, "Seconds.")] = 0.0
    duration: Annotated[float, _DURATION] = math.inf
    speed: Annotated[float, _for("slow", AMOUNT, "the speed that the vehicle cannot exceed.")] = 0.0
    steer_rate: Annotated[float, _for("swerve", _RATE, "in rad/s, whatever is commanded.")] = 0.0
    ahead: Annotated[float, _for("leap", _OFFSET, "how far ahead the reported pose is.")] = 0.0
    aside: Annotated[float, _for("leap", _OFFSET, "how far to the left it is.")] = 0.0
    seconds: Annotated[float, _for("clock_jump", _JUMP, "how far the clock is ahead.")] = 0.0
    path: Annotated[str, _for("new_path", TEXT, "by default the vehicle's.")] = ""
    decel: Annotated[float | None, _DECEL] = None
    trip: Trip | None = field(default=None, compare=False)
    """For `new_path`: the trip that is proposed."""

    def active(self, time: float) -> bool:
        return self.at <= time + 1e-9 < self.at + self.duration


@dataclass(frozen=True, kw_only=True)
class Network:
    """The planner's links, in each direction."""

    delay: Annotated[float, Key(_MODEST, "Seconds that each message takes.")] = 0.0
    loss: Annotated[float, Key(PROBABILITY, "The share of messages that are lost.")] = 0.0
    jitter: Annotated[float, Key(_MODEST, "Seconds more, at most.", terse=True)] = 0.0
    """It lets messages overtake each other."""
    repeat: Annotated[float, Key(PROBABILITY, "The share that come twice.", terse=True)] = 0.0
    """The second time is up to 2 s later."""


@dataclass(frozen=True, kw_only=True)
class Noise:
    """Standard deviations of the measured state."""

    position: Annotated[float, Key(_MODEST, "Standard deviation, in metres.")] = 0.0
    yaw: Annotated[float, Key(_MODEST, "Standard deviation, in radians.")] = 0.0
    speed: Annotated[float, Key(_MODEST, "Standard deviation, in m/s.")] = 0.0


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
    network: Annotated[Network, Key(record_of(Network))] = field(default_factory=Network)
    noise: Annotated[Noise, Key(record_of(Noise))] = field(default_factory=Noise)
    lanes: tuple[Floats, ...] = ()
    """Outlines (n, 2) of the road, for pictures only."""
    objects: tuple[RoadObject, ...] = ()
    """All of them, with those that were drawn from `walkers` last."""
    walkers: tuple[Walkers, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    sensor: Sensing | None = None
    """As the file gives it. See `sensing`."""

    @property
    def sensing(self) -> Sensing | None:
        """The sensor that is simulated. Where one is needed and none is given, it is perfect."""
        fails = any(fault.kind == "sensor_outage" for fault in self.faults)
        return self.sensor or (Sensing() if self.objects or fails else None)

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
        """With the flows' vehicles and the walkers drawn for this seed."""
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
        stems = {flow.id for flow in self.walkers}
        tracked = [each for each in self.objects if flow_of(each.id) not in stems]
        walking = [each for flow in self.walkers for each in flow.draw(seed)]
        objects = (*tracked, *sorted(walking, key=lambda each: each.begin))
        return replace(self, planner=planner, vehicles=vehicles, objects=objects)


def overridden(scenario: Scenario, overrides: dict[str, Any]) -> Scenario:
    given = {name: value for name, value in overrides.items() if value is not None}
    changed = replace(scenario, planner=replace(scenario.planner, **given))
    return changed if changed.seed == scenario.seed else changed.with_seed(changed.seed)


def flow_of(vehicle: str) -> str | None:
    """The id of the flow that would give a vehicle this id."""
    stem, _, number = vehicle.rpartition("_")
    return stem if number.isdigit() else None
