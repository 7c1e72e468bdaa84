import csv
import math
import re
import time
from collections import defaultdict

import numpy as np
import pytest

from intersection_core.errors import InputError
from intersection_core.objects import USUAL_RADIUS, ObjectKind
from intersection_scenarios import scenario_text
from intersection_scenarios.format.csv_tracks import read_csv_tracks

HEADER = "track_id,frame_id,timestamp_ms,agent_type,x,y,vx,vy,psi_rad,length,width\n"
TRACKS = f"""{HEADER}\
1,1,100,car,10.5,-2.25,5,0,0.25,4.5,1.75
1,2,200,car,11.0,-2.25,5,0,0.5,4.5,1.75
1,9,1900,car,19.5,-2.5,5,0,0.5,4.5,1.75
P1,5,500,pedestrian/bicycle,0.5,3.0,0,1.5,,,
P1,6,600,pedestrian/bicycle,0.5,3.15,0,1.5,,,
"""
SHORT = "track_id,timestamp_ms,agent_type,x,y\n"
WALKER = f"{SHORT}a,0,pedestrian,0,0\na,1000,pedestrian,1,0\n"
EVERYTHING = {"prefix": "", "kinds": tuple(ObjectKind), "begin": 0.0, "shift": (0.0, 0.0)}


@pytest.fixture
def tracks(tmp_path):
    def read_content(content, **options):
        file = tmp_path / "t.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_csv_tracks(file, **EVERYTHING | options)

    return read_content


def described(objects):
    return [vars(each) | {"track": each.track.tolist()} for each in objects]


def each_line(change):
    return lambda text: "\n".join(map(change, text.splitlines()))


def test_tracks_are_moved_in_time_and_place_and_keep_their_gaps(tracks, caplog):
    car, walker = tracks(TRACKS, prefix="seen_", begin=2.0, shift=(100.0, 1.0))
    assert (car.id, car.kind, walker.id) == ("seen_1", ObjectKind.VEHICLE, "seen_P1")
    assert car.track.tolist() == [[2.1, 110.5, -1.25], [2.2, 111, -1.25], [3.9, 119.5, -1.5]]
    assert (car.length, car.width, car.heading, car.radius) == (4.5, 1.75, 0.25, 0)
    assert (walker.kind, walker.radius, walker.length) == (ObjectKind.PEDESTRIAN, 0.3, 0)
    assert not caplog.messages


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\n\n").replace(",", " , "),
        lambda text: text.upper(),
        lambda text: text.replace("track_id", "Track ID").replace(",x,", ",x [m],"),
        lambda text: f"Tuesday's tracks\n\n# {text}",
        lambda text: text.replace(HEADER, f"{HEADER},,ms,,m,m,m/s,m/s,rad,m,m\n"),
        lambda text: text.replace(",,,", ",NaN,nan,NA"),
        lambda text: "\n".join([HEADER, *text.splitlines()[:0:-1]]),
        each_line(lambda line: ",".join(line.split(",")[::-1])),
        each_line(lambda line: '"' + line.replace(",", '","') + '"'),
        each_line(lambda line: ("case_id," if "track" in line else "7.0,") + line),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(save, tracks, caplog):
    assert described(tracks(save(TRACKS))) == described(tracks(TRACKS))
    assert not caplog.messages


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("pedestrian,1,0.5,0.8", {"radius": 0.4, "length": 0}),
        ("pedestrian,,0,0", {"radius": USUAL_RADIUS[ObjectKind.PEDESTRIAN]}),
        ("bicycle,4,1.8,0.6", {"radius": 0, "length": 1.8, "width": 0.6, "heading": 4 - math.tau}),
        ("bicycle,,,", {"radius": USUAL_RADIUS[ObjectKind.CYCLIST], "length": 0}),
        ("Truck_Bus,,12,2.5", {"kind": ObjectKind.VEHICLE, "heading": math.pi / 2}),
    ],
)
def test_outlines(cells, expected, tracks):
    header = "track_id,timestamp_ms,x,y,agent_type,psi_rad,length,width"
    (one,) = tracks(f"{header}\na,0,0,0,{cells}\na,1000,0,1,{cells}")
    assert {name: getattr(one, name) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("speeds", "scatter", "kind"),
    [
        ([1.4] * 100, 0.2, ObjectKind.PEDESTRIAN),
        ([2.8] * 100, 0.0, ObjectKind.PEDESTRIAN),
        ([3.2] * 5, 0.0, ObjectKind.CYCLIST),
        ([0.0] * 600 + [4.0] * 30, 0.0, ObjectKind.CYCLIST),
        ([0.0] * 100, 0.05, ObjectKind.UNKNOWN),
    ],
)
def test_speed_tells_a_pedestrian_from_a_cyclist(speeds, scatter, kind, tracks):
    places = np.cumsum(speeds) / 10 + np.random.default_rng(0).normal(0, scatter, len(speeds))
    rows = (f"P1,{100 * k},pedestrian/bicycle,{x},0\n" for k, x in enumerate(places))
    assert [each.kind for each in tracks(SHORT + "".join(rows))] == [kind]


def test_kinds_chooses(tracks):
    assert [each.id for each in tracks(TRACKS, kinds=[ObjectKind.PEDESTRIAN])] == ["P1"]
    with pytest.raises(InputError, match=r"`kinds` leaves out vehicle \(1\), pedestrian \(1\)"):
        tracks(TRACKS, kinds=[ObjectKind.CYCLIST])


@pytest.mark.parametrize(
    ("more", "ids", "message"),
    [
        ("b,0,Horse,0,0\nb,9,Horse,0,0", "ab", "1 tracks are of kind unknown, .*: 'horse'"),
        ("b,0,,0,0\nb,9,,0,0", "ab", "kind unknown, .*: none is given"),
        (
            "\n".join(f"{k},0,car,0,0" for k in range(50)),
            "a",
            "50 tracks of one row: '0' in line 4",
        ),
        ("b,-900,car,0,0\nb,-1,car,0,0", "a", "1 tracks that end before time 0.*'b'"),
        ("a,0,pedestrian,0,0\n" * 2, "a", "2 rows that repeat .*'a' in line 4"),
        ("a,2000,car,2,0", "a", "1 tracks have several agent types"),
        ("b,0,car,0,0\nb,9,car,0,0", "ab", "1 tracks lack a length or a width"),
        ("a,1001,pedestrian,2,0", "a", "1 tracks leap .*'a' in line 4"),
    ],
)
def test_what_is_left_out_or_doubtful_gets_one_warning(more, ids, message, tracks, caplog):
    assert [each.id for each in tracks(WALKER + more)] == list(ids)
    (warning,) = caplog.messages
    assert re.search(message, warning)
    assert len(warning.partition("t.csv: ")[2]) < 150


def test_unknown_columns_are_named(tracks, caplog):
    tracks(WALKER.replace("y\n", "y,lenght,z\n", 1))
    (warning,) = caplog.messages
    assert warning.endswith("2 unknown columns are not read: 'lenght', 'z'")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", ":1: found no column track_id, timestamp_ms, x, y"),
        ("Title\n" + WALKER.replace("_ms", "_s"), ":2: found no column timestamp_ms;"),
        (WALKER.replace(",x,", ",x (ft),"), ":1: found no column x;"),
        (WALKER.replace("agent_type", "X"), ":1: two columns are called x"),
        (SHORT, ":1: there are no rows"),
        (WALKER + "\na,2000,car,1,north", ":5: column y: .* not 'north'"),
        (WALKER + "a,2000,car,nan,0", ":4: column x: .* not 'nan'"),
        (WALKER + "a,2_000,car,1,0", ":4: column timestamp_ms: .* not '2_000'"),
        (WALKER + "a,2000,car,1", ":4: column y: .* an empty cell"),
        (WALKER + "a,2000,car,1,5,2,5", ":4: 7 values for 5 columns"),
        (WALKER + ",2000,car,1,0", ":4: column track_id: the cell is empty"),
        (WALKER + "Total,1000,,1,0", ":4: this row is a total"),
        (WALKER + 'a,"2000"0,car,1,0', ":4: not valid CSV"),
        (WALKER + 'a,"2,000",car,1,0', ":4: column timestamp_ms: the comma in '2,000' may"),
        (WALKER.replace(",", ";") + "a;2.000;car;1,5;0", ":4: column x: .* one decimal mark"),
        (WALKER + "a,2000,car,1e9,0", ":4: column x: must be from"),
        (WALKER + "a,1e308,car,1,0", ":4: column timestamp_ms: must be from"),
        (TRACKS + "P2,1,0,car,0,0,0,0,0,4,-2", ":7: column width: must be from 0"),
        (TRACKS + "P2,1,0,car,0,0,0,0,left,4,2", ":7: column psi_rad: .* not 'left'"),
        (WALKER + "a,0,pedestrian,5,5", ":4: column timestamp_ms: line 2 has track 'a' in another"),
        (WALKER.replace("\na,", "\n-1,"), ":2: column track_id: id '-1' starts with -.*`id`"),
        (
            "case_id,track_id,timestamp_ms,x,y\n1,a,0,0,0\n2,b,0,0,0",
            ":3: column case_id: .*2 cases",
        ),
        (SHORT + "a,0,car,0,0", ": no track is left to replay; left out 1 tracks of one row"),
    ],
    ids=lambda value: value[-20:],
)
def test_an_error_names_file_line_and_column(content, message, tracks):
    with pytest.raises(InputError, match=rf"t\.csv{message}"):
        tracks(content)


def test_the_begin_that_the_error_gives_mends_times_since_1970(tracks):
    text = f"{SHORT}a,1647429691698,pedestrian,0,0\na,1647429691598,pedestrian,0.1,0"
    with pytest.raises(InputError, match=r":3: column timestamp_ms: .* from 1970") as caught:
        tracks(text)
    begin = float(re.search(r"`begin: (.*?)`", str(caught.value))[1])
    assert tracks(text, begin=begin)[0].track[:, 0].tolist() == [0.0, 0.1]


def test_a_scenario_with_tracks_is_written_and_loaded_again(load, tmp_path):
    (tmp_path / "t.csv").write_text(TRACKS)
    road = "paths: {p: [[0, 50], [40, 50]]}\nvehicles: [{id: a, path: p}]\n"
    scenario = load(road + "objects: [{csv: t.csv}]")
    again = load(scenario_text(scenario))
    assert len(scenario.objects) == 2
    for one, other in zip(scenario.objects, again.objects, strict=True):
        assert (one.id, one.kind, one.track.tolist()) == (
            other.id,
            other.kind,
            other.track.tolist(),
        )
        assert one.heading == pytest.approx(other.heading)


@pytest.mark.parametrize("rows_of_a_track", [10, 10**6])
def test_time_is_in_proportion_to_size(rows_of_a_track, tracks):
    def seconds(count):
        rows = (
            f"P{k // rows_of_a_track},{100 * k},pedestrian/bicycle,{k / 8},0\n"
            for k in range(count)
        )
        text, start = SHORT + "".join(rows), time.process_time()
        assert sum(len(each.track) for each in tracks(text)) == count
        return time.process_time() - start

    assert seconds(40_000) < 30 * seconds(4_000)


@pytest.mark.parametrize("number", ["004", "013", "015"])
def test_a_real_recording_keeps_every_row(number, shared_map, caplog):
    file, expected = shared_map(f"tracks/vehicle_tracks_{number}.csv"), defaultdict(list)
    for row in csv.DictReader(file.read_text().splitlines()):
        kind = {"Car": ObjectKind.VEHICLE, "Pedestrian": ObjectKind.PEDESTRIAN}[row["agent_type"]]
        sample = [int(row["timestamp_ms"]) / 1000, float(row["x"]), float(row["y"])]
        expected[row["track_id"], kind].append(sample)
    objects = read_csv_tracks(file, **EVERYTHING)
    assert {(each.id, each.kind): each.track.tolist() for each in objects} == expected
    assert {(each.radius, each.length) for each in objects} == {(0.5, 0), (0, 4.6)}
    assert caplog.messages == [f"{file}: 1 unknown columns are not read: 'time'"]
