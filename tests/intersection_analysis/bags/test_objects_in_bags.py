"""The two cars of `made_bags` among objects. The eastbound one's nose is at x = 2 t - 17."""

import math

import numpy as np
import pytest
from rosbags.rosbag2 import StoragePlugin

from intersection_analysis.sources import read_recording
from intersection_analysis.verdict.summary import verdict
from intersection_core.objects import AreaKind, ObjectKind
from intersection_core.reasons import Reason
from intersection_core.site import Crossing
from tests.intersection_analysis.made_bags import EPOCH, OURS, crossing, header, message, write_bag

ZEBRA = Crossing("zebra", ((-10, -2), (-10, 2))).corners
TIMES = np.arange(0, 25, 0.1).round(1).tolist()


def thing(id, x, y, kind=ObjectKind.PEDESTRIAN, **more):
    return message(OURS + "TrackedObject", id=id, kind=kind, x=x, y=y, **more)


def area(kind, id, corners=(), radius=0.0):
    x, y = np.reshape(corners, (-1, 2)).T.astype(float).copy()
    return message(OURS + "Area", kind=kind, id=id, x=x, y=y, radius=radius)


def kept_free(time, objects, areas=()):
    content = {"header": header(EPOCH + time), "objects": objects, "areas": list(areas)}
    return "/kept_free", EPOCH + time, message(OURS + "KeptFree", **content)


def seen(time, objects, clock=EPOCH, frame="map"):
    content = {"header": header(clock + time, frame), "objects": objects, "sensor": "mast"}
    return "/objects", EPOCH + time, message(OURS + "TrackedObjects", **content)


def read(folder, entries, *how, speed=2.0):
    cars = crossing(lag=5, rate=10, speed=speed)
    return read_recording(write_bag(folder / "bag", [*cars, *entries], *how))


@pytest.mark.parametrize("how", [(), (StoragePlugin.SQLITE3, False)])
def test_gaps_waits_and_ground_come_from_kept_free(tmp_path, how):
    def moment(time):
        y = -3 + 1.5 * max(time - 8, 0)
        state = AreaKind.CLOSED_CROSSING if 2 <= time < 12 else AreaKind.OPEN_CROSSING
        crate = thing("crate", 10, 3, ObjectKind.OBSTACLE, length=2, width=2, yaw=math.pi / 4)
        objects = [thing("walker", -10, y), crate, thing("wild", math.nan, 0)]
        areas = [area(state, "zebra", ZEBRA), area(AreaKind.REACH, "walker", [(-10, y)], 1.0)]
        return kept_free(time, objects, areas + [area(AreaKind.UNWATCHED, "mast")] * (time >= 22))

    ignored = [seen(time, [thing("other", 0, 0)]) for time in TIMES]
    recording = read(tmp_path, [*map(moment, TIMES), *ignored], *how)
    summary, around = recording.summary, recording.surroundings
    assert verdict(summary) == "OK"
    assert list(summary["objects"]) == ["walker", "crate"]
    walker, crate = summary["objects"].values()
    assert (walker["crossing"], walker["wait_s"]) == ("zebra", pytest.approx(6.0, abs=0.3))
    assert walker["least_gap_m"] == pytest.approx(3 - 1 - 0.3, abs=1e-3)
    assert (crate["least_gap_m"], crate["wait_s"]) == (pytest.approx(2 - 2**0.5, abs=1e-3), None)
    assert around.crossings[0].spells.tolist() == [[20, 120]]
    assert around.reaches[0].rows[0].tolist() == [-10, -3, -10, -3, 1]
    notes = " ".join(recording.notes)
    for words in ("as measured", "Passed over 250 objects", "'mast' was silent for 3.0 s"):
        assert words in notes


@pytest.mark.parametrize(("speed", "expected"), [(2.0, "UNVERIFIED"), (2.5, "FAILED")])
def test_a_measured_contact_is_never_ok_and_hides_no_failure(tmp_path, speed, expected):
    entries = [kept_free(time, [thing("child", -10, 0, radius=0.5)]) for time in TIMES]
    summary = read(tmp_path, entries, speed=speed).summary
    (contact,) = summary["measured_contacts"]
    assert verdict(summary) == expected
    assert (contact["object"], contact["vehicle"], contact["speed"]) == ("child", "east", speed)
    assert contact["time"] == pytest.approx(6.5 / speed, abs=0.11)


def test_a_sensor_on_its_own_clock_that_sees_the_cars_too(tmp_path):
    def moment(time):
        car = thing("7", 2 * time - 19, 0, ObjectKind.VEHICLE, length=4, width=2)
        return seen(time, [car, thing("bike", time, 6, ObjectKind.CYCLIST)], clock=500.0)

    recording = read(tmp_path, [moment(time) for time in TIMES[30:190:2]])
    assert verdict(recording.summary) == "OK"
    (bike,) = recording.surroundings.objects
    assert (bike.id, bike.first) == ("bike", 30)
    assert bike.rows[:3, 0] == pytest.approx([3.0, 3.1, 3.2], abs=1e-3)
    assert any("s the bag has no /objects" in note for note in recording.notes)


@pytest.mark.parametrize(
    "entry",
    [
        seen(1.0, [], frame="lidar"),
        (
            "/fleet/east/status",
            EPOCH + 1,
            message(
                OURS + "TrackerStatus",
                header=header(EPOCH + 1),
                reason=Reason.OBJECT,
                **dict.fromkeys(("predicted_x", "predicted_y", "way_back"), np.empty(0)),
            ),
        ),
    ],
)
def test_objects_that_the_bag_lacks_leave_it_unverified(tmp_path, entry):
    recording = read(tmp_path, [entry])
    assert verdict(recording.summary) == "UNVERIFIED"
    assert "not judged" in recording.notes[0]
