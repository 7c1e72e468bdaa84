"""The keys of the file format. Those that fill a field of the model are declared on that field."""

import math
from dataclasses import fields

from intersection_core.segments import Arc, Line
from intersection_core.stretch import MAX_STRETCHES, Stretch
from intersection_core.vehicle import OPTIONAL_FIGURES, STEERING_FIGURES, VehicleSpec
from intersection_scenarios.format import kinds, limits, model, object_keys, sections
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.kinds import AMOUNT, ANGLE, POINTS, POSITIVE, TEXT, Kind, list_of
from intersection_scenarios.format.records import Key, keys_of, record, record_of, values

VERSION = 1


def _segment(entry: Entry) -> Line | Arc:
    if len(given := entry.record(_SEGMENT)) != 1:
        raise entry.error("each must be either {line: LENGTH} or {arc: {radius: R, angle_deg: A}}")
    segment = values(_SEGMENT, given)
    return segment.get("arc") or Line(segment["line"])


_ARC = {
    "radius": Key(POSITIVE, "Metres.", required=True),
    "angle_deg": Key(ANGLE, "Positive turns left.", required=True, field="angle"),
}
_SEGMENT = {"line": Key(AMOUNT, "Metres."), "arc": Key(record(_ARC, Arc))}
_ONE_KEY = {"type": "object", "minProperties": 1, "maxProperties": 1}
_LINE_OR_ARC = Kind(_segment, record(_SEGMENT).schema | _ONE_KEY)
_STRETCH = {
    "start": Key(AMOUNT, "Metres along the path.", required=True),
    "end": Key(AMOUNT, "Metres along the path.", required=True),
    "speed_limit": Key(POSITIVE, "In m/s.", required=True),
}
PATH_FORMS = (
    {"points": Key(POINTS, required=True)},
    {"csv": Key(TEXT, "Relative to this file.", required=True)},
    {
        "segments": Key(list_of(_LINE_OR_ARC, most=limits.MAX_SEGMENTS), required=True),
        "start": Key(kinds.POINT, required=True),
        "heading_deg": Key(ANGLE, "Anticlockwise from the x axis.", required=True, field="heading"),
    },
)
PATH_LIMITS = {
    "speed_limit": Key(POSITIVE, "In m/s, for the whole path.", default=math.inf),
    "stretches": Key(list_of(record(_STRETCH, Stretch), "stretch", MAX_STRETCHES)),
    "tolerance": Key(
        kinds.number(0.0, 100.0), "Metres by which a recording is smoothed; 0 takes it as it is."
    ),
}
PATH = {name: key for part in (*PATH_FORMS, PATH_LIMITS) for name, key in part.items()}
_ANY_FORM = {"anyOf": [POINTS.schema, *(record(form | PATH_LIMITS).schema for form in PATH_FORMS)]}
_PATHS = {"type": "object", "additionalProperties": _ANY_FORM, "minProperties": 1}

AT_GOAL = ("stop", "leave")
_LEAVES = Kind(
    lambda entry: entry.choice(AT_GOAL) == "leave",
    {"enum": list(AT_GOAL)},
    lambda leaves: "leave" if leaves else "stop",
)
_STEERING = kinds.in_degrees(AMOUNT)
_GOAL = Kind(lambda entry: None if entry.is_blank else AMOUNT.read(entry), AMOUNT.schema)


def _figure(name: str, default: object) -> tuple[str, Key]:
    if name == "max_steer":
        return "max_steer_deg", Key(_STEERING, "Degrees.", default=default, field=name)
    return name, Key(AMOUNT, "In SI units.", default=default, terse=name in OPTIONAL_FIGURES)


SPEC = dict(
    _figure(field.name, field.default)
    for field in fields(VehicleSpec)
    if not field.name.endswith("_noise") and field.name != "hardest_decel"
)
"""The figures that have the same default in a scenario as anywhere else."""
OF_STEERED_WHEELS = [name for name, key in SPEC.items() if (key.field or name) in STEERING_FIGURES]
"""The keys that a differential drive does not have."""
_SLIPPING = record_of(model.Tyres)
_TYRES = _SLIPPING._replace(
    read=lambda entry: None if entry.is_blank else _SLIPPING.read(entry),
    write=lambda tyres: tyres and _SLIPPING.write(tyres),
)
DEFAULTS = SPEC | {
    "hardest_decel": Key(
        kinds.AMOUNT_OR_UNKNOWN,
        "The most that it can ever slow down, in m/s^2; by default its max_decel.",
    ),
    "at_goal": Key(_LEAVES, default=False, field="leaves"),
    "tyres": Key(_TYRES, "With these, the simulated wheels slip.", terse=True),
}
OWN = {
    "id": Key(TEXT, required=True),
    "path": Key(TEXT, required=True),
    "start": Key(AMOUNT, "Metres along the path.", default=0.0),
    "goal": Key(_GOAL, "Metres along the path; by default its end."),
    **keys_of(model.Vehicle),
}
"""The keys of a vehicle that cannot stand in `defaults`."""
VEHICLE = OWN | DEFAULTS
FLOW = {
    **keys_of(model.Flow),
    **{name: key for name, key in VEHICLE.items() if name != "depart"},
    "id": Key(TEXT, "By default the path's name."),
    "at_goal": Key(_LEAVES._replace(schema={"const": "leave"})),
}

NEW_TRIP = {
    "goal": Key(AMOUNT, "Metres; by default the path's end.", only_for=("new_path",), needed=True),
    "max_speed": Key(AMOUNT, "By default the vehicle's.", only_for=("new_path",)),
}
FAULT = keys_of(model.Fault) | NEW_TRIP
FAULTS = {
    kind: {name: key for name, key in FAULT.items() if kind in key.only_for or not key.only_for}
    for kind in model.FAULT_KINDS
}

SECTIONS = keys_of(model.Scenario)
"""Those that need no code of their own."""
TOP = {
    "version": Key(Kind(Entry.integer, {"const": VERSION})),
    "name": Key(TEXT),
    **sections.SEED,
    "conflicts": Key(record(sections.CONFLICTS)),
    "planner": Key(record(sections.PLANNER)),
    "defaults": Key(record(DEFAULTS)),
    "paths": Key(Kind(Entry.mapping, _PATHS), required=True),
    "vehicles": Key(list_of(record(VEHICLE), most=limits.MAX_VEHICLES)),
    "flows": Key(list_of(record(FLOW), most=limits.MAX_FLOWS)),
    "faults": Key(list_of(record(FAULT))),
    **SECTIONS,
    **object_keys.TOP,
    "lanes": Key(list_of(POINTS), "For pictures."),
}
