"""One real graph run, recorded, held against the run folder that the simulator wrote."""

import csv
import json
import math
import signal
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
import yaml
from rosbags.interfaces import QosDurability, QosReliability

from harness import ROOT
from harness.domains import free_domain
from intersection_analysis.report.figures import with_delays
from intersection_analysis.sources import read_recording
from intersection_core.topics import namespace_for
from scenario_sim.cli.main import execute
from tests.graph_tools import have_ended, require_ros
from tests.intersection_analysis.ros.recordings import launch, on_screen, read_bag, seconds

VEHICLES = ("parker", "leaver <1>", "turner")
LAYOUT = ROOT / "config" / "intersection.rviz"


def traced(folder):
    with open(folder / "trace.csv", newline="") as file:
        return {(row["vehicle"], float(row["t"])): row for row in csv.DictReader(file)}


def assert_every_state_is_recorded(folder):
    _, messages = read_bag(folder / "bag")
    recorded = {
        (vehicle, seconds(state)): state
        for vehicle in VEHICLES
        for _, state in messages[f"/{namespace_for(vehicle)}/state"]
    }
    steps = json.loads((folder / "summary.json").read_text())["graph"]["steps"]
    assert set(recorded) == {(v, round(k / 10, 6)) for v in VEHICLES for k in range(steps + 1)}
    for key, row in traced(folder).items():
        for name in ("x", "y", "yaw", "speed", "steer"):
            assert getattr(recorded[key], name) == pytest.approx(float(row[name]), abs=1e-6)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    require_ros()
    folder = tmp_path_factory.mktemp("recorded")
    with (
        free_domain() as domain,
        launch(folder, domain, "--lockstep", "--record", "--rviz") as child,
    ):
        try:
            output, _ = child.communicate(timeout=300)
        finally:
            child.terminate()
    assert child.returncode == 0, output
    connections, messages = read_bag(folder / "bag")
    arrays = [array for _, array in messages["/markers"]]
    return SimpleNamespace(
        folder=folder, output=output, connections=connections, messages=messages, arrays=arrays
    )


def test_the_bag_holds_every_state(run):
    assert_every_state_is_recorded(run.folder)


def test_the_bags_report_gives_the_runs_own_figures(run, tmp_path):
    own = with_delays(read_recording(run.folder))
    assert execute(["report", str(run.folder / "bag"), "--out", str(tmp_path / "bag.html")]) == 0
    data = (tmp_path / "bag.html").read_text().split('type="application/json">')[1]
    reported = json.loads(data.split("</script>")[0])["summary"]
    for key in ("scenario", "ok", "duration_s", "collisions", "broken_limits", "mean_trip_time_s"):
        assert reported[key] == own[key]
    for vehicle in VEHICLES:
        figures, expected = reported["vehicles"][vehicle], own["vehicles"][vehicle]
        for key in ("trip_time_s", "predicted_trip_time_s", "delay_s", "max_tracking_error_m"):
            assert figures[key] == pytest.approx(expected[key], abs=1e-4)
        # Between two states the report interpolates, where the simulator integrated.
        assert figures["least_gap_m"] == pytest.approx(expected["least_gap_m"], abs=0.01)
        # The simulator hears statuses by best effort, and may miss one that the bag has.
        assert figures["solves"] == pytest.approx(expected["solves"], abs=2)
        if figures["solves"] == expected["solves"]:
            assert figures["median_solve_ms"] == pytest.approx(
                expected["median_solve_ms"], rel=0.05
            )
    assert read_recording(run.folder / "bag").scenario.planner.margin == 0.35


def test_the_bag_is_on_simulated_time(run):
    duration = json.loads((run.folder / "summary.json").read_text())["duration_s"]
    assert max(time for found in run.messages.values() for time, _ in found) == duration
    assert all(time >= seconds(state) for time, state in run.messages["/parker/state"])
    for time, message in run.messages["/clock"]:
        assert time == pytest.approx(message.clock.sec + message.clock.nanosec / 1e9)


def test_the_bag_keeps_each_topics_qos(run):
    for topic, connection in run.connections.items():
        latched = topic in ("/vehicles", "/plan", "/markers", "/tf_static") or topic.endswith(
            "/path"
        )
        durability = QosDurability.TRANSIENT_LOCAL if latched else QosDurability.VOLATILE
        offers = {(o.reliability, o.durability) for o in connection.ext.offered_qos_profiles}
        assert offers == {(QosReliability.RELIABLE, durability)}, topic


def test_the_bags_definitions_hash_as_those_of_ros(run):
    from ament_index_python.packages import get_package_share_path

    assert len({connection.msgtype for connection in run.connections.values()}) >= 10
    for connection in run.connections.values():
        package, _, name = connection.msgtype.split("/")
        described = json.loads((get_package_share_path(package) / f"msg/{name}.json").read_text())
        hashes = {entry["type_name"]: entry["hash_string"] for entry in described["type_hashes"]}
        assert connection.digest == hashes[connection.msgtype]


def test_the_run_says_that_it_goes_on_without_rviz(run):
    assert "Going on without RViz: there is no display." in run.output


def test_no_marker_breaks_a_rule_of_rviz(run):
    for array in run.arrays:
        assert len({(marker.ns, marker.id) for marker in array.markers}) == len(array.markers)
        for marker in (marker for marker in array.markers if marker.action == marker.ADD):
            turn, scale, count = marker.pose.orientation, marker.scale, len(marker.points)
            places = [(p.x, p.y, p.z) for p in (marker.pose.position, scale, *marker.points)]
            assert np.isfinite(places).all()
            assert marker.header.frame_id == "map"
            assert math.hypot(turn.x, turn.y, turn.z, turn.w) == pytest.approx(1)
            assert marker.color.a > 0
            assert len(marker.colors) in (0, count)
            assert {
                marker.CUBE: scale.x * scale.y * scale.z > 0,
                marker.CYLINDER: scale.x * scale.y * scale.z > 0,
                marker.ARROW: scale.x * scale.y > 0 and count == 2,
                marker.LINE_STRIP: scale.x > 0 and count > 1,
                marker.LINE_LIST: scale.x > 0 and count and count % 2 == 0,
                marker.TRIANGLE_LIST: scale.x * scale.y * scale.z > 0 and count and count % 3 == 0,
                marker.TEXT_VIEW_FACING: scale.z > 0 and marker.text.strip(),
            }[marker.type]


def test_the_layout_lists_the_namespaces_that_are_drawn(run):
    display = yaml.safe_load(LAYOUT.read_text())["Visualization Manager"]["Displays"][0]
    assert display["Topic"]["Value"] == "/markers"
    drawn = {m.ns for array in run.arrays for m in array.markers if m.action == m.ADD}
    of_objects = {"objects", "object_labels", "reach", "crossings", "unwatched"}
    assert set(display["Namespaces"]) == drawn | {"waits", "faults"} | of_objects


def test_zones_are_occupied_on_the_way_and_free_at_the_start(run):
    counts = [len(on_screen(run.arrays[:k])["zones"]) for k in range(len(run.arrays))]
    assert next(count for count in counts if count) == 1
    assert max(counts) > 1


def test_road_and_view_are_whole_from_the_first_message_on(run):
    roads = {len(m.points) for a in run.arrays for m in a.markers if (m.ns, m.id) == ("road", 0)}
    places = [message.transforms[0].transform for _, message in run.messages["/tf_static"]]
    assert len(roads) == len({(p.translation.x, p.translation.y) for p in places}) == 1


def test_transforms_are_the_true_poses(run):
    trace, frames = traced(run.folder), {f"{namespace_for(v)}/base_link": v for v in VEHICLES}
    transforms = [each for _, message in run.messages["/tf"] for each in message.transforms]
    assert {transform.child_frame_id for transform in transforms} == set(frames)
    for transform in transforms:
        row = trace[frames[transform.child_frame_id], seconds(transform)]
        place, turn = transform.transform.translation, transform.transform.rotation
        assert transform.header.frame_id == "map"
        assert (place.x, place.y, 2 * math.atan2(turn.z, turn.w)) == pytest.approx(
            [float(row[name]) for name in ("x", "y", "yaw")], abs=1e-5
        )


def test_ctrl_c_leaves_no_process_and_a_whole_bag_in_place_of_the_old_one(
    graph, ros_domain, tmp_path
):
    from rosgraph_msgs.msg import Clock

    from intersection_core.ros import qos

    out = tmp_path / "run"
    (out / "bag").mkdir(parents=True)
    (out / "bag" / "bag.mcap").write_text("an old run")
    clock = graph.collect(Clock, "/clock", qos.NEWEST)
    with launch(out, ros_domain, "--record", "--overwrite", "--no-markers") as child:
        try:
            graph.spin_until(lambda: clock and clock[-1].clock.sec >= 1)
            children = psutil.Process(child.pid).children()
        finally:
            child.send_signal(signal.SIGINT)
        output, _ = child.communicate(timeout=60)
    assert child.returncode == 130, output
    assert len(children) == 6
    assert have_ended(children)
    assert json.loads((out / "summary.json").read_text())["interrupted"]
    assert_every_state_is_recorded(out)
    assert "/markers" not in read_bag(out / "bag")[0]
    assert read_recording(out / "bag").summary["interrupted"]
