"""Recorded paths, held against the line that was really driven."""

import csv
import math
from collections import defaultdict

import numpy as np
import pytest
import shapely
import yaml
from scipy.ndimage import gaussian_filter1d

from intersection_core.errors import InputError
from intersection_core.segments import Arc, Line, trace_segments
from intersection_scenarios import load_scenario, scenario_from_data, scenario_text
from intersection_scenarios.format.distances import distances_to
from intersection_scenarios.format.load import load_as_run
from intersection_scenarios.maps.polylines import evenly

TURN = trace_segments((0, 0), 0, [Line(35), Arc(10, math.pi / 2), Line(35)])
CAR = {"length": 4.5, "width": 1.8, "wheelbase": 2.5, "rear_overhang": 1, "max_speed": 10}
CAR |= {"max_accel": 3, "max_decel": 4, "max_lateral_accel": 3}


@pytest.fixture
def driven(tmp_path, caplog):
    """The trip on these points, and what was said."""

    def load(points, scale=1, header="x,y", **more):
        caplog.clear()
        np.savetxt(tmp_path / "p.csv", scale * np.array(points), delimiter=",", header=header)
        car = {"id": "a", "path": "p"} | {key: scale * value for key, value in CAR.items()}
        data = {"paths": {"p": {"csv": str(tmp_path / "p.csv"), **more}}, "vehicles": [car]}
        return scenario_from_data(data).trips[0], caplog.messages

    return load


def seconds(trip):
    return float(np.sum(np.diff(trip.path.progress) / trip.speed_limits[1:]))


def furthest(points, line):
    return shapely.distance(shapely.linestrings(line), shapely.points(points)).max()


def recording(spacing, sigma, memory=0.0, seed=0):
    points = evenly(TURN, int(85 / spacing))
    errors = np.random.default_rng(seed).normal(0, sigma, points.shape)
    for k in range(1, len(errors)):
        errors[k] = memory * errors[k - 1] + math.sqrt(1 - memory**2) * errors[k]
    return points + errors


@pytest.mark.parametrize("scale", [1, 0.1])
@pytest.mark.parametrize(
    "noise", [(0.05, 0.02), (0.05, 0.15), (0.3, 0.05), (1, 0.15), (1, 0.25), (0.3, 0.15, 0.8)]
)
def test_scatter_is_smoothed_within_the_tolerance(noise, scale, driven):
    points = recording(*noise)
    (trip, (line,)), (true, nothing) = driven(points, scale), driven(TURN, scale)
    assert seconds(trip) < 1.08 * seconds(true)
    assert furthest(trip.points / scale, TURN) < 0.1 + 4 * noise[1]
    assert furthest(points, trip.points / scale) < 1
    assert "path p: " in line
    assert f"tolerance is {scale:g} m" in line
    assert nothing == []


def test_without_the_clean_up_the_car_would_crawl(driven):
    trip, said = driven(recording(1, 0.15), tolerance=0)
    assert seconds(trip) > 2 * seconds(driven(TURN)[0])
    assert said == []


def test_scatter_beyond_the_tolerance_is_placed_and_a_larger_one_mends_it(driven):
    points = recording(1, 0.05)
    points[19:22, 1] += [0.9, 2, 0.9]
    (line,) = driven(points)[1]
    assert "passed near (20." in line
    assert "still swerves" in line
    trip, (line,) = driven(points, tolerance=3)
    assert "swerves" not in line
    assert seconds(trip) < 1.1 * seconds(driven(TURN)[0])


@pytest.mark.parametrize("scale", [1, 0.1])
@pytest.mark.parametrize("noise", [(0.1, 0), (0.1, 0.05), (1, 0), (1, 0.1)])
@pytest.mark.parametrize(("count", "leap"), [(1, (0, 6)), (1, (0, -2)), (1, (9, 0)), (3, (300, 9))])
def test_outliers_leave_no_trace(count, leap, noise, scale, driven):
    points = recording(*noise)
    first = len(points) // 4
    points[first : first + count] += leap
    trip, (line,) = driven(points, scale)
    assert ("dropped an outlier at" if count == 1 else "dropped 3 outliers") in line
    assert furthest(trip.points / scale, TURN) < 0.1 + 4 * noise[1]
    assert seconds(trip) < 1.08 * seconds(driven(TURN, scale)[0])


@pytest.mark.parametrize(
    ("spacing", "moved", "place"),
    [
        (10, slice(10, 11), "(100, 6)"),
        (1, slice(20, None), "(20, 6)"),
        (1, slice(15, 25), "(15, 6)"),
        (1, slice(0, 1), "(0, 6)"),
        (1, slice(-1, None), "(39, 6)"),
    ],
)
def test_a_jump_that_may_be_meant_is_named_and_kept(spacing, moved, place, driven):
    points = np.array([[spacing * k, 0.0] for k in range(40)])
    points[moved, 1] += 6
    trip, (line,) = driven(points)
    assert f"jumps aside near {place}" in line
    assert np.array_equal(trip.points, points)


@pytest.mark.parametrize("spacing", [0.2, 1, 2])
@pytest.mark.parametrize("aside", [0.3, 0.9])
@pytest.mark.parametrize("lasts", [1, 2, 999])
def test_a_small_step_aside_is_smoothed(spacing, aside, lasts, driven):
    points = recording(spacing, 0)
    points[len(points) // 5 :][:lasts, 1] += aside
    trip, (line,) = driven(points)
    assert "lie within" in line
    assert seconds(trip) < 1.1 * seconds(driven(TURN)[0])


@pytest.mark.parametrize("seed", range(4))
def test_a_filtered_receivers_wavering_is_smoothed(seed, driven):
    points = recording(0.5, 0)
    errors = gaussian_filter1d(np.random.default_rng(seed).normal(size=points.shape), 3, axis=0)
    trip, (line,) = driven(points + 0.15 * errors / errors.std())
    assert "smoothed" in line
    assert seconds(trip) < 1.1 * seconds(driven(TURN)[0])


@pytest.mark.parametrize("spacing", [0.1, 1, 3])
def test_a_clean_way_through_a_small_roundabout_stays_as_it_is(spacing, driven):
    way = trace_segments((0, 0), 0.3, [Line(20), Arc(8, -0.6), Arc(7, 1.2), Arc(8, -0.6), Line(20)])
    points = evenly(way, int(58 / spacing)).round(2)
    trip, said = driven(points)
    assert said == []
    assert np.array_equal(trip.points, points)


@pytest.mark.parametrize("at", [0, 30, 48, 84])
@pytest.mark.parametrize("drifts", [False, True])
def test_standing_still_leaves_no_trace(at, drifts, driven):
    points, random = evenly(TURN, 85), np.random.default_rng(at)
    wander = 0.1 * np.sin(np.outer(np.linspace(0, 5, 200), [1, 2]))
    stand = points[at] + (wander if drifts else random.normal(0, 0.03, (200, 2)))
    trip, (line,) = driven(np.vstack([points[:at], stand, points[at + 1 :]]))
    assert "where it stands" in line
    assert trip.path.length == pytest.approx(driven(TURN)[0].path.length, abs=0.3)
    assert seconds(trip) < 1.05 * seconds(driven(TURN)[0])


@pytest.mark.parametrize("spacing", [None, 0.1])
@pytest.mark.parametrize(
    ("xs", "said"),
    [
        ([0, 20, 19.2, 40], "a reversal of 0.8 m near (20, 0)"),
        ([0, 20, 17, 30, 29, 40], "2 reversals of up to 3 m near (20, 0)"),
        ([1, 0, 40], "a reversal of 1 m near (0, 0)"),
        ([0, 41, 40], "a reversal of 1 m near (41, 0)"),
        ([0, 30, 15, 40], "turns back near (30, 0)"),
    ],
)
def test_a_reversal_is_named_with_its_place(xs, said, spacing, driven):
    points = np.array([[x, 0.0] for x in xs])
    if spacing:
        points = evenly(points, round(np.abs(np.diff(xs)).sum() / spacing) + 1)
    trip, (line,) = driven(points)
    assert said in line
    assert trip.path.length == pytest.approx(xs[-1] - xs[0], abs=0.1)


@pytest.mark.parametrize(
    "points",
    [
        [[0, 0], [20, 0], [20, 0], [8, 14]],
        [[0, 0], [20, 0], [20, 0.3], [40, 0.3]],
        [[10 * k, k % 2] for k in range(30)],
        evenly(trace_segments((0, 0), 0, [Line(9), Arc(5, 1), Arc(5, -1), Line(9)]), 16).tolist(),
        [[10 * k, 6 * (k == 9)] for k in range(30)],
        (evenly(TURN, 300) @ [[0.8, 0.6], [-0.6, 0.8]]).round(2).tolist(),
    ],
)
def test_what_was_drawn_stays_as_it_is(points, caplog):
    scenario = scenario_from_data({"paths": {"p": points}, "vehicles": [{"id": "a", "path": "p"}]})
    assert scenario.paths["p"].tolist() == points
    assert not caplog.text


@pytest.mark.parametrize("more", [{}, {"tolerance": 0}])
def test_a_scenario_as_run_loads_with_the_same_points(more, tmp_path, caplog):
    paths = {"p": {"points": recording(1, 0.1), **more}}
    scenario = scenario_from_data({"paths": paths, "vehicles": [{"id": "a", "path": "p"}]})
    (tmp_path / "s.yaml").write_text(scenario_text(scenario))
    caplog.clear()
    assert np.array_equal(load_scenario(tmp_path / "s.yaml").paths["p"], scenario.paths["p"])
    assert not caplog.text


def test_an_older_run_folder_keeps_the_path_that_was_driven(tmp_path):
    points = recording(1, 0.1).tolist()
    data = {"paths": {"p": points}, "vehicles": [{"id": "a", "path": "p"}]}
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(data))
    assert load_as_run(tmp_path / "s.yaml").paths["p"].tolist() == points


def test_many_recordings_give_a_few_lines(caplog):
    paths = {f"p{k}": recording(1, 0.1, seed=k) for k in range(9)}
    scenario_from_data({"paths": paths, "vehicles": [{"id": "a", "path": "p0"}]})
    assert caplog.messages[5:] == ["4 more paths are cleaned up"]


def test_cars_that_roadside_sensors_recorded(shared_map, driven):
    tracks = defaultdict(list)
    with shared_map("tracks/vehicle_tracks_013.csv").open() as file:
        for row in (row for row in csv.DictReader(file) if row["agent_type"].lower() == "car"):
            tracks[row["track_id"]].append((float(row["x"]), float(row["y"])))
    long = [points for points in tracks.values() if math.dist(points[0], points[-1]) > 15]
    trips = [driven(points)[0] for points in long]
    assert len(trips) > 10
    assert min(trip.path.length / seconds(trip) for trip in trips) > 5
    assert max(furthest(raw, trip.points) for raw, trip in zip(long, trips, strict=True)) < 0.5


@pytest.mark.parametrize(
    "header",
    ["x_mm, y_mm", "north, east", "lat lon", "x (ft);y (ft)", "made by us\nposX_cm,posY_cm"],
)
def test_a_header_in_a_comment_counts_as_a_header(header, driven):
    with pytest.raises(InputError, match=r"p\.csv:\d: '# .* nor the header x, y"):
        driven([[0, 0], [2000, 0]], header=header)


@pytest.mark.parametrize(
    ("comment", "said"),
    [
        ("the north arm, as we drove it on Monday", None),
        ("every 5 cm", None),
        ("rechts, hoch", "is taken as a remark"),
        ("units: mm", "read as metres, despite"),
        ("all in feet\nx, y", "read as metres, despite"),
        ("x, y\nall in feet", "read as metres, despite"),
        ("x, y\nm, m", None),
    ],
)
def test_a_remark_that_may_be_more_is_mentioned(comment, said, driven):
    trip, lines = driven([[0, 0], [20, 0]], header=comment)
    assert trip.path.length == pytest.approx(20)
    assert [said in line for line in lines] == ([True] if said else [])


@pytest.mark.parametrize("count", [2, 9, 3000])
def test_distances_to_a_line_agree_with_shapelys(count):
    random = np.random.default_rng(count)
    steps = random.exponential(1, (count, 1)) ** 2 * random.normal([2, 0], size=(count, 2))
    line = np.repeat(np.cumsum(steps, axis=0), 2, axis=0)
    points = line[random.integers(count, size=500) * 2] + random.normal(size=(500, 2))
    theirs = shapely.distance(shapely.linestrings(line), shapely.points(points))
    errors = distances_to(line, points) - theirs
    assert errors.min() > -1e-9
    assert np.quantile(errors, 0.99) < 1e-9
