import json
from dataclasses import replace

import numpy as np
import pytest

from harness.map_writers import SPEED_LIMIT, crossings, sumo
from intersection_scenarios import load_scenario
from intersection_scenarios.maps.lanes import LaneGraph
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
        ["J0", "junction", "4", "12", "0", "0"],
        ["J1", "junction", "4", "12", "0", "200"],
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
