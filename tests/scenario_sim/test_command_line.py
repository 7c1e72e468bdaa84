import csv
import json
import math

import pytest

from intersection_scenarios import load_scenario, scenario_text
from scenario_sim.cli.main import execute
from tests.builders import three_cars

CROSSING = "paths:\n  e: [[-30, 0], [30, 0]]\n  n: [[0, -30], [0, 30]]\nvehicles:\n"


@pytest.fixture
def file(tmp_path):
    file = tmp_path / "three.yaml"
    file.write_text(scenario_text(three_cars()))
    return str(file)


def test_plan_prints_the_fixed_json(capsys):
    assert execute(["plan", "seven_vehicles", "--json", "--orders", "7", "--seed", "3"]) == 0
    plan = json.loads(capsys.readouterr().out)
    steps = list(zip(plan["waypoints"], plan["waypoints"][1:], strict=False))
    assert plan["vehicles"] == [f"car_{k}" for k in range(1, 8)]
    assert plan["orders_tried"] == 7
    assert plan["waypoints"][0] == [0] * 7
    assert plan["length"] == pytest.approx(sum(math.dist(a, b) for a, b in steps))
    assert plan["lower_bound"] == pytest.approx(math.hypot(*plan["waypoints"][-1]))
    longest = [max(q - p for p, q in zip(a, b, strict=True)) for a, b in steps]
    assert plan["makespan"] == pytest.approx(sum(longest) / 3)
    assert min(plan["runtime_s"], plan["conflict_runtime_s"]) > 0


def test_run_writes_a_folder_that_repeats_the_run(file, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    assert execute(["run", file, "--out", str(first), "--timing", "relative"]) == 0
    assert load_scenario(first / "scenario.yaml").planner.timing == "relative"
    assert execute(["run", str(first / "scenario.yaml"), "--out", str(second)]) == 0
    assert (first / "trace.csv").read_text() == (second / "trace.csv").read_text()
    with open(first / "trace.csv") as trace:
        rows = [row for row in csv.DictReader(trace) if row["vehicle"] == "a"]
    assert ",".join(rows[0]) == "t,vehicle,x,y,yaw,speed,steer,accel,steer_rate"
    assert [float(row["t"]) for row in rows] == pytest.approx([k / 10 for k in range(len(rows))])
    assert float(rows[11]["speed"]) == pytest.approx(
        float(rows[10]["speed"]) + 0.1 * float(rows[10]["accel"]), abs=1e-5
    )
    assert json.loads((first / "summary.json").read_text())["ok"]


def test_a_run_folder_is_replaced_only_when_asked(file, tmp_path, capsys):
    (tmp_path / "summary.json").write_text("mine")
    assert execute(["run", file, "--out", str(tmp_path)]) == 2
    assert "not empty" in capsys.readouterr().err
    assert (tmp_path / "summary.json").read_text() == "mine"
    assert execute(["run", file, "--out", str(tmp_path), "--overwrite"]) == 0
    assert (tmp_path / "three.yaml").exists()


@pytest.mark.parametrize(
    ("vehicles", "status", "words"),
    [
        ("- {id: a, path: e, sped: 1}", 2, "sped"),
        ("- {id: a, path: w}", 2, "path"),
        ("- {id: a, path: e, start: .nan}", 2, "start"),
        ("- {id: twin, path: e}\n- {id: twin, path: n}", 2, "twin"),
        ("- {id: a, path: e}\n- {id: b, path: e, start: 2}", 2, "overlap"),
        (
            "- {id: a, path: e}\n- {id: b, path: e, start: 9, goal: 20}",
            3,
            "no plan exists: a and b",
        ),
        (
            "- {id: a, path: e, start: 15, speed: 13, max_speed: 13}\n"
            "- {id: b, path: n, start: 15, speed: 13, max_speed: 13}",
            3,
            "too fast",
        ),
    ],
)
@pytest.mark.parametrize("command", ["plan", "run"])
def test_a_refusal_is_one_line_and_a_status(command, vehicles, status, words, tmp_path, capsys):
    file = tmp_path / "bad.yaml"
    file.write_text(CROSSING + vehicles + "\n")
    out = ["--out", str(tmp_path / "out")] if command == "run" else []
    assert execute([command, str(file), *out]) == status
    [line] = capsys.readouterr().err.splitlines()
    assert words in line
    assert not list(tmp_path.glob("out/*"))


@pytest.mark.parametrize(
    "option", ["--orders=0", "--orders=many", "--time-budget=nan", "--seed=-1"]
)
def test_a_bad_option_is_named(option, capsys):
    assert execute(["plan", "seven_vehicles", option]) == 2
    assert option[2:6] in capsys.readouterr().err


def test_a_vehicle_short_of_its_goal_gives_status_1(tmp_path, capsys):
    file = tmp_path / "stuck.yaml"
    file.write_text(CROSSING + "- {id: a, path: e}\nfaults: [{kind: stall, vehicle: a, at: 1}]\n")
    assert execute(["run", str(file), "--out", str(tmp_path / "out")]) == 1
    assert "short of the goal: a" in capsys.readouterr().out


def test_an_exact_plan_reports_its_gap(file, capsys):
    assert execute(["plan", file, "--algorithm", "exact"]) == 0
    assert "gap to the solver's bound: 0.00%" in capsys.readouterr().out
