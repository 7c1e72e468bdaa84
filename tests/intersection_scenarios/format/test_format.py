import json
import math
import random
from dataclasses import replace

import jsonschema
import numpy as np
import pytest
import yaml

from harness import ROOT
from intersection_core import VehicleSpec
from intersection_core.topics import is_namespace, namespace_for
from intersection_planner.settings import PlannerSettings
from intersection_scenarios import (
    Fault,
    Network,
    Noise,
    load_scenario,
    scenario_from_data,
    scenario_text,
    shipped_names,
)
from intersection_scenarios.format.schema import json_schema
from tests.intersection_scenarios.format.samples import FULL, SMALLEST

DOCS = ROOT / "docs"


def test_only_paths_and_vehicles_are_required(load):
    scenario = load(SMALLEST)
    (trip,) = scenario.trips
    assert (scenario.name, scenario.planner, scenario.faults) == ("s", PlannerSettings(), ())
    assert (trip.spec, trip.start, trip.leaves) == (VehicleSpec(hardest_decel=4), 0, False)
    assert trip.goal == pytest.approx(100)


def test_every_key_reaches_its_field(load):
    scenario = load(FULL)
    assert scenario.planner == PlannerSettings(
        conflict_model="disc",
        disc_radius=8.5,
        margin=0.25,
        algorithm="pairwise",
        objective="delay",
        timing="relative",
        orders="1000",
        time_budget=1.5,
        seed=2**53 + 1,
    )
    noise = {"position_noise": 0.05, "yaw_noise": 0.01, "speed_noise": 0.02}
    car = VehicleSpec(max_speed=8.5, max_steer=math.radians(33.3), actuator_lag=0.1, **noise)
    car = replace(car, hardest_decel=car.max_decel)
    first, van, turning = scenario.trips
    assert (first.spec, first.start, first.goal, first.leaves) == (car, 2.5, 90, False)
    assert (van.spec, van.leaves) == (replace(car, length=6, wheelbase=3.5, max_speed=5), True)
    assert np.allclose(turning.points[[0, 1, -1]], [[0, -40], [0, 0], [-30, 30]])
    assert (van.stretches, turning.stretches) == ((), ((30, 60.5, 4),))
    assert scenario.speeds == [1.5, 0, 0]
    assert scenario.faults == (
        Fault(kind="stall", vehicle="café", at=5, duration=20),
        Fault(kind="blackout", vehicle="van", duration=math.inf),
        Fault(kind="slow", vehicle="007", speed=1),
        Fault(kind="swerve", vehicle="van", at=2, steer_rate=-0.2),
    )
    assert scenario.network == Network(delay=0.2, loss=0.1)
    assert scenario.noise == Noise(position=0.05, yaw=0.01, speed=0.02)
    assert scenario.lanes[0].tolist() == [[0, 0], [1, 0], [1, 1]]


def facts(scenario):
    vehicles = [(v.trip.checksum, v.trip.start, v.trip.goal, v.speed) for v in scenario.vehicles]
    lines = [points.tolist() for points in (*scenario.paths.values(), *scenario.lanes)]
    sections = scenario.planner, scenario.faults, scenario.network, scenario.noise
    return scenario.name, vehicles, lines, sections


@pytest.mark.parametrize("name", ["full", *shipped_names()])
def test_the_text_as_run_loads_to_the_same_scenario_and_fits_the_schema(name, load):
    scenario = load(FULL) if name == "full" else load_scenario(name)
    text = scenario_text(scenario)
    assert facts(load(text)) == facts(scenario)
    assert facts(scenario_from_data(yaml.safe_load(text))) == facts(scenario)
    jsonschema.validate(yaml.safe_load(text), json_schema())


def test_any_steering_angle_survives_saving(load):
    rng = random.Random(0)
    for _ in range(50):
        scenario = load(f"{SMALLEST}defaults: {{max_steer_deg: {rng.uniform(1, 89)}}}")
        assert load(scenario_text(scenario)).trips[0].spec == scenario.trips[0].spec


@pytest.mark.parametrize("id", ["007", "no", "1e3", "null", "1.10", "12:30", "2024-01-02", "車 1"])
def test_an_id_stays_the_text_that_was_typed(id, load):
    scenario = load(SMALLEST.replace("id: a", f"id: {id}"))
    assert scenario.trips[0].id == id
    assert yaml.safe_load(scenario_text(scenario))["vehicles"][0]["id"] == id
    assert is_namespace(namespace_for(id))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("utf-32"),
        lambda text: text.encode("cp1252"),
        lambda text: text.encode() + "# Größe".encode("cp1252"),
        lambda text: text.replace("\n", "\r\n") + "\x1a",
        lambda text: text.replace("\n", "\r"),
        lambda text: f"---\n{text}---\n",
        lambda text: text.replace("  ", "\xa0\xa0"),
        lambda text: text.replace("é", "e\u0301", 1),
        lambda text: text.replace("max_speed", "Max_Speed").replace("pairwise", "PAIRWISE"),
        lambda text: text.replace("orders: 1000", "orders: 1e3").replace("line: 40", "line: 040"),
        lambda text: text.replace("max_speed: 8.5", "max_speed: 8,5").replace(
            "-50.5", "\u221250.5"
        ),
        lambda text: text.replace('"007"', "007"),
        lambda text: json.dumps(yaml.safe_load(text), ensure_ascii=False),
    ],
)
def test_a_file_means_the_same_however_it_was_saved(save, load):
    assert facts(load(save(FULL))) == facts(load(FULL))


def test_anchors_and_merges_work(load):
    text = SMALLEST.replace("- {id: a,", "- &van {id: a, length: 6,")
    trips = load(text + "  - {<<: *van, id: b, start: 20}\n").trips
    assert [(trip.id, trip.spec.length, trip.start) for trip in trips] == [
        ("a", 6, 0),
        ("b", 6, 20),
    ]


def test_the_published_schema_is_current():
    published = json.loads((DOCS / "scenario.schema.json").read_text())
    assert published == json_schema(), (
        "run: python -m intersection_scenarios.format.schema > docs/scenario.schema.json"
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("max_speed", "max_sped"),
        ("pairwise", "best"),
        ("loss: 0.1", "loss: 1"),
        (", speed: 1}", "}"),
    ],
)
def test_the_schema_refuses_mistakes(old, new):
    jsonschema.validate(yaml.safe_load(FULL), json_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(FULL.replace(old, new)), json_schema())


def test_the_example_in_the_docs_loads(load):
    example = (DOCS / "scenarios.md").read_text().split("```yaml\n")[1].split("```")[0]
    assert len(load(example).vehicles) == 2
