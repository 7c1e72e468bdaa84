"""The `faults` section of a scenario."""

import math
from collections.abc import Mapping
from dataclasses import replace

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.trip import Trip
from intersection_scenarios.format import keys
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.model import Fault, Vehicle
from intersection_scenarios.format.paths import GivenPath
from intersection_scenarios.format.records import entries, keys_of, values
from intersection_scenarios.format.text import quoted


def read_fault(
    entry: Entry, vehicles: Mapping[str, Vehicle], paths: Mapping[str, GivenPath]
) -> Fault:
    record = entries(keys.FAULT, entry)
    fault = Fault(**values(keys_of(Fault), record))
    name, taken = fault.kind, keys.FAULTS[fault.kind]
    for key in record.keys() - taken:
        owners = " or ".join(keys.FAULT[key].only_for)
        owner = "fault of one vehicle" if key == "vehicle" else f"{owners} fault"
        raise record[key].error(f"belongs to a {owner}, not to a {name}")
    if "vehicle" in taken and "vehicle" not in record:
        raise entry.error("the key 'vehicle' is missing")
    if (needs := [key for key in taken if taken[key].needed]) and record.keys().isdisjoint(needs):
        raise entry.error(f"a {name} fault needs the key {' or '.join(map(repr, needs))}")
    vehicle = record["vehicle"].name_in(vehicles, "vehicle") if "vehicle" in taken else ""
    if name.startswith("restart") and "duration" not in record:
        return replace(fault, duration=CONTROL_PERIOD)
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
    name = record["path"].name_in(paths, "path") if "path" in record else vehicle.path
    path, old, given = paths[name], vehicle.trip, values(keys.NEW_TRIP, record)
    goal, wished = given.get("goal"), given.get("max_speed", old.spec.max_speed)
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
