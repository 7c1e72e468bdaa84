"""Objects from a run folder, in the page's data and in the GIF."""

import json
import shutil
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from PIL import Image, ImageSequence

from intersection_analysis.recording import Surroundings, Trail
from intersection_analysis.report.animation import animation
from intersection_analysis.report.objects import object_data
from intersection_analysis.sources import read_recording
from intersection_core import InputError
from intersection_core.objects import ObjectKind
from tests.intersection_analysis.conftest import AWKWARD_ID


def test_a_folder_gives_objects_reaches_and_spells(objects_folder):
    around = read_recording(objects_folder).surroundings
    walker, ball = around.objects
    assert (walker.id, walker.kind, ball.first) == (AWKWARD_ID, ObjectKind.PEDESTRIAN, 60)
    assert ball.rows[10, [0, 1, 3]] == pytest.approx([-7, 17, 0.5])
    assert AWKWARD_ID in {reach.id for reach in around.reaches}
    (zebra,), (unwatched,) = around.crossings, around.unwatched
    rows = (objects_folder / "kept_free.csv").read_text().splitlines()
    closed = [round(10 * float(row.split(",")[0])) for row in rows if ",closed_crossing," in row]
    assert zebra.spells.ravel()[[0, -1]].tolist() == [closed[0], closed[-1] + 1]
    assert unwatched.is_marked(np.array([105, 125])).tolist() == [False, True]


def test_the_gif_shows_objects_and_then_unwatched_ground(objects_folder):
    film = Image.open(BytesIO(animation(read_recording(objects_folder), speed=20)))
    frames = [np.array(each.convert("RGB"), dtype=int) for each in ImageSequence.Iterator(film)]
    pink = [(np.abs(frame - (255, 111, 216)).max(axis=2) < 25).any() for frame in frames]
    reddened = [frame[0, -1, 0] > frame[0, -1, 2] for frame in frames]
    assert (pink[3], reddened[3], reddened[12]) == (True, False, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("objects.csv", "pedestrian", "dragon", "line 2: 'dragon' is no kind"),
        ("objects.csv", "-5.0", "nan", "line 2: a value is not finite"),
        ("objects.csv", "radius", "size", "lacks 'radius'"),
        ("kept_free.csv", ",reach,", ",far,", "'far' is no kind"),
        ("summary.json", '"wait_s"', '"wait"', "lacks 'wait_s'"),
    ],
)
def test_a_damaged_file_is_named(objects_folder, tmp_path, name, old, new, complaint):
    file = shutil.copytree(objects_folder, tmp_path / "run") / name
    file.write_text(file.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=f"{name}.*{complaint}"):
        read_recording(file.parent)


def test_a_missing_file_is_noted(objects_folder, tmp_path):
    (shutil.copytree(objects_folder, tmp_path / "run") / "objects.csv").unlink()
    assert "no objects.csv" in " ".join(read_recording(tmp_path / "run").notes)


def test_thousands_of_walkers_leave_the_page_small(objects_folder):
    recording, notes = read_recording(objects_folder), []
    rows = np.random.default_rng(0).normal(size=(250, 7))
    trails = [Trail(f"w{k}", ObjectKind.PEDESTRIAN, 7 * k, rows) for k in range(5000)]
    figures = {
        trail.id: {"kind": "pedestrian", "least_gap_m": k, "crossing": "a", "wait_s": k / 100}
        for k, trail in enumerate(trails)
    }
    crowded = replace(recording, surroundings=Surroundings(trails), summary={"objects": figures})
    data = object_data(crowded, notes)
    assert len(json.dumps(data, separators=(",", ":"))) < 2.5e6
    assert (data["rows"][0]["id"], data["rows"][-1]["id"], len(data["rows"])) == (
        "w4999",
        "w0",
        200,
    )
    assert data["waits"] == ["At a, 5000 waited 25.0 s on average and 50.0 s at most."]
    assert "objects every 3.2 s" in notes[0]
