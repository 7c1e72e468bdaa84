"""The `faults` section of a scenario."""

import math
from collections.abc import Mapping
from dataclasses import replace

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.trip import Trip
from intersection_scenarios.format import keys
from intersection_scenarios.format.entry import Entry, suggestion
from intersection_scenarios.format.model import Fault, Vehicle
from intersection_scenarios.format.paths import GivenPath
from intersection_scenarios.format.text import quoted

_RANGES = {
    "at": (0.0, math.inf),
    "speed": (0.0, math.inf),
    "steer_rate": (-1e3, 1e3),
    "ahead": (-1e4, 1e4),
    "aside": (-1e4, 1e4),
    "seconds": (-1e9, 1e9),
}


def read_fault(
    entry: Entry, vehicles: Mapping[str, Vehicle], paths: Mapping[str, GivenPath]
) -> Fault:
    further = dict.fromkeys(key for kind in keys.FAULTS.values() for key in kind.keys)
    record = entry.record([*keys.FAULT, *further], required=("kind",))
    name = record["kind"].choice(tuple(keys.FAULTS))
    kind = keys.FAULTS[name]
    for key in record.keys() - {*keys.FAULT, *kind.keys}:
        owners = [other for other, known in keys.FAULTS.items() if key in known.keys]
        owner = "fault of one vehicle" if key == "vehicle" else f"{' or '.join(owners)} fault"
        raise record[key].error(f"belongs to a {owner}, not to a {name}")
    if kind.of_vehicle and "vehicle" not in record:
        raise entry.error("the key 'vehicle' is missing")
    if kind.needs and not any(key in record for key in kind.needs):
        raise entry.error(f"a {name} fault needs the key {' or '.join(map(repr, kind.needs))}")

    figures = {key: record[key].number(*_RANGES[key]) for key in _RANGES if key in record}
    if "duration" in record:
        figures["duration"] = record["duration"].duration()
    elif name.startswith("restart"):
        figures["duration"] = CONTROL_PERIOD
    vehicle = record["vehicle"].text() if kind.of_vehicle else ""
    if kind.of_vehicle and vehicle not in vehicles:
        hint = suggestion(vehicle, vehicles)
        raise record["vehicle"].error(f"there is no vehicle {quoted(vehicle)}{hint}")
    fault = Fault(kind=name, vehicle=vehicle, path="", trip=None, **figures)
    if name in ("leap", "clock_jump") and not (fault.ahead or fault.aside or fault.seconds):
        raise entry.error(f"a {name} of 0 would do nothing")
    if name == "leap" and fault.at <= (depart := vehicles[vehicle].depart):
        raise record.get("at", entry).error(
            f"a leap needs an 'at' later than {depart:g}, when {quoted(vehicle)} departs: "
            "a pose that is wrong from the first cannot be told from a true one"
        )
    return (
        _with_trip(fault, entry, record, vehicles[vehicle], paths) if name == "new_path" else fault
    )


def _with_trip(
    fault: Fault,
    entry: Entry,
    record: Mapping[str, Entry],
    vehicle: Vehicle,
    paths: Mapping[str, GivenPath],
) -> Fault:
    name, old = record["path"].text() if "path" in record else vehicle.path, vehicle.trip
    if name not in paths:
        raise record["path"].error(f"there is no path {quoted(name)}{suggestion(name, paths)}")
    path = paths[name]
    wished = record["max_speed"].number(0.0) if "max_speed" in record else old.spec.max_speed
    goal = record["goal"].number(0.0) if "goal" in record else None
    with entry.blamed():
        trip = Trip(
            old.id,
            path.points,
            replace(old.spec, max_speed=min(wished, path.speed_limit)),
            start=old.start if name == vehicle.path and old.start < (goal or math.inf) else 0.0,
            goal=goal,
            leaves=old.leaves,
            stretches=path.stretches,
        )
    return replace(fault, path=name, trip=trip)
