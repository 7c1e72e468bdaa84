"""Topic names. Kept apart from `ros/`, because process lists are built without ROS too."""

import re
import zlib

VEHICLES = "/vehicles"
PLAN = "/plan"
CLOCK = "/clock"
DIAGNOSTICS = "/diagnostics"
PAUSE = "/simulator/pause"
EMERGENCY_STOP = "/emergency_stop"
OBJECTS = "/objects"
KEPT_FREE = "/kept_free"

PATH = "path"
STATE = "state"
CLEARANCE = "clearance"
CONTROL = "control"
STATUS = "status"

_NAME = re.compile(r"[A-Za-z](_?[A-Za-z0-9])*")


def is_namespace(text: str) -> bool:
    return len(text) <= 128 and all(_NAME.fullmatch(part) for part in text.split("/"))


def namespace_for(vehicle: str) -> str:
    """The id itself if ROS allows it as a name. Otherwise its letters and digits and a checksum."""
    if _NAME.fullmatch(vehicle):
        return vehicle
    words = re.findall(r"[A-Za-z0-9]+", vehicle)
    return "_".join(["v", *words, f"{zlib.crc32(vehicle.encode()):08x}"])


def vehicle_topic(namespace: str, name: str) -> str:
    return f"/{namespace}/{name}"
