"""What planner and tracker share. The names exported here are the package's public surface."""

from intersection_core.errors import InputError, IntersectionError, NoPlanError
from intersection_core.messages import (
    Clearance,
    Control,
    Phase,
    TrackerStatus,
    VehicleState,
    Whereabouts,
)
from intersection_core.path import Path
from intersection_core.plan import Passing, Plan
from intersection_core.stretch import Stretch
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec

__all__ = [
    "Clearance",
    "Control",
    "InputError",
    "IntersectionError",
    "NoPlanError",
    "Passing",
    "Path",
    "Phase",
    "Plan",
    "Stretch",
    "TrackerStatus",
    "Trip",
    "VehicleSpec",
    "VehicleState",
    "Whereabouts",
]
