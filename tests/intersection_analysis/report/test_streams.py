"""Reports on vehicles that come and go."""

import json
import math

import numpy as np
import pytest

from intersection_analysis.report import page
from intersection_analysis.report.animation import animation
from intersection_analysis.report.figures import with_delays
from intersection_analysis.report.traffic import traffic_over_time
from intersection_analysis.sources import read_recording
from intersection_analysis.verdict.summary import verdict
from tests.intersection_analysis.made_bags import (
    CAR,
    EPOCH,
    OURS,
    crossing,
    header,
    message,
    state,
    write_bag,
)


def info(name, time, **values):
    content = message(
        OURS + "VehicleInfo", header=header(time), id=name, ns=f"fleet/{name}", **values
    )
    return "/vehicles", time, content


def page_data(recording):
    text = page.report_page(recording).split('type="application/json">')[1]
    return json.loads(text.split("</script>")[0])


def north_waits(lag, wish=1):
    """The northbound car wishes to leave at `wish`, reports from 2 s on, and enters at `lag`."""
    entries = [e for e in crossing(lag, rate=10) if e[0] != "/vehicles" or e[2].id != "north"]
    entries.append(info("north", EPOCH + wish, outside=True, leaves=True, **CAR))
    for time in EPOCH + np.arange(2, lag - 0.05, 0.1):
        waiting = state(time, y=-20.0, yaw=math.pi / 2, speed=2.0, outside=True)
        entries.append(("/fleet/north/state", time, waiting))
    for topic, time, content in entries:
        if topic == "/fleet/north/state" and time == EPOCH + lag:
            content.outside = True
    return entries


def test_a_wait_outside_counts_as_delay_and_as_a_queue(tmp_path):
    recording = read_recording(write_bag(tmp_path / "bag", north_waits(lag=8)))
    summary = with_delays(recording)
    assert verdict(summary) == "OK"
    north = summary["vehicles"]["north"]
    assert (north["departure_s"], north["wait_outside_s"]) == pytest.approx((1.0, 7.0))
    assert north["delay_s"] == pytest.approx(7.0, abs=0.21)
    assert recording.tracks["north"].first == 80

    traffic = traffic_over_time(recording, summary)
    assert traffic.queue_times[traffic.queue == 1][[0, -1]] == pytest.approx([1.0, 7.9])
    np.testing.assert_array_equal(traffic.queue, traffic.outside)
    # Both arrive in the last window, which runs from 20 s to the end at 28.1 s.
    assert traffic.throughput == pytest.approx([0, 0, 0, 0, 2 * 3600 / 8.1])
    assert np.isnan(traffic.mean_delay[:-1]).all()
    assert (traffic.mean_delay[-1], traffic.worst_delay[-1]) == pytest.approx((3.5, 7), abs=0.21)


@pytest.mark.parametrize(("wish", "departure"), [(5, 5.0), (8, 8.0), (20, 2.0)])
def test_a_departure_may_be_announced_ahead_but_not_for_after_the_entry(tmp_path, wish, departure):
    summary = read_recording(write_bag(tmp_path / "bag", north_waits(8, wish))).summary
    north = summary["vehicles"]["north"]
    assert (north["departure_s"], north["wait_outside_s"]) == pytest.approx(
        (departure, 8 - departure), abs=1e-4
    )


def test_a_vehicle_that_never_entered_is_short_of_its_goal(tmp_path):
    entries = [entry for entry in north_waits(lag=30) if entry[1] < EPOCH + 25]
    entries += [e for e in crossing(lag=0) if e[0] == "/fleet/north/path"]
    recording = read_recording(write_bag(tmp_path / "bag", entries))
    assert verdict(recording.summary) == "INTERRUPTED"
    assert recording.summary["short_of_goal"] == ["north"]
    assert [vehicle["id"] for vehicle in page_data(recording)["vehicles"]] == ["east"]


def test_a_withdrawn_vehicle_is_in_nobodys_way_and_may_come_again(tmp_path):
    east = [e for e in crossing(lag=0) if "east" in e[0] or getattr(e[2], "id", "") == "east"]
    # It withdraws in the middle of the crossing, over which the other drives 5 s later.
    entries = [entry for entry in crossing(lag=5) if "east/state" not in entry[0]]
    entries += [e for e in crossing(lag=0) if "east/state" in e[0] and e[1] <= EPOCH + 10]
    entries.append(info("east", EPOCH + 10.01, withdrawn=True))
    entries += [info("old", EPOCH - 9, **CAR), info("old", EPOCH - 8, withdrawn=True)]
    for topic, time, content in east:
        content.header = header(time + 40)
        entries.append((topic, time + 40, content))
    summary = read_recording(write_bag(tmp_path / "bag", entries)).summary
    assert not summary.get("unverified")
    assert summary["collisions"] == []
    assert summary["short_of_goal"] == ["east"]
    assert summary["vehicles"]["east (visit 2)"]["trip_time_s"] == pytest.approx(20.0, abs=0.11)


def test_a_streams_folder_gives_zones_and_an_animation(stream_folder):
    recording = read_recording(stream_folder)
    data = page_data(recording)
    assert (len(data["vehicles"]), len(data["routes"]), len(data["zones"])) == (6, 2, 1)
    assert data["pairs"]
    traffic = data["traffic"]
    assert np.dot(traffic["throughput"], np.diff(traffic["edges"])) / 3600 == pytest.approx(6)
    assert max(traffic["outside"]) >= 2
    assert animation(recording, speed=100.0).startswith(b"GIF89a")


def test_a_long_run_is_thinned_out_but_keeps_its_figures(stream_folder, monkeypatch):
    recording = read_recording(stream_folder)
    whole = page_data(recording)
    monkeypatch.setattr(page, "_MOST_SAMPLES", 100)
    thinned = page_data(recording)
    stride = round(thinned["period"] / whole["period"])
    assert stride > 2
    assert any("one sample every" in note for note in thinned["notes"])
    assert (thinned["summary"], thinned["traffic"]) == (whole["summary"], whole["traffic"])
    for few, every in zip(thinned["vehicles"], whole["vehicles"], strict=True):
        assert few["x"] == every["x"][few["first"] * stride - every["first"] :: stride]
