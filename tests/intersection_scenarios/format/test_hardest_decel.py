import math
from dataclasses import asdict, replace

import jsonschema
import pytest
import yaml

from intersection_core import InputError, VehicleSpec
from intersection_scenarios import scenario_text
from intersection_scenarios.format.schema import json_schema
from intersection_scenarios.generate import busy_junction, random_junction
from tests.intersection_scenarios.format.samples import SMALLEST

THREE = """\
paths: {east: [[0, 0], [100, 0]]}
vehicles:
  - {id: usual, path: east, max_decel: 6}
  - {id: declared, path: east, start: 10, hardest_decel: 8}
  - {id: unknown, path: east, start: 20, hardest_decel: unknown}
"""


def hardest(scenario):
    return [trip.spec.hardest_decel for trip in scenario.trips]


def with_key(text):
    return SMALLEST.replace("path: east", f"path: east, {text}")


def test_it_is_each_vehicles_own_max_decel_unless_it_is_given(load):
    assert hardest(load(f"{THREE}defaults: {{max_decel: 3}}")) == [6, 8, 0]
    assert hardest(load(f"{THREE}defaults: {{hardest_decel: 7}}")) == [7, 8, 0]
    assert hardest(load(f"{THREE}defaults: {{hardest_decel: unknown}}")) == [0, 8, 0]


@pytest.mark.parametrize(("key", "value"), [("max_decel: 5", 5), ("hardest_decel: 9", 9)])
def test_a_flow_has_it(load, key, value):
    scenario = load(f"{THREE}flows: [{{path: east, per_hour: 900, end: 60, {key}}}]")
    assert set(hardest(scenario)[3:]) == {value}


@pytest.mark.parametrize("word", ["unknown", "Unknown", "0", ".inf", "", "null"])
def test_every_way_to_say_unknown(load, word):
    assert hardest(load(with_key(f"hardest_decel: {word}"))) == [0]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("3", "hardest_decel 3 must be at least max_decel 4"),
        ("-1", "hardest_decel: must be at least 0"),
        ("unkown", "hardest_decel: must be a number or 'unknown', not 'unkown'"),
        (".nan", "hardest_decel: must be a finite number"),
        ("[8]", "hardest_decel: must be a number"),
        ("1e4", "hardest_decel must be from 0 to 1000"),
    ],
)
def test_a_mistake_names_the_vehicle_and_the_field(load, word, message):
    with pytest.raises(InputError, match=f"s.yaml:4: vehicle a: {message}"):
        load(with_key(f"hardest_decel: {word}"))


def test_all_three_cases_survive_saving(load):
    text = scenario_text(load(THREE))
    jsonschema.validate(yaml.safe_load(text), json_schema())
    specs = [replace(trip.spec, max_decel=2) for trip in load(text).trips]
    assert hardest(load(text)) == [6, 8, 0]
    assert [spec.hardest_decel for spec in specs] == [6, 8, 0]
    assert replace(replace(specs[0], max_decel=7), max_decel=9).hardest_decel == 9
    assert yaml.safe_load(yaml.safe_dump(asdict(specs[0]))) == asdict(specs[0])


def test_a_spec_made_in_python_is_saved_as_unknown(load):
    scenario = load(SMALLEST)
    (vehicle,) = scenario.vehicles
    plain = replace(vehicle, trip=vehicle.trip.changed(spec=VehicleSpec()))
    text = scenario_text(replace(scenario, vehicles=(plain,)))
    assert "hardest_decel: unknown" in text
    assert hardest(load(text)) == [0]


def test_generated_vehicles_have_the_default():
    for scenario in (random_junction(1, mixed=True), busy_junction(1, duration=60, mixed=True)):
        assert hardest(scenario) == [trip.spec.max_decel for trip in scenario.trips]
        assert "hardest_decel" not in scenario_text(scenario)


@pytest.mark.parametrize(("key", "decel"), [("", None), ("decel: 9", 9), ("decel: .inf", math.inf)])
def test_a_stall_may_say_how_hard_it_is(load, key, decel):
    scenario = load(f"{SMALLEST}faults: [{{kind: stall, vehicle: a, {key}}}]")
    assert scenario.faults[0].decel == load(scenario_text(scenario)).faults[0].decel == decel


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("kind: stall, decel: 0", "must be at least"),
        ("kind: blackout, decel: 9", "belongs to a st"),
    ],
)
def test_a_decel_that_means_nothing_is_refused(load, keys, message):
    with pytest.raises(InputError, match=f"fault 1: decel: {message}"):
        load(f"{SMALLEST}faults: [{{vehicle: a, {keys}}}]")
