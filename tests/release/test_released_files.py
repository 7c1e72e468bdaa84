"""The scenario, run folder and bag that release ec9f2c8 wrote open whole.

What is expected is read from the files themselves, with none of the project's readers.
"""

import csv
import json
import math
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import yaml
from rosbags.interfaces import MessageDefinitionFormat
from rosbags.rosbag2 import Reader, StoragePlugin, Writer

from harness import SHARED
from scenario_sim.analysis.bag_topics import read_topics
from scenario_sim.analysis.sources import read_recording
from scenario_sim.cli.main import execute
from scenario_sim.scenario import load_scenario
from tests.release.comparison import breaches

OWN = Path(__file__).parent / "ec9f2c8"
OTHERS = SHARED / "released" / "ec9f2c8"
ROUNDING = 1e-4  # of the figures in a run folder


@pytest.fixture(scope="module", params=[OWN / "run", OTHERS], ids=["own", "shared"])
def folder(request):
    if request.param == OTHERS and not OTHERS.exists():
        pytest.skip("the shared folder with the released files is not beside this checkout")
    return request.param


@pytest.fixture(scope="module", params=["bag", "bag without definitions"])
def bag(request, folder, tmp_path_factory):
    if request.param == "bag":
        return folder / "bag"
    return without_definitions(folder / "bag", tmp_path_factory.mktemp("old") / "bag")


def without_definitions(bag, target):
    """The same bytes in SQLite, as ROS 2 stored them up to Humble."""
    metadata = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    with (
        Reader(bag) as reader,
        Writer(target, version=9, storage_plugin=StoragePlugin.SQLITE3) as writer,
    ):
        for key, value in metadata["custom_data"].items():
            writer.set_custom_data(key, value)
        copies = {
            c.id: writer.add_connection(c.topic, c.msgtype, msgdef=c.msgdef.data, rihs01=c.digest)
            for c in reader.connections
        }
        for connection, time, data in reader.messages():
            writer.write(copies[connection.id], time, data)
    with closing(sqlite3.connect(next(target.glob("*.db3")))) as database, database:
        database.execute("DROP TABLE message_definitions")
        database.execute("UPDATE schema SET schema_version = 3")
    with Reader(target) as reader:
        assert {c.msgdef.format for c in reader.connections} == {MessageDefinitionFormat.NONE}
    return target


def written(folder, name):
    text = (folder / name).read_text()
    return json.loads(text) if name.endswith(".json") else yaml.safe_load(text)


def rows(file, vehicle):
    with file.open(newline="") as lines:
        return [row for row in csv.DictReader(lines) if row["vehicle"] == vehicle]


def columns(table, *names):
    return np.array([[float(row[name]) for name in names] for row in table])


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=ROUNDING)


def assert_has_the_vehicles(scenario, file):
    vehicles = {vehicle.trip.id: vehicle for vehicle in scenario.vehicles}
    assert sorted(vehicles) == sorted(entry["id"] for entry in file["vehicles"])
    for entry in file["vehicles"]:
        figures, vehicle = file["defaults"] | entry, vehicles[entry["id"]]
        trip, path = vehicle.trip, file["paths"][entry["path"]]
        path = path if isinstance(path, dict) else {"points": path, "stretches": []}
        assert_close(trip.points, path["points"])
        assert [stretch._asdict() for stretch in trip.stretches] == path["stretches"]
        assert trip.leaves == (figures["at_goal"] == "leave")
        assert_close(
            [trip.start, trip.goal, vehicle.depart, math.degrees(trip.spec.max_steer)],
            [figures[key] for key in ("start", "goal", "depart", "max_steer_deg")],
        )
        for key in file["defaults"].keys() - {"at_goal", "max_steer_deg"}:
            assert getattr(trip.spec, key) == figures[key], key
    conflicts, settings = file["conflicts"], scenario.planner
    assert scenario.name == file["name"]
    assert (settings.conflict_model, settings.margin, settings.disc_radius) == (
        conflicts["model"],
        conflicts["margin"],
        conflicts["radius"],
    )
    assert [lane.tolist() for lane in scenario.lanes] == file["lanes"]


def assert_has_every_value(scenario, file):
    assert_has_the_vehicles(scenario, file)
    assert [(v.trip.id, v.path, v.speed) for v in scenario.vehicles] == [
        (entry["id"], entry["path"], entry["speed"]) for entry in file["vehicles"]
    ]
    assert scenario.seed == file["seed"]
    for key, value in file["planner"].items():
        assert str(getattr(scenario.planner, key)) == str(value), key
    for loaded, given in (
        (scenario.network, file["network"]),
        (scenario.noise, file["noise"]),
        *zip(scenario.faults, file["faults"], strict=True),
    ):
        assert {key: getattr(loaded, key) for key in given} == given


def assert_has_the_motion(recording, folder):
    assert sorted(recording.tracks) == sorted(written(folder, "summary.json")["vehicles"])
    for vehicle, track in recording.tracks.items():
        trace = rows(folder / "trace.csv", vehicle)
        states = columns(trace, "x", "y", "yaw", "speed", "steer")
        assert track.first == round(float(trace[0]["t"]) * 10)
        assert_close(np.delete(track.states, 2, axis=1), np.delete(states, 2, axis=1))
        assert_close(np.exp(1j * track.states[:, 2]), np.exp(1j * states[:, 2]))
        reported = {row["t"]: row for row in rows(folder / "tracking.csv", vehicle)}
        assert_close(
            np.column_stack([track.clearance, track.reference_speed]),
            columns([reported[row["t"]] for row in trace], "clearance", "reference_speed"),
        )
    plan = written(folder, "plan.json")
    assert list(recording.plan.vehicles) == plan["vehicles"]
    assert_close(recording.plan.times, plan["times"])
    assert_close(recording.plan.progress, plan["progress"])
    assert plan["passing_order"]
    for passing, given in zip(recording.plan.passing_order, plan["passing_order"], strict=True):
        assert {key: getattr(passing, key) for key in given} == pytest.approx(given)


def reported(source, tmp_path):
    """What the page of `intersection report` holds."""
    assert execute(["report", str(source), "--out", str(tmp_path / "page.html")]) == 0
    page = (tmp_path / "page.html").read_text()
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', page, re.DOTALL)[1])


def assert_shows(page, summary):
    assert (page["verdict"], summary["ok"]) == ("OK", True)
    assert sorted(vehicle["id"] for vehicle in page["vehicles"]) == sorted(summary["vehicles"])
    assert breaches(summary, page["summary"]) == []
    for key in ("collisions", "broken_limits", "short_of_goal"):
        assert page["summary"][key] == summary[key]


def test_the_scenario_loads_with_every_value(folder):
    scenario = load_scenario(folder / "scenario.yaml")
    assert_has_every_value(scenario, written(folder, "scenario.yaml"))


def test_a_scenario_with_flows_and_defaults_left_out_means_what_it_meant():
    scenario = load_scenario(OWN / "source.yaml")
    assert_has_every_value(scenario, written(OWN / "run", "scenario.yaml"))


def test_the_run_folder_opens_whole(folder):
    recording = read_recording(folder)
    assert recording.notes == ()
    assert_has_every_value(recording.scenario, written(folder, "scenario.yaml"))
    assert_has_the_motion(recording, folder)
    for vehicle, track in recording.tracks.items():
        trace = rows(folder / "trace.csv", vehicle)
        assert_close(track.inputs, columns(trace, "accel", "steer_rate"))


def test_the_report_of_the_run_folder_has_its_verdict_and_figures(folder, tmp_path):
    assert_shows(reported(folder, tmp_path), written(folder, "summary.json"))


def test_the_bag_opens_whole(bag, folder):
    recording = read_recording(bag)
    assert_has_the_vehicles(recording.scenario, written(folder, "scenario.yaml"))
    assert_has_the_motion(recording, folder)


def test_no_message_of_the_bag_is_passed_over(bag, folder):
    with Reader(bag) as reader:
        counts = {connection.topic: connection.msgcount for connection in reader.connections}
    found, summary = read_topics(bag), written(folder, "summary.json")
    assert not found.unusable
    assert found.plan_count == summary["plans"]
    assert sorted(visit.info.id for visit in found.visits) == sorted(summary["vehicles"])
    for visit in found.visits:
        assert [len(visit.states), len(visit.controls), len(visit.statuses)] == [
            counts[f"/{visit.namespace}/{topic}"] for topic in ("state", "control", "status")
        ]
        statuses = {round(status.time, 1): status for status in visit.statuses}
        for row in rows(folder / "tracking.csv", visit.info.id):
            status = statuses[float(row["t"])]
            assert (status.phase.name, status.guarded) == (row["phase"], row["guarded"] == "1")
            assert_close(status.progress, float(row["progress"]))


def test_the_report_of_the_bag_has_the_verdict_and_figures_of_the_run(bag, folder, tmp_path):
    summary = written(folder, "summary.json")
    del summary["graph"]  # Only the simulator knows how it was paced.
    assert_shows(reported(bag, tmp_path), summary)
