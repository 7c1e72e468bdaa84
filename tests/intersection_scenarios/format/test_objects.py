"""The keys `objects`, `walkers`, `crossings` and `sensor`, and the planner's site file."""

import numpy as np
import pytest

from intersection_core import Crossing, InputError, Sensor
from intersection_core.site_file import Site, read_site, site_text
from intersection_scenarios import load_scenario, scenario_text

BASE = "paths: {up: [[0, -50], [0, 50]]}\nvehicles: [{id: car, path: up}]\n"
ZEBRA = "crossings: [{id: zebra, points: [[-4, 0], [4, 0]], width: 3}]\n"
TRACK = "track: [[0, 1, 2], [5, 3, 2]]"


@pytest.fixture
def load(tmp_path):
    def loaded(text):
        (file := tmp_path / "s.yaml").write_text(BASE + text)
        return load_scenario(file)

    return loaded


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"objects: [{{id: w, kind: dog, {TRACK}}}]", "object 1: kind: must be one of"),
        (f"objects: [{{id: w, kind: cyclist, radus: 1, {TRACK}}}]", "did you mean 'radius'"),
        (f"objects: [{{id: w, kind: vehicle, length: 4, {TRACK}}}]", "both length and width"),
        (f"objects: [{{id: =w, kind: cyclist, {TRACK}}}]", "formula"),
        (f"objects: [&w {{id: w, kind: cyclist, {TRACK}}}, *w]", "another object is called 'w'"),
        (f"objects: [{{id: w, kind: cyclist, waits_at: z, {TRACK}}}]", "no crossing 'z'"),
        ("objects: [{id: w, kind: obstacle, track: [[0, 1, 2]]}]", "object w: a track needs"),
        (
            "objects: [{id: w, kind: obstacle, track: [[0, 1], [1, 2]]}]",
            r"row 1: must be \[t, x, y",
        ),
        (
            "objects: [{id: w, kind: obstacle, track: [[1, 1, 2], [1, 2, 2]]}]",
            "row 2 must be later",
        ),
        ("objects: [{id: w, kind: obstacle, track: [[-5, 1, 2], [-1, 2, 2]]}]", "a time from 0"),
        ("objects: [{id: w, kind: obstacle, track: [[0, 1, .nan], [1, 2, 2]]}]", "finite"),
        ("crossings: [{id: z, points: [[0, 0], [0, 0]]}]", "crossing z: the distance between"),
        ("crossings: [{id: z, points: [[0, 0], [1, 0], [1, 1]]}]", "must be 2 points, not 3"),
        (ZEBRA + "walkers: [{crossing: zebar, per_hour: 9}]", "did you mean 'zebra'"),
        (ZEBRA + "walkers: [{crossing: zebra, per_hour: 1e9}]", "limit of 100000 objects"),
        (ZEBRA + "walkers: [&w {crossing: zebra, per_hour: 9}, *w]", "give each its own id"),
        ("sensor: {dropouts: 1}", "sensor: dropouts: must be a probability"),
        ("sensor: {area: [[0, 0], [1, 1]]}", "area must be from 3"),
        ("sensor: {area: [[0, 0], [1, 1], [1, 0], [0, 1]]}", "area crosses itself"),
        ("sensor: {sees_vehicles: maybe}", "sees_vehicles"),
    ],
)
def test_a_mistake_is_named_with_its_line(load, text, words):
    with pytest.raises(InputError, match=rf"s\.yaml:[34]: .*{words}"):
        load(text)


def test_walkers_come_from_both_sides_at_their_rate_and_stop_short_of_the_kerb(load):
    scenario = load(ZEBRA + "walkers: [{crossing: zebra, per_hour: 400}]")
    kerbs = np.array([each.track[1, 1:] for each in scenario.objects])
    assert abs(len(kerbs) - 400) < 4 * 20
    assert set(kerbs[:, 0]) == {-4.6, 4.6}
    assert 1.1 < np.abs(kerbs[:, 1]).max() <= 1.2
    assert scenario.with_seed(1).objects[0].begin != scenario.objects[0].begin


def test_a_scenario_as_run_loads_as_the_same(load, tmp_path):
    scenario = load(
        f"{ZEBRA}walkers: [{{crossing: zebra, per_hour: 9, kind: cyclist}}]\n"
        f"objects: [{{id: '007', kind: vehicle, length: 4, width: 2, heading_deg: 30, {TRACK}}}]\n"
        "sensor: {noise: 0.1, sees_vehicles: false, area: [[0, 0], [9, 0], [9, 9]]}"
    )
    (file := tmp_path / "as_run.yaml").write_text(scenario_text(scenario))
    again = load_scenario(file)
    assert (again.sensor, again.crossings) == (scenario.sensor, scenario.crossings)
    for ours, theirs in zip(again.objects, scenario.objects, strict=True):
        np.testing.assert_equal(vars(ours), vars(theirs))


def test_a_site_file_holds_what_was_written(tmp_path):
    site = Site(
        (Crossing("007", ((0, 0), (8, 1e-7)), 3.0),),
        (Sensor("no", ((0, 0), (9, 0), (9, 9)), 0.2, 1.0), Sensor()),
    )
    (file := tmp_path / "site.yaml").write_text(site_text(site))
    assert read_site(file) == site


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "must have keys"),
        ("sensor: [{id: a}]", "is it sensors"),
        ("sensors: {id: a}", "must be a list"),
        ("sensors: [{id: a}, {id: a}]", "two sensors are called 'a'"),
        ("sensors: [{id: a, timeout: soon}]", "sensor 1: timeout must be a number"),
        ("sensors: [{id: a, timeout: 60}]", "sensor a: timeout must be from"),
        ("sensors: [{id: a, area: 5}]", "sensor a: area must be"),
        ("crossings: [{id: a}]", "crossing 1: the key 'points' is missing"),
    ],
)
def test_a_mistake_in_a_site_file_is_named(tmp_path, text, words):
    (file := tmp_path / "site.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"site\.yaml: .*{words}"):
        read_site(file)
