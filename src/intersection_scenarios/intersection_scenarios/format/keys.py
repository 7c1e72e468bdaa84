"""The keys of the file format and the fields that they fill, for reader, writer and schema."""

from dataclasses import fields
from typing import NamedTuple

from intersection_core.vehicle import VehicleSpec

VERSION = 1

TOP = (
    "version",
    "name",
    "seed",
    "conflicts",
    "planner",
    "defaults",
    "paths",
    "vehicles",
    "flows",
    "faults",
    "network",
    "noise",
    "lanes",
)

SPEC = {
    "max_steer_deg" if field.name == "max_steer" else field.name: field.name
    for field in fields(VehicleSpec)
    if not field.name.endswith("_noise")
}
DEFAULTS = (*SPEC, "at_goal")
AT_GOAL = ("stop", "leave")
VEHICLE = ("id", "path", "start", "goal", "speed", "depart", *DEFAULTS)
FLOW = ("per_hour", "begin", "end", *(key for key in VEHICLE if key != "depart"))

# The fields of PlannerSettings, by section.
CONFLICTS = {"model": "conflict_model", "margin": "margin", "radius": "disc_radius"}
PLANNER = {key: key for key in ("algorithm", "objective", "timing", "orders", "time_budget")}

PATH = ("points", "csv", "segments", "start", "heading_deg", "speed_limit", "stretches")

FAULT = ("kind", "at", "duration")


class FaultKind(NamedTuple):
    of_vehicle: bool = True
    needs: tuple[str, ...] = ()
    """Further keys, of which it must have one."""
    takes: tuple[str, ...] = ()

    @property
    def keys(self) -> tuple[str, ...]:
        return (*(["vehicle"] if self.of_vehicle else []), *self.needs, *self.takes)


FAULTS = {
    "stall": FaultKind(),
    "blackout": FaultKind(),
    "slow": FaultKind(needs=("speed",)),
    "swerve": FaultKind(needs=("steer_rate",)),
    "leap": FaultKind(needs=("ahead", "aside")),
    "clock_jump": FaultKind(needs=("seconds",)),
    "new_path": FaultKind(needs=("path", "goal"), takes=("max_speed",)),
    "restart_tracker": FaultKind(),
    "restart_planner": FaultKind(of_vehicle=False),
    "emergency_stop": FaultKind(of_vehicle=False),
    "planning_fails": FaultKind(of_vehicle=False),
    "planning_hangs": FaultKind(of_vehicle=False),
}
