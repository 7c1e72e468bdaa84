"""The visualiser and the recorder, with the test in the place of the planner and a sensor."""

import math
import time

import pytest
import yaml

from harness import ROOT
from intersection_core import Reason, Trip
from intersection_core.objects import Area, AreaKind, KeptFree, ObjectKind, TrackedObject
from intersection_core.site import Crossing
from scenario_sim import deployment
from tests.intersection_analysis.ros.recordings import on_screen, read_bag
from tests.intersection_analysis.ros.test_without_simulator import Driver

ZEBRA = Crossing("zebra", ((20, -4), (20, 4))).corners
NAMESPACES = ("objects", "object_labels", "reach", "crossings", "unwatched")
BUSY = KeptFree(
    (
        TrackedObject("Zoë", ObjectKind.PEDESTRIAN, 20, 3),
        TrackedObject("van", ObjectKind.VEHICLE, 40, 9, yaw=math.nan, length=5, width=2),
        TrackedObject("wild", ObjectKind.UNKNOWN, math.nan, 0),
    ),
    (
        Area(AreaKind.REACH, "Zoë", ((20, 3), (20, 1)), 1.0),
        Area(AreaKind.REACH, "wild", ((0, 0),), math.inf),
        Area(AreaKind.CLOSED_CROSSING, "zebra", ZEBRA),
        Area(AreaKind.UNWATCHED, "mast", ((0, 0), (9, 0), (9, 9), (5, 2), (0, 9))),
    ),
)


def test_objects_are_shown_while_they_last_and_recorded(graph, tmp_path):
    from intersection_msgs import msg
    from visualization_msgs.msg import MarkerArray

    from intersection_core.ros import convert, qos

    graph.start(deployment.visualiser())
    recorder = graph.start(deployment.recorder(tmp_path / "bag", simulated=False))
    arrays = graph.collect(MarkerArray, "/markers", qos.ROSTER)
    planner = graph.node.create_publisher(msg.KeptFree, "/kept_free", qos.STREAM)
    sensor = graph.node.create_publisher(msg.TrackedObjects, "/objects", qos.NEWEST)
    kept = BUSY

    def publish():
        planner.publish(convert.kept_free_to_message(kept, time.time()))
        sensor.publish(convert.objects_to_message(kept.objects, time.time(), "mast"))

    def counts():
        shown = on_screen(arrays)
        return [len(shown[name]) for name in NAMESPACES]

    timer = graph.node.create_timer(0.1, publish)
    car = Driver(graph, Trip("car", [[0, 0], [60, 0]]))
    car.status = car.status._replace(reason=Reason.OBJECT, waits_for="Zoë")
    graph.spin_until(lambda: counts() == [2, 1, 1, 1, 1] and sensor.get_subscription_count())
    shown = on_screen(arrays)
    assert {(m.type, m.scale.x, m.scale.y) for m in shown["objects"]} == {(3, 0.6, 0.6), (1, 5, 2)}
    assert [m.text for m in shown["labels"] + shown["object_labels"]] == [
        "car\nwaits for Zoe",
        "Zoe",
    ]
    (arrow,), (reach,), (closed,) = shown["waits"], shown["reach"], shown["crossings"]
    assert arrow.pose.position.y + arrow.points[1].y == pytest.approx(3.0)
    assert min(reach.pose.position.y + point.y for point in reach.points) == pytest.approx(0.0)
    layout = yaml.safe_load((ROOT / "config" / "intersection.rviz").read_text())
    assert set(shown) <= set(layout["Visualization Manager"]["Displays"][0]["Namespaces"])

    kept = KeptFree(areas=(Area(AreaKind.OPEN_CROSSING, "zebra", ZEBRA),))
    graph.spin_until(lambda: counts() == [0, 0, 0, 1, 0])
    assert on_screen(arrays)["crossings"][0].color != closed.color
    timer.cancel()
    graph.spin_until(lambda: not any(counts()))

    recorder.terminate()
    graph.spin_until(lambda: recorder.poll() is not None)
    _, messages = read_bag(tmp_path / "bag")
    assert messages["/kept_free"][-1][1].areas[0].id == "zebra"
    assert messages["/objects"][-1][1].sensor == "mast"
