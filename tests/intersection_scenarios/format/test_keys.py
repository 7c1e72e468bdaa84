"""What holds for every key. The keys are found in the schema, so a new one is tested unasked."""

import copy
import re
from collections import defaultdict
from pathlib import Path

import jsonschema
import pytest
import yaml

from intersection_core import InputError
from intersection_scenarios import scenario_from_data, scenario_text
from intersection_scenarios.format.schema import json_schema

SCHEMA = json_schema()
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
# It needs an entry in each list of records, and a fault of each kind that has figures.
SAMPLE = yaml.safe_load("""
conflicts: {}
planner: {orders: 3}
defaults: {tyres: {}, hardest_decel: 30}
paths:
  east: {points: [[0, 0], [60, 0]], stretches: [{start: 20, end: 30, speed_limit: 2}]}
  turn: {start: [0, 9], heading_deg: 10, segments: [{line: 40}, {arc: {radius: 30, angle_deg: 9}}]}
vehicles:
  - {id: a, path: east, goal: 50, tyres: {}, hardest_decel: 30}
  - {id: b, path: east, depart: 9}
flows: [{path: turn, per_hour: 900, end: 20, tyres: {}, hardest_decel: 30}]
faults:
  - {kind: stall, vehicle: a}
  - {kind: slow, vehicle: a, speed: 1}
  - {kind: swerve, vehicle: a, steer_rate: 0.1}
  - {kind: leap, vehicle: a, at: 1, ahead: 1, aside: 1}
  - {kind: clock_jump, vehicle: a, seconds: 1}
  - {kind: new_path, vehicle: a, goal: 40}
network: {}
noise: {}
crossings: [{id: zebra, points: [[9, -4], [9, 4]]}]
walkers: [{crossing: zebra, per_hour: 600, end: 30}]
objects:
  - {id: van, kind: vehicle, length: 5, width: 2, track: [[0, 9, 9], [5, 9, 20]]}
  - {kinds: [pedestrian]}
sensor: {}
""")
SAMPLE["objects"][1]["csv"] = str(Path(__file__).with_name("tracks.csv"))


def figures(schema, data, place="", route=()):
    """Each key that holds a number or a choice, with a route to it in the data if there is one."""
    for form in schema.get("anyOf", ()):
        fits = route is not None and jsonschema.Draft7Validator(form).is_valid(data)
        yield from figures(form, data if fits else None, place, route if fits else None)
    if "enum" in schema or schema.get("type") in ("number", "integer"):
        yield place, schema, route
    for key, part in schema.get("properties", {}).items():
        inner = (None, None) if data is None else (data.get(key), (*route, key))
        yield from figures(part, inner[0], f"{place}.{key}".lstrip("."), inner[1])
    each = schema.get("items") or schema.get("additionalProperties")
    if each and each.get("type") != "number":  # a point's coordinates are no keys
        members = dict(enumerate(data)) if isinstance(data, list) else data or {}
        yield from figures(each, None, f"{place}[]", None)
        for key, member in members.items():
            yield from figures(each, member, f"{place}[]", (*route, key))


KEYS = defaultdict(list)
for place, schema, route in figures(SCHEMA, SAMPLE):
    KEYS[place] += [(schema, route)] if route else []


def sample_with(route, value):
    data = record = copy.deepcopy(SAMPLE)
    for step in route[:-1]:
        record = record[step]
    record[route[-1]] = value
    return data


def refusal(data):
    try:
        scenario_from_data(data)
    except InputError as error:
        return str(error)
    return ""


def extremes(schema):
    if "enum" in schema:
        return [*schema["enum"], "nonsense"]
    bounds = [schema[word] for word in ("minimum", "maximum", "exclusiveMaximum") if word in schema]
    return [-1e12, 1e12, *(bound + step for bound in bounds for step in (-1e-4, 0, 1e-4))]


@pytest.mark.parametrize("place", KEYS)
def test_the_schema_and_the_loader_agree_on_range_and_choices(place):
    assert KEYS[place], "SAMPLE has no record that could hold this key"
    for schema, route in KEYS[place]:
        for value in extremes(schema):
            data = sample_with(route, value)
            if VALIDATOR.is_valid(data):
                # Another key may still clash with it, or VehicleSpec or PlannerSettings refuse it.
                assert not re.search(rf"{route[-1]}: must be|must be one of", refusal(data)), value
            else:
                assert refusal(data), value


@pytest.mark.parametrize("place", [place for place in KEYS if place != "faults[].kind"])
def test_a_value_survives_writing_and_loading(place):
    usual = scenario_text(scenario_from_data(SAMPLE))
    tries = (
        sample_with(route, value)
        for schema, route in KEYS[place]
        for value in schema.get("enum", (0.5, 2, 7, 25))
    )
    texts = (scenario_text(scenario_from_data(data)) for data in tries if not refusal(data))
    text = next((text for text in texts if text != usual), None)
    assert text, "no value of this key shows in the written scenario"
    VALIDATOR.validate(yaml.safe_load(text))
    assert scenario_text(scenario_from_data(yaml.safe_load(text))) == text
