"""Today's Python names, in the form of surface.yaml."""

import dataclasses
import enum
import inspect
import pkgutil

from intersection_core import NoPlanError, Trip
from intersection_planner import Coordinator
from nmpc_tracker import Tracker
from nmpc_tracker.bridge import Bridge, BridgeSettings

CAR = {
    "length": 4.5,
    "width": 1.8,
    "wheelbase": 2.5,
    "rear_overhang": 1.0,
    "max_speed": 3.0,
    "max_accel": 3.0,
    "max_decel": 4.0,
    "max_steer_deg": 40.0,
    "max_steer_rate": 0.4,
    "max_lateral_accel": 3.0,
    "actuator_lag": 0.0,
}


def _trip():
    return Trip("car", [[0, 0], [20, 0]])


# Attributes that are set in __init__ show only on an instance.
_EXAMPLES = {
    "Bridge": lambda: Bridge(BridgeSettings(**CAR)),
    "Coordinator": Coordinator,
    "NoPlanError": lambda: NoPlanError("no plan"),
    "Path": lambda: _trip().path,
    "Tracker": lambda: Tracker(_trip()),
    "Trip": _trip,
}


def described(dotted_name):
    thing = pkgutil.resolve_name(dotted_name)
    if not inspect.isclass(thing):
        return inspect.signature(thing)
    found = {"is a": {base.__name__ for base in thing.__mro__[1:]}}
    if issubclass(thing, enum.Enum):
        return found | {"members": {member.name: member.value for member in thing}}
    if issubclass(thing, Exception):
        found["exit_status"] = thing.exit_status
    if issubclass(thing, tuple) or inspect.isfunction(thing.__init__):
        found["call"] = inspect.signature(thing)
    names = set(dir(_EXAMPLES[thing.__name__]() if thing.__name__ in _EXAMPLES else thing))
    if dataclasses.is_dataclass(thing):
        names |= {field.name for field in dataclasses.fields(thing)}
    ours = {
        name
        for name in names
        if not name.startswith("_")
        and not any(name in vars(base) for base in (tuple, BaseException) if base in thing.__mro__)
    }
    methods = {
        name: inspect.signature(member)
        for name in sorted(ours)
        if inspect.isfunction(member := getattr(thing, name, None)) or inspect.ismethod(member)
    }
    return found | {"attributes": ours - set(methods), "methods": methods}
