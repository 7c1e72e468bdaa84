"""`intersection sumo`: its options, files and refusals."""

import csv
import gzip
import json
import math
import signal
import subprocess
import sys
import time
import xml.etree.ElementTree as ET
from statistics import fmean

import numpy as np
import pytest

from harness.sumo import call
from scenario_sim.cli.main import execute
from tests.sumo_tools import (
    Driven,
    configuration,
    corridor,
    crossroads,
    delays,
    every_turn,
    flow,
    network,
    trips_in,
)

FEW = [flow("wX", "Xe", 5, 15), flow("nX", "Xs", 5, 15)]
COMMAND = [sys.executable, "-c", "from scenario_sim.cli.main import main; main()"]


def test_the_table_has_sumos_figures_and_the_rivals_are_plain_sumo(tmp_path, capsys):
    file = configuration(crossroads(tmp_path), every_turn(25))
    run = Driven(file, "--compare")
    rows = capsys.readouterr().out.splitlines()
    found = {"this planner": run.trips}
    for name, options in (("own signals", []), ("signals off", ["--tls.all-off"])):
        plain = tmp_path / "plain.xml"
        call("sumo", "-c", file, "--step-length", 0.1, "--tripinfo-output", plain, *options)
        found[name] = trips_in(plain)
    for name, trips in found.items():
        cells = next(row for row in rows if name in row).removeprefix(f"  {name}").split()
        lost = delays(trips)
        expected = [len(trips), 0, 0, fmean(lost), np.percentile(lost, 95), max(lost)]
        assert [float(cell) for cell in cells if cell != "s"][:6] == pytest.approx(
            expected, abs=0.011
        )


def test_the_users_outputs_are_written_where_they_asked(tmp_path):
    loop = '<inductionLoop id="loop" lane="Xe_0" pos="50" period="1000" file="loop.xml"/>'
    outputs = {"tripinfo_output": "mine.xml.gz", "output_prefix": "a_"}
    file = configuration(crossroads(tmp_path), FEW, [loop], **outputs)
    words = ["sumo", file, "--out", tmp_path / "out", "--compare", "--", "--scale", 2]
    assert execute(list(map(str, words))) == 0
    for prefix in ("", "own_signals.", "signals_off."):
        with gzip.open(tmp_path / f"a_{prefix}mine.xml.gz") as mine:
            assert trips_in(mine) == trips_in(tmp_path / "out" / f"{prefix}tripinfo.xml") != {}
        counted = ET.parse(tmp_path / f"a_{prefix}loop.xml").find("interval")
        assert counted.get("nVehContrib") == "6"
        assert (tmp_path / "out" / f"{prefix}collisions.xml").exists()


def test_a_prefix_may_name_a_folder(tmp_path):
    file = configuration(crossroads(tmp_path), FEW, output_prefix="results/a_")
    assert execute(["sumo", str(file), "--out", str(tmp_path / "out")]) == 0
    assert len(trips_in(tmp_path / "out" / "tripinfo.xml")) == 6


def test_a_new_run_leaves_no_file_of_the_last_and_takes_none_of_the_users(tmp_path):
    def run(*words):
        assert execute([*map(str, words), "--out", str(out), "--overwrite"]) == 0
        return {each.name for each in out.iterdir()} - {
            "summary.json",
            "scenario.yaml",
            "trace.csv",
        }

    file, out, scenario = configuration(crossroads(tmp_path), FEW), tmp_path / "out", tmp_path / "s"
    scenario.write_text("paths: {p: [[0, 0], [9, 0]]}\nvehicles: [{id: a, path: p}]")
    assert len(run("sumo", file, "--compare")) == 6
    assert run("sumo", file) == {"tripinfo.xml", "collisions.xml"}
    assert run("run", scenario) == {"tracking.csv", "plan.json"}
    (out / "tripinfo.xml").write_text("mine")
    assert run("run", scenario) == {"tracking.csv", "plan.json", "tripinfo.xml"}
    assert run("sumo", file) == {"tripinfo.xml", "collisions.xml"}


def test_the_files_end_stops_the_departures_and_the_commands_stops_all(tmp_path):
    file = configuration(crossroads(tmp_path), [flow("wX", "Xe", 5, 1000)], begin=10, end=32)
    assert [float(trip["depart"]) for trip in Driven(file).trips.values()] == [10, 15, 20, 25, 30]
    run = Driven(file, sumo=["--end", 22])
    assert (run.status, run.trips, run.summary["duration_s"]) == (0, {}, 12)
    assert run.summary["sumo"]["scores"]["planner"]["under_way"] == 3


def test_the_trace_is_where_sumo_had_the_vehicles_and_the_report_reads_it(tmp_path):
    routes = [*FEW, '<trip id="=1+1" depart="2" from="sX" to="Xw"/>']
    run = Driven(configuration(crossroads(tmp_path), routes))
    with open(run.out / "trace.csv") as trace:
        rows = [row for row in csv.DictReader(trace) if row["vehicle"] == "'=1+1"]
    sumos = {round(time + 0.1, 1): each for time, each in run.track("=1+1")}
    assert len(rows) > 50
    for row in rows:
        x, y, yaw = (float(row[name]) for name in ("x", "y", "yaw"))
        theirs = sumos[float(row["t"])]
        bumper = x + math.cos(yaw), y + math.sin(yaw)
        assert math.dist(bumper, (float(theirs["x"]), float(theirs["y"]))) < 0.15
    assert execute(["report", str(run.out), "--out", str(tmp_path / "page.html")]) == 0
    assert "7 of 7 trips arrived" in (tmp_path / "page.html").read_text()


def test_only_the_named_junction_is_taken_and_the_other_keeps_its_signal(tmp_path):
    routes = [flow("wX", "Ye", 5), flow("nX", "Xs", 5), flow("NY", "YS", 5)]
    run = Driven(configuration(corridor(tmp_path, 150), routes), "--junction", "X")
    run.assert_clean()
    assert run.summary["sumo"]["junctions"] == [["X"]]
    stood = {v["lane"] for _, some in run.steps() for v in some if float(v["speed"]) < 0.1}
    assert stood == {"XY_0", "NY_0"}


def test_with_no_signal_the_busiest_junction_is_taken(tmp_path):
    routes = [flow("wX", "Ye", 10), flow("nX", "Xs", 20), flow("NY", "YS", 5)]
    run = Driven(configuration(corridor(tmp_path, 150, "--tls.unset", "X,Y"), routes))
    run.assert_clean()
    assert run.summary["sumo"]["junctions"] == [["Y"]]


@pytest.mark.parametrize(
    ("made", "options", "words", "error"),
    [
        ([], {}, ["--junction", "x"], "no junction or signal 'x'"),
        ([], {}, ["--junction", "w"], "junction w cannot be run"),
        ([], {}, ["--", "--step-length", "1"], "step-length must be 0.1"),
        ([], {}, ["--", "--collision.check-junctions", "false"], "must be true"),
        ([], {}, ["--", "--no-such-option"], "SUMO gave up"),
        ([], {"mesosim": "true"}, [], "mesosim cannot be used"),
        ([], {"lateral_resolution": 0.8}, [], "sublane model"),
        ([], {"collision__action": "none"}, [], "collisions must be seen"),
        ([], {"intermodal_collision__action": "none"}, [], "collisions must be seen"),
        ([], {}, ["--", "--ignore-accidents"], "collisions must be seen"),
        ([], {"tripinfo_output": "trips.csv"}, [], "tripinfo-output must be"),
        ([], {"route_files": "missing.xml"}, [], "missing.xml"),
        (["--no-internal-links"], {}, [], "no lanes within it"),
    ],
)
def test_what_cannot_be_run_is_refused_at_the_start(tmp_path, capfd, made, options, words, error):
    file, out = configuration(crossroads(tmp_path, *made), FEW, **options), tmp_path / "out"
    out.mkdir()
    (out / "summary.json").write_text("of the last run")
    assert execute(["sumo", str(file), "--out", str(out), "--overwrite", *words]) == 2
    assert error in capfd.readouterr().err
    assert {each.name: each.read_text() for each in out.iterdir()} == {
        "summary.json": "of the last run"
    }


def test_a_junction_on_which_sumo_sees_no_collisions_is_refused(tmp_path, capsys):
    file = configuration(crossroads(tmp_path, kind='type="traffic_light_unregulated"'), FEW)
    assert execute(["sumo", str(file), "--out", str(tmp_path / "out")]) == 2
    assert "SUMO sees no collisions" in capsys.readouterr().err


def test_a_road_with_no_junction_is_refused(tmp_path, capsys):
    net = network(tmp_path, {"w": (0, 0), "X": (99, 0), "e": (200, 0)}, {"wX": "", "Xe": ""})
    assert execute(["sumo", str(configuration(net, FEW[:1])), "--out", str(tmp_path / "o")]) == 2
    assert "no junction has a signal" in capsys.readouterr().err


def test_without_the_extra_one_line_says_how_to_install_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "libsumo", None)
    assert execute(["sumo", "any.sumocfg", "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "pip install eclipse-sumo libsumo" in line


@pytest.mark.live
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_leaves_whole_files(tmp_path, number):
    file = configuration(crossroads(tmp_path), every_turn(30, 10**6), fcd_output="fcd.xml")
    out, record = tmp_path / "out", tmp_path / "fcd.xml"
    with subprocess.Popen([*COMMAND, "sumo", file, "--out", out, "--compare"]) as process:
        try:
            deadline = time.monotonic() + 120
            while not (record.exists() and record.stat().st_size > 500_000):
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.1)
            process.send_signal(number)
            assert process.wait(60) == 130
        finally:
            process.kill()
    summary = json.loads((out / "summary.json").read_text())
    assert summary["interrupted"]
    assert (
        len(trips_in(out / "tripinfo.xml")) == summary["sumo"]["scores"]["planner"]["arrived"] > 0
    )
    assert [ET.parse(each).getroot().tag for each in (record, out / "collisions.xml")] == [
        "fcd-export",
        "collisions",
    ]
    assert execute(["report", str(out), "--out", str(tmp_path / "page.html")]) == 0
