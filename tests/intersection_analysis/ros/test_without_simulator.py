"""The visualiser and the recorder on wall time, with the test in the place of real vehicles."""

import math
import time

import numpy as np
import pytest
from rosbags.interfaces import QosReliability

from intersection_core import Phase, Reason, TrackerStatus, Trip, VehicleSpec, VehicleState
from scenario_sim import deployment
from tests.intersection_analysis.ros.recordings import on_screen, read_bag

BUS = VehicleSpec(length=12.0, width=2.5, wheelbase=6.0, rear_overhang=3.0)


class Driver:
    """Publishes as a vehicle's driver does, by best effort."""

    def __init__(self, graph, trip):
        from intersection_msgs import msg
        from nav_msgs.msg import Path

        from intersection_core.ros import convert, qos

        self._convert, create = convert, graph.node.create_publisher
        create(msg.VehicleInfo, "/vehicles", qos.ROSTER).publish(
            convert.trip_to_info(trip, trip.id)
        )
        create(Path, f"/{trip.id}/path", qos.LATCHED).publish(convert.path_to_message(trip.points))
        self._states = create(msg.VehicleState, f"/{trip.id}/state", qos.NEWEST)
        self._statuses = create(msg.TrackerStatus, f"/{trip.id}/status", qos.NEWEST)
        self.state = VehicleState(0.0, *trip.path.pose(10.0), 2.0, 0.0)
        self.status = TrackerStatus(0.0, Phase.DRIVING, 1, 1, trip.checksum, clearance=25.0)
        self.prediction = trip.path.poses(np.linspace(10.0, 14.0, 21))
        self.timer = graph.node.create_timer(0.05, self._publish)

    def _publish(self):
        self._states.publish(self._convert.state_to_message(self.state._replace(time=time.time())))
        self._statuses.publish(self._convert.status_to_message(self.status, self.prediction))


def test_the_picture_follows_vehicles_that_come_and_go(graph):
    from visualization_msgs.msg import MarkerArray

    from intersection_core.ros import qos

    graph.start(deployment.visualiser())
    arrays = graph.collect(MarkerArray, "/markers", qos.ROSTER)

    def labels():
        return sorted(marker.text for marker in on_screen(arrays)["labels"])

    bus = Driver(graph, Trip("bus", [[5, -30], [5, 30]], BUS))
    graph.spin_until(lambda: on_screen(arrays)["clearances"] and on_screen(arrays)["road"])
    shown = on_screen(arrays)
    body = max(shown["vehicles"], key=lambda marker: marker.scale.x)
    # The rear axle is at y = -20, so the bumpers are at -23 and -11.
    assert (body.scale.x, body.scale.y) == (12.0, 2.5)
    assert (body.pose.position.x, body.pose.position.y) == pytest.approx((5.0, -17.0))
    assert body.pose.orientation.z == pytest.approx(math.sqrt(0.5))
    (line,), (tie,) = shown["clearances"], shown["grants"]
    ends = [tie.pose.position.y + tie.points[k].y for k in (0, -1)]
    assert ends == pytest.approx([-20.0, line.pose.position.y])
    assert line.pose.position.y - line.scale.x / 2 == pytest.approx(-30 + 25 + 9)
    (prediction,) = shown["predictions"]
    assert prediction.pose.position.y + prediction.points[-1].y == pytest.approx(-16.0)
    assert labels() == ["bus\n2.0 m/s"]

    bus.state = bus.state._replace(x=math.nan)
    bus.status = bus.status._replace(phase=Phase.BAD_STATE, clearance=-math.inf)
    Driver(graph, Trip("car", [[-30, 0], [30, 0]]))
    graph.spin_until(lambda: labels() == ["bus\nbad state", "car\n2.0 m/s"])
    assert all(math.isfinite(m.pose.position.x) for array in arrays for m in array.markers)

    bus.state = bus.state._replace(x=5.0, left=True)
    graph.spin_until(
        lambda: (
            labels() == ["car\n2.0 m/s"]
            and [path.pose.position.x for path in on_screen(arrays)["paths"]] == [-30.0]
        )
    )
    shown = on_screen(arrays)
    assert [len(shown[name]) for name in ("vehicles", "predictions", "clearances")] == [2, 1, 1]

    late = graph.collect(MarkerArray, "/markers", qos.ROSTER)
    graph.spin_until(lambda: len(late) >= 2)
    assert on_screen(late[:3])["road"]


def test_who_stands_is_told_apart_and_no_viewer_keeps_a_ghost(graph):
    from visualization_msgs.msg import MarkerArray

    from intersection_core.ros import qos

    graph.start(deployment.visualiser())
    arrays = graph.collect(MarkerArray, "/markers", qos.ROSTER)
    lanes = {name: 4 * k for k, name in enumerate(("a", "b", "c", "gone"))}
    cars = {name: Driver(graph, Trip(name, [[0, y], [60, y]])) for name, y in lanes.items()}
    cars["a"].status = cars["a"].status._replace(reason=Reason.GIVES_WAY, waits_for="b")
    cars["b"].status = cars["b"].status._replace(reason=Reason.STALLED)

    def labels(seen):
        return {marker.text for marker in on_screen(seen)["labels"]}

    graph.spin_until(lambda: len(labels(arrays)) == 4)
    before_freezing = len(arrays)
    cars["c"].timer.cancel()
    cars["gone"].state = cars["gone"].state._replace(left=True)
    expected = {"a\ngives way to b", "b\nstalled", "c\nsilent"}
    graph.spin_until(lambda: labels(arrays) == expected)
    shown = on_screen(arrays)
    discs = [marker.pose.position.y for marker in shown["faults"]]
    assert sorted(discs) == pytest.approx([lanes["b"], lanes["c"]])
    (arrow,) = shown["waits"]
    assert (arrow.pose.position.y, arrow.points[1].y) == pytest.approx((0, lanes["b"]))
    assert all(marker.lifetime.sec for marker in shown["vehicles"])

    thawed = len(arrays) + 5
    graph.spin_until(lambda: labels(arrays[:before_freezing] + arrays[thawed:]) == expected, 30)


def test_an_rviz_that_was_left_open_is_reset_whenever_simulated_time_begins(graph):
    from rosgraph_msgs.msg import Clock
    from std_srvs.srv import Empty

    resets, now = [], Clock()
    graph.node.create_service(Empty, "/rviz/reset_time", lambda _, done: resets.append(1) or done)
    clock = graph.node.create_publisher(Clock, "/clock", 1)
    graph.node.create_timer(0.05, lambda: clock.publish(now))
    now.clock.sec = 50
    graph.start(deployment.visualiser())
    graph.spin_until(lambda: len(resets) == 1)
    now.clock.sec = 0
    graph.spin_until(lambda: len(resets) == 2)


def test_the_recorder_takes_best_effort_topics_on_wall_time(graph, tmp_path):
    began = time.time()
    recorder = graph.start(deployment.recorder(tmp_path / "bag", simulated=False))
    Driver(graph, Trip("bus", [[5, -30], [5, 30]], BUS))
    graph.spin_until(
        lambda: any(
            found.qos_profile.reliability.name == "BEST_EFFORT"
            for found in graph.node.get_subscriptions_info_by_topic("/bus/state")
        )
    )
    recorder.terminate()
    graph.spin_until(lambda: recorder.poll() is not None)
    connections, messages = read_bag(tmp_path / "bag")
    (offer,) = connections["/bus/state"].ext.offered_qos_profiles
    assert offer.reliability == QosReliability.BEST_EFFORT
    assert all(began < stamp < time.time() for stamp, _ in messages["/bus/state"])
    assert len(messages["/vehicles"]) == len(messages["/bus/path"]) == 1
    assert recorder.returncode == 0
