"""What planner and tracker share. The names exported here are the package's public surface."""

import sys
from typing import TYPE_CHECKING

from intersection_core import native
from intersection_core.aliases import AliasImporter
from intersection_core.lazy import found_in
from intersection_core.starting import end_quietly_if_launched

end_quietly_if_launched()
sys.meta_path.insert(0, AliasImporter())
native.install()

__all__ = [
    "Clearance",
    "Control",
    "Crossing",
    "InputError",
    "IntersectionError",
    "NoPlanError",
    "ObjectKind",
    "Passing",
    "Path",
    "Phase",
    "Plan",
    "Reason",
    "Sensor",
    "Stretch",
    "TrackedObject",
    "TrackerStatus",
    "Trip",
    "VehicleSpec",
    "VehicleState",
    "Whereabouts",
]

if TYPE_CHECKING:
    from intersection_core.errors import InputError, IntersectionError, NoPlanError
    from intersection_core.messages import (
        Clearance,
        Control,
        Phase,
        TrackerStatus,
        VehicleState,
        Whereabouts,
    )
    from intersection_core.objects import ObjectKind, TrackedObject
    from intersection_core.path import Path
    from intersection_core.plan import Passing, Plan
    from intersection_core.reasons import Reason
    from intersection_core.site import Crossing, Sensor
    from intersection_core.stretch import Stretch
    from intersection_core.trip import Trip
    from intersection_core.vehicle import VehicleSpec
else:
    __getattr__ = found_in(
        __name__, "errors messages objects plan trip vehicle stretch path site", __all__
    )
