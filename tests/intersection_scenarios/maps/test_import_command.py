import json
from dataclasses import replace

import numpy as np
import pytest

from harness import ROOT
from harness.map_writers import SPEED_LIMIT, WRITERS, crossings, sumo
from intersection_core.launching.fleet_file import FleetFile
from intersection_scenarios import load_scenario
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.like import read_like
from nmpc_tracker.bridge import BridgeSettings
from scenario_sim.cli.main import execute

REAL_MAPS = (
    "sumo/ingolstadt1.net.xml",
    "sumo/mcity.net.xml",
    "lanelet2/karlsruhe_mapping_example.osm",
    "lanelet2/ssv2_intersection.osm",
    "opendrive/fabriksgatan.xodr",
    "opendrive/multi_intersections.xodr",
    "opendrive/route_strategy_LHT.xodr",
    "commonroad/FRA_Anglet-1_1_T-1.xml",
    "commonroad/USA_Lanker-1_1_T-1.xml",
    "commonroad/ZAM_Tjunction-1_97_T-1.xml",
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "map.xml").write_text(sumo(crossings(2)))
    return tmp_path


def intersection(line):
    return execute(line.split())


def test_list_shows_every_junction(capsys):
    assert intersection("import map.xml --list") == 0
    assert [line.split() for line in capsys.readouterr().out.splitlines()[1:]] == [
        ["J0", "junction", "4", "12", "0", "0", "1"],
        ["J1", "junction", "4", "12", "0", "200", "2"],
    ]


def test_import_keeps_coordinates_limits_and_outlines(folder):
    assert intersection("import map.xml --junction J1 --vehicles 9 --out new/a.yaml --plot") == 0
    scenario = load_scenario("new/a.yaml")
    assert (len(scenario.paths), len(scenario.vehicles), len(scenario.lanes)) == (12, 9, 20)
    assert {trip.spec.max_speed for trip in scenario.trips} == {SPEED_LIMIT}
    assert np.allclose(scenario.paths["in1_1_1_0_to_out3_1_1_0"][:, 1], 201.75)
    assert sorted(file.name for file in (folder / "new").iterdir()) == ["a.png", "a.yaml"]
    assert (folder / "new/a.png").read_bytes().startswith(b"\x89PNG")


def test_the_seed_decides_and_nothing_is_replaced_unasked(folder):
    def written(options):
        return intersection(f"import map.xml --out a.yaml {options}"), (
            folder / "a.yaml"
        ).read_text()

    _, first = written("--seed 1")
    assert written("--seed 2") == (2, first)
    assert written("--seed 1 --overwrite") == (0, first)
    assert written("--seed 2 --overwrite")[1].partition("vehicles:")[2] not in first


def test_a_movement_that_cannot_be_driven_is_named_and_left_out(folder, capsys):
    graph = crossings()
    turn = graph.lanes["in1_1_out2_1_0"]
    detour = np.array([turn.centre[0], [-8.0, -8.0], turn.centre[-1]])
    lanes = graph.lanes | {"in1_1_out2_1_0": replace(turn, centre=detour)}
    (folder / "map.xml").write_text(sumo(LaneGraph(lanes, graph.links.edges, marks_junctions=True)))
    assert intersection("import map.xml --out a.yaml") == 0
    assert "left out movement in1_1_0_0_to_out2_1_0_0: " in capsys.readouterr().err
    assert len(load_scenario("a.yaml").paths) == 11


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "give --out"),
        ("--out a.yaml --junction j1", "did you mean 'J1'"),
        ("--out a.yaml --junction J", "2 junctions begin with 'J'"),
        ("--out a.yaml --junction 3", "--list numbers 2"),
        ("--out a.yaml --junction 500,0", "the nearest is 'J0'"),
        ("--out a.yaml --like map.xml", "this is XML"),
        ("--out a.yaml --like x --routes map.xml", "--like is for queued cars"),
        ("--out a.yaml --vehicles 100", "room for 28 vehicles, not 100"),
        ("--out a.yaml --vehicles 0", "vehicles must be from 1"),
        ("--out a.yaml --seed -1", "seed must be"),
        ("--out a.yaml --max-speed nan", "max_speed must be"),
        ("--out a.yaml --arms 3", "applies only to `import regular`"),
        ("--out a.yaml --origin 1,2", "only to Lanelet2"),
        ("--out a.yaml --plot a.doc", "--plot needs"),
        ("--out map.xml --overwrite", "is the map itself"),
        ("--out a.yaml --plot map.xml/a.png", "cannot write"),
    ],
)
def test_bad_options_get_one_line_and_leave_no_file(options, message, folder, capsys):
    assert intersection(f"import map.xml {options}") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert [file.name for file in folder.iterdir()] == ["map.xml"]


@pytest.mark.parametrize(
    ("name", "y"),
    [("2", 200), ("#1", 0), ("far", 200), ("-5,190", 200), ("0,0", 0), ("cluster_1", 0)],
)
def test_a_junction_is_chosen_by_number_beginning_or_place(name, y, folder):
    text = sumo(crossings(2)).replace("J0", "cluster" + "_1234" * 33).replace("J1", "far&#10;off")
    (folder / "map.xml").write_text(text)
    assert execute(["import", "map.xml", "--out", "a.yaml", "--junction", name]) == 0
    points = np.concatenate(list(load_scenario("a.yaml").paths.values()))
    assert points[:, 1].mean() == pytest.approx(y, abs=10)


def test_an_id_that_is_also_a_number_in_the_list_wins_and_says_so(folder, capsys):
    (folder / "map.xml").write_text(sumo(crossings(2)).replace("J0", "7").replace("J1", "2"))
    assert intersection("import map.xml --out a.yaml --junction 2") == 0
    out, err = capsys.readouterr()
    assert out.startswith("junction 2 ")
    assert "write '#2'" in err


def test_a_name_with_a_line_break_stays_one_line(folder, capsys):
    name = "two\nlines\u2028and\x1b[2J"
    (folder / f"{name}.xml").write_text(sumo(crossings()).replace("J0", "two&#10;lines"))
    paths = {name: [[0, 0], [9, 0], [8.5, 0], [12, 0]]}
    data = {"name": name, "paths": paths, "vehicles": [{"id": "a", "path": name}]}
    (folder / "s.yaml").write_text(json.dumps(data))
    for words in (
        ["import", f"{name}.xml", "--list"],
        ["import", f"{name}.xml", "--junction", "two lines", "--out", f"{name}.yaml"],
        ["plan", "s.yaml"],
        ["plan", f"{name}.absent"],
        ["run", "s.yaml", "--out", name],
        ["report", name, "--out", f"{name}.html"],
    ):
        execute(words)
        text = "".join(capsys.readouterr())
        assert text.count("two") == text.count("two lines") > 0
        assert all(line.isprintable() for line in text.split("\n"))
    assert (folder / f"{name}.yaml").exists()


def write_model(folder, format, scale):
    graph = crossings()
    lanes = {
        id: replace(lane, centre=lane.centre * scale, sides=lane.sides * scale)
        for id, lane in graph.lanes.items()
    }
    model = LaneGraph(lanes, graph.links.edges, marks_junctions=True)
    (folder / "map.xml").write_text(WRITERS[format](model))


@pytest.mark.parametrize("format", WRITERS)
def test_a_model_gets_cars_to_its_scale(format, folder, capsys):
    write_model(folder, format, 1 / 18)
    assert intersection("import map.xml --out a.yaml") == 0
    out, err = capsys.readouterr()
    assert "12 movements, 0 left out, 12 vehicles" in out
    assert "models at 1:18; --like FILE" in err
    assert {trip.spec.length for trip in load_scenario("a.yaml").trips} == {0.25}


def test_a_model_is_driven(folder):
    write_model(folder, "commonroad", 1 / 18)
    assert_twelve_cars_cross(folder, "map.xml")


def test_a_fleets_vehicle_is_driven_on_a_model(folder):
    write_model(folder, "lanelet2", 1 / 7)
    assert_twelve_cars_cross(folder, "map.xml", "--like", str(ROOT / "config/small_cars.yaml"))
    scenario = load_scenario("a.yaml")
    spec = scenario.trips[0].spec
    assert (spec.length, spec.max_speed, spec.hardest_decel) == (0.5, 1, 0)
    assert (spec.position_noise, scenario.planner.margin) == (0.003, 0.05)


@pytest.mark.parametrize("file", sorted(ROOT.glob("config/*.yaml")), ids=lambda file: file.stem)
def test_every_shipped_fleet_gives_its_first_vehicle(file):
    fleet = FleetFile(file)
    assert read_like(file).spec == fleet.settings(BridgeSettings, "bridge", fleet.vehicles[0]).spec


def test_a_scenarios_defaults_give_the_vehicle(folder, capsys):
    (folder / "van.yaml").write_text(
        "defaults: {Length: 6, wheelbase: '3,7', max_steer_deg: 42, max_speed: 5, at_goal: stop}\n"
        "conflicts: {margin: 0.2}\nvehicles: [{id: a, width: 2}]"
    )
    assert intersection("import map.xml --out a.yaml --like van.yaml --max-speed 7") == 0
    assert "not 1 vehicles' own figures" in capsys.readouterr().err
    scenario = load_scenario("a.yaml")
    spec = scenario.trips[0].spec
    assert (spec.length, spec.wheelbase, spec.max_speed, scenario.planner.margin) == (
        6,
        3.7,
        7,
        0.2,
    )
    assert intersection("import map.xml --out van.yaml --like van.yaml --overwrite") == 2


def assert_twelve_cars_cross(folder, *source):
    assert execute(["import", *source, "--vehicles", "12", "--out", "a.yaml"]) == 0
    assert intersection("run a.yaml --out run") == 0
    summary = json.loads((folder / "run/summary.json").read_text())
    assert [vehicle["arrived"] for vehicle in summary["vehicles"].values()] == [True] * 12
    assert not summary["collisions"]
    assert not summary["broken_limits"]


def test_a_generated_roundabout_is_driven(folder):
    assert_twelve_cars_cross(folder, "regular", "--roundabout", "--lanes", "1", "--side", "left")


@pytest.mark.parametrize("name", REAL_MAPS)
def test_the_busiest_junction_of_a_real_map_is_driven(name, folder, shared_map):
    assert_twelve_cars_cross(folder, str(shared_map(name)))
