import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageColor, ImageSequence

from intersection_analysis.report.figures import conflicting_pairs
from intersection_analysis.scenery import vehicle_colour
from intersection_analysis.sources import read_recording
from scenario_sim.cli.main import execute


def report(source, out, *options):
    return execute(["report", str(source), "--out", str(out), *options])


def pixels_of(image, vehicle):
    """Rows and columns of the pixels in a vehicle's colour."""
    colour = ImageColor.getrgb(vehicle_colour(vehicle))
    return np.argwhere(np.abs(np.asarray(image.convert("RGB"), int) - colour).max(axis=2) < 12)


def test_the_rectangle_of_a_crossing_and_the_way_round_it(run_folder):
    recording = read_recording(run_folder)
    pair = conflicting_pairs(recording.trips, recording.scenario.planner)[0]
    # Bodies grown by 0.3 m: the nose is 3.8 m ahead, the tail 1.3 m behind, the side 1.2 m out.
    ((low, high),) = pair.rectangles
    assert low == pytest.approx([20 - 5.0] * 2, abs=0.3)
    assert high == pytest.approx([20 + 2.5] * 2, abs=0.3)
    first, second, _ = (track.progress for track in recording.tracks.values())
    driven = np.array(list(zip(first, second, strict=False)))
    assert not ((low < driven) & (driven < high)).all(axis=1).any()


def test_the_gif_shows_the_run_at_the_asked_speed(run_folder, tmp_path):
    assert report(run_folder, tmp_path / "run.gif", "--speed", "8") == 0
    with Image.open(tmp_path / "run.gif") as gif:
        frames = [(frame.copy(), frame.info["duration"]) for frame in ImageSequence.Iterator(gif)]
    duration = json.loads((run_folder / "summary.json").read_text())["duration_s"]
    assert sum(shown for _, shown in frames[:-1]) / 1e3 == pytest.approx(duration / 8, abs=0.06)
    start, end = (np.median(pixels_of(frames[k][0], 0), axis=0) for k in (0, -1))
    assert end[0] == pytest.approx(start[0], abs=3)
    assert end[1] > start[1] + 200
    assert len(pixels_of(frames[-1][0], 1)) < len(pixels_of(frames[0][0], 1)) / 10, "it has left"


def test_the_plan_is_drawn_beside_its_json(crossing_file, tmp_path, capsys):
    words = ["plan", str(crossing_file), "--json", "--plot", str(tmp_path / "plan.png")]
    assert execute(words) == 0
    assert len(json.loads(capsys.readouterr().out)["vehicles"]) == 3
    with Image.open(tmp_path / "plan.png") as image:
        assert all(len(pixels_of(image, vehicle)) > 500 for vehicle in range(3))
    assert execute(words) == 2


def test_a_file_is_replaced_only_when_asked(run_folder, tmp_path):
    out = tmp_path / "report.html"
    out.write_text("mine")
    assert report(run_folder, out) == 2
    assert out.read_text() == "mine"
    assert report(run_folder, out, "--overwrite") == 0
    assert out.read_text().startswith("<!DOCTYPE html>")
    assert list(tmp_path.iterdir()) == [out]


def test_a_folder_without_plan_and_tracking_says_so(run_folder, tmp_path, capsys):
    spare = shutil.ignore_patterns("plan.json", "tracking.csv")
    assert (
        report(shutil.copytree(run_folder, tmp_path / "run", ignore=spare), tmp_path / "a.html")
        == 0
    )
    output = capsys.readouterr().out
    assert "no tracking.csv" in output
    assert "no plan" in output


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("trace.csv", lambda text: ""),
        ("trace.csv", lambda text: text.replace("speed", "pace")),
        ("trace.csv", lambda text: text.replace("\n1.0,", "\nsoon,")),
        ("trace.csv", lambda text: text.replace("\n1.0,", "\nnan,")),
        ("trace.csv", lambda text: text.replace("\n1.0,", "\n1.1,")),
        ("tracking.csv", lambda text: text.replace("clearance", "")),
        ("summary.json", lambda text: text[:100]),
        ("summary.json", lambda text: "[]"),
        ("summary.json", lambda text: text.replace('"version": 1', '"version": 99')),
        ("plan.json", lambda text: text.replace('"7"', '"8"')),
    ],
)
def test_a_damaged_file_is_named_in_one_line(run_folder, tmp_path, capsys, name, damage):
    file = shutil.copytree(run_folder, tmp_path / "run") / name
    file.write_text(damage(file.read_text()))
    assert report(file.parent, tmp_path / "report.html") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert str(file) in line
    assert not (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("source", "out", "options", "complaint"),
    [
        ("nowhere", "a.html", [], "nowhere does not exist"),
        (".", "a.html", [], "is not a run folder"),
        (".", "a.txt", [], "must end in"),
        (".", "a.gif", ["--speed", "nan"], "--speed must be"),
    ],
)
def test_bad_arguments(tmp_path, capsys, source, out, options, complaint):
    assert report(tmp_path / source, tmp_path / out, *options) == 2
    assert complaint in capsys.readouterr().err


@pytest.mark.parametrize("has_browser", [True, False])
def test_a_report_opens_where_there_is_a_browser(run_folder, tmp_path, has_browser):
    browser, opened, page = tmp_path / "browser", tmp_path / "opened", tmp_path / "a page.html"
    browser.write_text(f'#!/bin/sh\necho "$1" > {opened}\n')
    browser.chmod(0o755)
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    environment = {name: value for name, value in os.environ.items() if name not in screens}
    environment |= {"BROWSER": str(browser)} if has_browser else {}
    command = [sys.executable, "-m", "scenario_sim", "report", run_folder, "--out", page, "--open"]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert str(page) in printed
    assert ("no browser" in printed) != has_browser
    assert not has_browser or opened.read_text().strip() == page.as_uri()
