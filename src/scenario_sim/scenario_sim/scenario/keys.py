"""The keys of the file format and the fields that they fill, for reader, writer and schema."""

from dataclasses import fields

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

FAULT = ("kind", "vehicle", "at", "duration")
FAULT_FIGURE = {"slow": "speed", "swerve": "steer_rate"}
"""The one further key that a kind of fault needs."""
