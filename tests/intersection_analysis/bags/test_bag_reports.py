import math
import subprocess
import sys

import numpy as np
import pytest
from rosbags.rosbag2 import StoragePlugin

from intersection_analysis.report.figures import with_delays
from intersection_analysis.sources import read_recording
from intersection_analysis.verdict.summary import verdict
from intersection_core import InputError
from tests.intersection_analysis.made_bags import EPOCH, crossing, message, state, write_bag

# With a lag of 5 s, the gap runs from the first car's tail to the other's nose. Its two legs add up
# to 10 m less a car's length and width, and it is least when they are equal.
LEAST_GAP = (10 - 4 - 2) / math.sqrt(2)


@pytest.mark.parametrize(
    ("storage", "definitions", "only_the_file"),
    [
        (StoragePlugin.MCAP, True, False),
        (StoragePlugin.MCAP, True, True),
        (StoragePlugin.SQLITE3, True, False),
        (StoragePlugin.SQLITE3, False, False),
        (StoragePlugin.SQLITE3, False, True),
    ],
)
def test_figures_of_a_wall_clock_bag(tmp_path, storage, definitions, only_the_file):
    chatter = ("/camera/state", EPOCH, message("std_msgs/msg/String", data="on"))
    bag = write_bag(tmp_path / "drive", [*crossing(lag=5), chatter], storage, definitions)
    recording = read_recording(next(bag.glob("drive.*")) if only_the_file else bag)
    summary = with_delays(recording)
    assert verdict(summary) == "OK"
    assert summary["least_gap_m"] == pytest.approx(LEAST_GAP, abs=1e-3)
    for figures in summary["vehicles"].values():
        assert figures["trip_time_s"] == pytest.approx(20.0, abs=0.11)
        assert figures["delay_s"] == pytest.approx(0.0, abs=0.21)
    assert recording.tracks["north"].first == 50
    assert any("no /plan" in note for note in recording.notes)


@pytest.mark.parametrize(("declared", "broken"), [(0.0, []), (8.0, ["hardest_decel"])])
def test_a_dead_stop_is_held_against_what_the_vehicle_declared(tmp_path, declared, broken):
    entries = list(crossing(lag=5))
    for topic, time, content in entries:
        if topic == "/vehicles":
            content.hardest_decel = declared
        elif topic.endswith("north/state") and time > EPOCH + 10:
            content.y, content.speed, content.left = -10.0, 0.0, False
    recording = read_recording(write_bag(tmp_path / "bag", entries))
    assert {trip.spec.hardest_decel for trip in recording.scenario.trips} == {declared}
    assert [each["limit"] for each in with_delays(recording)["broken_limits"]] == broken


def test_a_slow_car_beside_its_path_has_delay_and_tracking_error(tmp_path):
    bag = write_bag(tmp_path / "bag", crossing(lag=10, rate=7, speed=1.0, aside=0.12))
    figures = with_delays(read_recording(bag))["vehicles"]["north"]
    assert figures["delay_s"] == pytest.approx(20.0, abs=0.5)
    assert figures["max_tracking_error_m"] == pytest.approx(0.12)


def test_a_collision_and_speeding_are_found(tmp_path):
    summary = read_recording(write_bag(tmp_path / "bag", crossing(lag=0, speed=2.5))).summary
    assert verdict(summary) == "FAILED"
    (collision,) = summary["collisions"]
    # The noses, 3 m ahead of the axles, meet 1 m before the middle.
    assert collision["time"] == pytest.approx(16 / 2.5, abs=0.11)
    assert {broken["limit"] for broken in summary["broken_limits"]} == {"max_speed"}


@pytest.mark.parametrize(("standing", "expected"), [(5, "INTERRUPTED"), (40, "FAILED")])
def test_a_long_standstill_is_a_failure_and_a_short_one_is_not(tmp_path, standing, expected):
    entries = [entry for entry in crossing(lag=5) if entry[1] <= EPOCH + 4]
    for time in EPOCH + np.arange(4.1, 4 + standing, 0.1):
        entries.append(("/fleet/east/state", time, state(time, x=-12.0)))
    assert verdict(read_recording(write_bag(tmp_path / "bag", entries)).summary) == expected


def test_declared_noise_breaks_no_limit(tmp_path):
    entries, random = list(crossing(lag=5)), np.random.default_rng(0)
    for topic, _, content in entries:
        if topic == "/vehicles":
            content.speed_noise = 0.05
        elif topic.endswith("/state"):
            content.speed += random.normal(0, 0.05)
    assert verdict(read_recording(write_bag(tmp_path / "bag", entries)).summary) == "OK"


@pytest.mark.parametrize("missing", ["/vehicles", "/path", "north/state"])
def test_a_bag_that_lacks_what_a_verdict_needs_is_not_called_ok(tmp_path, missing):
    entries = [entry for entry in crossing(lag=5) if not entry[0].endswith(missing)]
    recording = read_recording(write_bag(tmp_path / "bag", entries))
    assert verdict(recording.summary) == "UNVERIFIED"
    assert any("north" in note for note in recording.notes)


def test_unusable_states_are_counted_and_passed_over(tmp_path):
    elsewhere = state(EPOCH + 1.01, x=500.0)
    elsewhere.header.frame_id = "odom"
    strays = [state(EPOCH + 2.01, x=math.nan), state(0.0), elsewhere]
    entries = [*crossing(lag=5), *(("/fleet/east/state", EPOCH + 3, stray) for stray in strays)]
    recording = read_recording(write_bag(tmp_path / "bag", entries))
    assert recording.summary["least_gap_m"] == pytest.approx(LEAST_GAP, abs=1e-3)
    assert sum(note.startswith("Passed over 1 on /fleet/east") for note in recording.notes) == 3


@pytest.mark.parametrize(
    ("entries", "complaint"),
    [
        ([("/chatter", 1, message("std_msgs/msg/String"))], "no usable"),
        ([("/a/state", 1, state(9.0)), ("/a/state", 2, state(1.0))], "backwards on /a/state"),
        ([("/a/state", 1, state(9.0)), ("/b/state", 2, state(EPOCH))], "clocks"),
    ],
)
def test_bags_that_hold_no_one_run_are_refused(tmp_path, entries, complaint):
    with pytest.raises(InputError, match=f"odd.*{complaint}"):
        read_recording(write_bag(tmp_path / "odd", entries))


@pytest.mark.parametrize("storage", [StoragePlugin.MCAP, StoragePlugin.SQLITE3])
def test_a_cut_off_bag_is_named(tmp_path, storage):
    file = next(write_bag(tmp_path / "cut", crossing(lag=5), storage).glob("cut.*"))
    file.write_bytes(file.read_bytes()[:9000])
    with pytest.raises(InputError, match=r"cannot read the bag .*cut"):
        read_recording(file.parent)


def test_a_report_needs_no_ros(tmp_path):
    entries = [entry for entry in crossing(lag=5) if "north/path" not in entry[0]]
    bag = write_bag(tmp_path / "bag", entries, StoragePlugin.SQLITE3, definitions=False)
    program = (
        "import sys\n"
        "for name in ('rclpy', 'intersection_msgs', 'std_msgs', 'ament_index_python'):\n"
        "    sys.modules[name] = None\n"
        "from scenario_sim.cli.main import main; main()"
    )
    command = [sys.executable, "-c", program, "report", bag, "--out", tmp_path / "bag.html"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("bag: UNVERIFIED.")
