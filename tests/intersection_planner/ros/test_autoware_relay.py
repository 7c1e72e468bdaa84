"""Autoware's messages as its tracker fills them, converted and relayed."""

import math
import os
import subprocess
import sys
import time

import pytest

from intersection_core.launching.process import Process
from intersection_core.objects import ObjectKind
from intersection_planner.ros.autoware_objects import Offset, objects_from_autoware

autoware = pytest.importorskip("autoware_perception_msgs.msg")
Label, Shape, Kinematics = (
    autoware.ObjectClassification,
    autoware.Shape,
    autoware.TrackedObjectKinematics,
)
MODULE = "intersection_planner.ros.autoware_relay"


def seen(labels=(), yaw=0.0, twist=(0.0, 0.0), shape=Shape.BOUNDING_BOX, size=(4.0, 2.0), **more):
    """At (10, 5)."""
    from geometry_msgs.msg import Point32

    made = autoware.TrackedObject()
    made.object_id.uuid = list(range(16))
    made.classification = [Label(label=label, probability=p) for label, p in dict(labels).items()]
    motion = made.kinematics
    motion.orientation_availability = more.get("availability", Kinematics.AVAILABLE)
    motion.is_stationary = more.get("stationary", False)
    pose, linear = motion.pose_with_covariance.pose, motion.twist_with_covariance.twist.linear
    pose.position.x, pose.position.y = 10.0, 5.0
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    motion.pose_with_covariance.covariance[[0, 1, 6, 7]] = more.get("covariance", 0.0)
    linear.x, linear.y = twist
    made.shape.type = shape
    made.shape.dimensions.x, made.shape.dimensions.y = size
    made.shape.footprint.points = [Point32(x=x, y=y) for x, y in more.get("footprint", ())]
    return made


def converted(one, *offset):
    (result,) = objects_from_autoware(autoware.TrackedObjects(objects=[one]), Offset(*offset))
    return result


@pytest.mark.parametrize(
    ("labels", "kind"),
    [
        ({Label.CAR: 0.2, Label.PEDESTRIAN: 0.7, Label.BICYCLE: 0.1}, ObjectKind.PEDESTRIAN),
        ({Label.CAR: math.nan, Label.BICYCLE: 0.4}, ObjectKind.CYCLIST),
        ({Label.MOTORCYCLE: 0.5, Label.TRAILER: 0.5}, ObjectKind.VEHICLE),
        ({Label.PEDESTRIAN: 0.5, Label.BICYCLE: 0.5}, ObjectKind.UNKNOWN),
        *(({label: 1.0}, ObjectKind.UNKNOWN) for label in (Label.ANIMAL, Label.HAZARD, 200)),
        ({}, ObjectKind.UNKNOWN),
    ],
)
def test_the_most_probable_label_gives_the_kind(labels, kind):
    assert converted(seen(labels)).kind == kind


def test_the_twist_turns_with_the_object_and_everything_with_the_offset():
    one = seen(yaw=math.pi / 2, twist=(3.0, 1.0), covariance=[0.05, 0.04, 0.04, 0.05])
    assert converted(one)[2:] == pytest.approx((10, 5, math.pi / 2, -1, 3, 0, 4, 2, 0.3))
    moved = converted(one, 100.0, 200.0, -math.pi / 2)
    assert moved[2:] == pytest.approx((105, 190, 0, 3, 1, 0, 4, 2, 0.3))


def test_a_twist_of_zeros_is_a_standstill_only_if_autoware_says_so():
    assert math.isnan(converted(seen()).vx)
    assert converted(seen(stationary=True))[5:7] == (0, 0)


FOOTPRINT = {"shape": Shape.POLYGON, "footprint": [(0.0, 0.0), (4.0, 0.0), (1.0, 3.0)]}


@pytest.mark.parametrize(
    ("given", "place", "outline"),
    [
        ({"shape": Shape.CYLINDER, "size": (0.8, 0.8)}, (10, 5), (0.4, 0, 0)),
        ({"availability": Kinematics.SIGN_UNKNOWN}, (10, 5), (0, 4, 2)),
        ({"availability": Kinematics.UNAVAILABLE, "size": (4.0, 3.0)}, (10, 5), (2.5, 0, 0)),
        (FOOTPRINT | {"yaw": math.pi / 2}, (8.5, 7), (0, 4, 3)),
        (FOOTPRINT | {"yaw": math.nan}, (10, 5), (5, 0, 0)),
        ({"size": (math.nan, math.inf)}, (10, 5), (0, 0, 0)),
    ],
)
def test_the_outline_holds_the_shape(given, place, outline):
    one = converted(seen(**given))
    assert (one.x, one.y, one.radius, one.length, one.width) == pytest.approx((*place, *outline))


def test_it_relays_any_publisher_in_its_frame_and_no_other(graph, capfd):
    from intersection_msgs.msg import TrackedObjects

    from intersection_core.ros import convert, qos

    parameters = {"input": "/tracked", "sensor": "mast", "frame": "world", "offset_x": 100}
    graph.start(Process(package="", executable="relay", module=MODULE, parameters=parameters))
    heard = graph.collect(TrackedObjects, "/objects", qos.STREAM)
    reliable, best_effort = (
        graph.node.create_publisher(autoware.TrackedObjects, "/tracked", profile)
        for profile in (qos.STREAM, qos.NEWEST)
    )

    def send(publisher, frame, count):
        header = convert.header(time.time() - 0.2, frame)
        objects = [seen({Label.PEDESTRIAN: 1.0})] * count
        publisher.publish(autoware.TrackedObjects(header=header, objects=objects))

    def send_until(condition, *message):
        timer = graph.node.create_timer(0.05, lambda: send(*message))
        graph.spin_until(condition)
        timer.cancel()

    complaint = "/tracked is in frame 'base_link', not 'world'"
    send_until(lambda: complaint in capfd.readouterr().err, reliable, "base_link", 2)
    send_until(lambda: heard, reliable, "world", 0)
    send_until(lambda: heard[-1].objects, best_effort, "/world", 1)
    assert {len(message.objects) for message in heard} == {0, 1}
    last, (walker,) = heard[-1], heard[-1].objects
    assert (last.sensor, last.header.frame_id) == ("mast", "map")
    assert 0.2 <= last.age <= time.time() - last.header.stamp.sec
    assert (walker.id, walker.kind) == (bytes(range(16)).hex(), walker.PEDESTRIAN)
    assert (walker.x, walker.y) == (110, 5)


@pytest.mark.parametrize(
    ("hidden", "parameter", "words"),
    [
        ("autoware_perception_msgs", "sensor:=a", "the relay needs autoware_perception_msgs"),
        ("nothing", "input:=a//b", "input 'a//b' is not a valid topic name"),
    ],
)
def test_what_keeps_it_from_starting_takes_one_line(ros_domain, tmp_path, hidden, parameter, words):
    (tmp_path / f"{hidden}.py").write_text("raise ImportError")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-m", MODULE, "--ros-args", "-p", parameter]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True, timeout=120
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert line.startswith(f"error: {words}")
