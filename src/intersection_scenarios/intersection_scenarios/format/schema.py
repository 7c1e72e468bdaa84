"""The JSON Schema of scenario files, for editors.

`python -m intersection_scenarios.format.schema > docs/scenario.schema.json` publishes it.
"""

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, fields
from typing import Any

from intersection_core.stretch import MAX_STRETCHES
from intersection_core.vehicle import VehicleSpec
from intersection_planner import settings
from intersection_scenarios.format import keys
from intersection_scenarios.format.limits import (
    LATEST_DEPARTURE,
    MAX_FLOWS,
    MAX_SEGMENTS,
    MAX_VEHICLES,
)
from intersection_scenarios.format.model import Network, Noise

Schema = dict[str, Any]

_CHOICES = {
    "conflict_model": settings.CONFLICT_MODELS,
    "algorithm": settings.ALGORITHMS,
    "objective": settings.OBJECTIVES,
    "timing": settings.TIMINGS,
}
# An editor takes a bare 007 or true for a number or a flag; the loader keeps it as text.
_NAME = {"type": ["string", "number", "boolean"]}
_POINT = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
_POINTS = {"$ref": "#/definitions/points"}


def json_schema() -> Schema:
    sections = {
        "version": {"const": keys.VERSION},
        "name": _NAME,
        "seed": {"type": "integer", "minimum": 0, "default": settings.PlannerSettings.seed},
        "conflicts": _planner_section(keys.CONFLICTS),
        "planner": _planner_section(keys.PLANNER),
        "defaults": _record(_vehicle_figures()),
        "paths": {"type": "object", "additionalProperties": _path(), "minProperties": 1},
        "vehicles": {"type": ["array", "null"], "items": _vehicle(), "maxItems": MAX_VEHICLES},
        "flows": {"type": ["array", "null"], "items": _flow(), "maxItems": MAX_FLOWS},
        "faults": {"type": ["array", "null"], "items": _fault()},
        "network": _record(
            {
                "delay": _amount("Seconds, on the planner's links.", Network.delay),
                "loss": _amount("Of each message.", Network.loss) | {"exclusiveMaximum": 1},
                "jitter": _amount("Seconds of further delay, at most.", Network.jitter),
                "repeat": _amount("Of each message.", Network.repeat) | {"exclusiveMaximum": 1},
            }
        ),
        "noise": _record(
            {key: _amount("Standard deviation.", usual) for key, usual in asdict(Noise()).items()}
        ),
        "lanes": {"type": ["array", "null"], "items": _POINTS, "description": "For pictures."},
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Intersection scenario",
        **_record({key: sections[key] for key in keys.TOP}, required=("paths",)),
        "anyOf": [{"required": ["vehicles"]}, {"required": ["flows"]}],
        "definitions": {
            "points": {"type": "array", "items": _POINT, "minItems": 2},
            "stretches": _stretches(),
        },
    }


def _record(properties: Mapping[str, object], required: Collection[str] = ()) -> Schema:
    record = {"type": "object", "properties": dict(properties), "additionalProperties": False}
    return record | ({"required": list(required)} if required else {"type": ["object", "null"]})


def _amount(description: str, default: float | None = None) -> Schema:
    amount = {"type": "number", "minimum": 0, "description": description}
    return amount if default is None else amount | {"default": default}


def _planner_section(names: Mapping[str, str]) -> Schema:
    by_name = {field.name: field for field in fields(settings.PlannerSettings)}
    properties = {}
    for key, name in names.items():
        kind: Schema = {"type": "number", "minimum": 0}
        if name in _CHOICES:
            kind = {"enum": list(_CHOICES[name])}
        elif name == "orders":
            kind = {"anyOf": [{"type": "integer", "minimum": 1}, {"enum": ["all", "auto"]}]}
        field = by_name[name]
        properties[key] = kind | {"default": field.default, **field.metadata}
    return _record(properties)


def _vehicle_figures() -> Schema:
    usual = asdict(VehicleSpec())
    figures = {key: _amount("In SI units.", usual[field]) for key, field in keys.SPEC.items()}
    figures["max_steer_deg"] = _amount("Degrees.", round(math.degrees(usual["max_steer"]), 9))
    return figures | {"at_goal": {"enum": list(keys.AT_GOAL), "default": keys.AT_GOAL[0]}}


def _vehicle() -> Schema:
    own = {
        "id": _NAME,
        "path": _NAME,
        "start": _amount("Metres along the path.", 0.0),
        "goal": _amount("Metres along the path; by default its end."),
        "speed": _amount("At the start, in m/s.", 0.0),
        "depart": _time("When it wishes to enter.") | {"default": 0.0},
    }
    return _record(own | _vehicle_figures(), required=("id", "path"))


def _flow() -> Schema:
    figures = _vehicle()["properties"] | {
        "per_hour": _amount("Vehicles an hour, on average."),
        "begin": _time("When departures begin.") | {"default": 0.0},
        "end": _time("When they end; by default an hour later."),
        "at_goal": {"const": "leave"},
    }
    return _record({key: figures[key] for key in keys.FLOW}, required=("path", "per_hour"))


def _time(description: str) -> Schema:
    return _amount(f"{description} In seconds.") | {"maximum": LATEST_DEPARTURE}


def _path() -> Schema:
    arc = {"radius": _amount("Metres."), "angle_deg": {"type": "number"}}
    segments = [{"line": _amount("Metres.")}, {"arc": _record(arc, required=arc)}]
    segment = {"anyOf": [_record(kind, required=kind) for kind in segments]}
    forms: list[Schema] = [
        {"points": _POINTS},
        {"csv": {"type": "string", "description": "Relative to this file."}},
        {
            "start": _POINT,
            "heading_deg": {"type": "number", "description": "Anticlockwise from the x axis."},
            "segments": {"type": "array", "items": segment, "maxItems": MAX_SEGMENTS},
        },
    ]
    limits = {
        "speed_limit": _amount("In m/s, for the whole path."),
        "stretches": {"$ref": "#/definitions/stretches"},
    }
    return {"anyOf": [_POINTS, *(_record(form | limits, required=form) for form in forms)]}


def _stretches() -> Schema:
    figures = {
        "start": _amount("Metres along the path."),
        "end": _amount("Metres along the path."),
        "speed_limit": _amount("In m/s."),
    }
    stretch = _record(figures, required=figures)
    return {"type": ["array", "null"], "items": stretch, "maxItems": MAX_STRETCHES}


def _fault() -> Schema:
    figures = {
        "kind": {"enum": list(keys.FAULTS)},
        "vehicle": _NAME,
        "at": _amount("Seconds.", 0.0),
        "duration": _amount("Seconds; by default for good, and for a restart one step."),
        "speed": _amount("For slow: the speed that the vehicle cannot exceed."),
        "steer_rate": {"type": "number", "description": "For swerve, in rad/s."},
        "ahead": {"type": "number", "description": "For leap, in metres."},
        "aside": {"type": "number", "description": "For leap, in metres to the left."},
        "seconds": {"type": "number", "description": "For clock_jump; negative for back."},
        "path": _NAME,
        "max_speed": _amount("For new_path; by default the vehicle's."),
        "goal": _amount("For new_path: metres along it; by default its end."),
    }
    needs = [
        {
            "if": {"properties": {"kind": {"const": name}}},
            "then": {"required": ["vehicle"]}
            | ({"anyOf": [{"required": [key]} for key in kind.needs]} if kind.needs else {}),
        }
        for name, kind in keys.FAULTS.items()
        if kind.of_vehicle
    ]
    return _record(figures, required=("kind",)) | {"allOf": needs}


if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=2))
