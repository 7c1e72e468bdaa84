"""Objects reach the planner node from other processes."""

import json
import subprocess
import sys
from dataclasses import replace

from scenario_sim.deployment import simulation
from tests.builders import assert_clean, junction

# It knows only the message, sets no stamp, and sees somebody in the lane until its input ends.
SENSOR = """
import select, sys, rclpy
from intersection_msgs.msg import TrackedObject, TrackedObjects

rclpy.init()
objects = rclpy.create_node("sensor").create_publisher(TrackedObjects, "/objects", 10)
report = TrackedObjects(sensor="mast")
report.header.frame_id = "map"
report.objects = [TrackedObject(id="child", kind=TrackedObject.PEDESTRIAN, x=-45.0, y=-1.75)]
while not select.select([sys.stdin], [], [], 0.1)[0]:
    objects.publish(report)
report.objects = []
while not select.select([], [], [], 0.1)[0]:
    objects.publish(report)
"""


def finished(graph, simulator):
    graph.spin_until(lambda: simulator.poll() is not None)
    return json.loads((graph.folder / "run" / "summary.json").read_text())


def test_a_process_that_publishes_only_objects_stops_a_car_and_lets_it_go(graph):
    from intersection_msgs.msg import TrackerStatus, VehicleState

    site = graph.folder / "declared.yaml"
    site.write_text("sensors: [{id: mast, timeout: 2}]")
    scenario = junction(("a", "east", 0, {"goal": 35}))
    processes = simulation(scenario, graph.folder, out=graph.folder / "run", markers=False)
    states = graph.collect(VehicleState, "/a/state", 50)
    statuses = graph.collect(TrackerStatus, "/a/status", 50)
    with subprocess.Popen([sys.executable, "-c", SENSOR], stdin=subprocess.PIPE) as sensor:
        try:
            simulator, *_ = [
                graph.start(
                    replace(each, parameters=each.parameters | {"site_file": str(site)})
                    if each.label == "planner"
                    else each
                )
                for each in processes
            ]
            graph.spin_until(lambda: states and states[-1].speed > 3)
            graph.spin_until(lambda: states[-1].speed == 0 and statuses[-1].waits_for == "child")
            enough = len(states) + 10
            graph.spin_until(lambda: len(states) > enough)
            assert statuses[-1].reason == TrackerStatus.REASON_OBJECT
            assert -49 < states[-1].x + 3.5 < -45.6
            sensor.stdin.close()
            assert_clean(finished(graph, simulator))
        finally:
            sensor.kill()


def test_a_scenarios_walker_gets_its_gap_on_the_graph(graph):
    track = [[0, -35, -4.6], [2.5, -35, -4.5], [7.5, -35, 2.5]]
    scenario = junction(
        *(("a", "east", 22, {"goal": 45}), ("b", "east", 5, {"goal": 45})),
        crossings=[{"id": "zebra", "points": [[-35, -4], [-35, 0.5]]}],
        objects=[{"id": "w", "kind": "pedestrian", "track": track, "waits_at": "zebra"}],
        sensor={"delay": 0.1, "noise": 0.05},
    )
    out = graph.folder / "run"
    processes = simulation(scenario, graph.folder, out=out, markers=False, lockstep=True)
    simulator, *_ = map(graph.start, processes)
    summary = finished(graph, simulator)
    assert_clean(summary)
    assert summary["contacts"] == []
    assert summary["objects"]["w"]["wait_s"] < 10
    assert "closed_crossing,zebra" in (out / "kept_free.csv").read_text()
