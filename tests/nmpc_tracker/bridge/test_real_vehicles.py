"""Real processes on wall time. A busy machine makes the cars brake, and so only slows these."""

from dataclasses import replace

import pytest

from intersection_core.launching.process import Process
from scenario_sim.fleet import bridge, fleet
from tests.graph_tools import wait_for
from tests.nmpc_tracker.bridge.track import ROOT, SIZES, Track, varied_file

PATIENCE = 400.0
SMALL_CARS = ROOT / "config" / "small_cars.yaml"


@pytest.mark.parametrize("size", SIZES)
def test_three_cars_with_standard_drivers_reach_their_goals(graph, tmp_path, size):
    file = varied_file(size, tmp_path)
    track = Track(file)
    for process in (*fleet(file, bridges=True), *map(track.driver, track.cars)):
        graph.start(process)
    wait_for(track.all_arrived, PATIENCE, track.pause)
    track.check()
    assert [child.poll() for child in graph.children] == [None] * 10


def test_a_users_own_path_is_driven_and_a_bridge_that_ends_stops_its_car(graph, tmp_path):
    from ackermann_msgs.msg import AckermannDriveStamped
    from nav_msgs.msg import Path

    from intersection_core.ros import convert, qos

    file = varied_file("small_cars", tmp_path)
    track = Track(file)
    settings = track.cars["car_1"]
    for process in (*fleet(file, ["car_1"]), track.driver("car_1")):
        graph.start(process)
    child = graph.start(bridge("car_1", replace(settings, path="")))
    commands = graph.collect(AckermannDriveStamped, "/car_1/drive", 1000)
    paths = graph.node.create_publisher(Path, "/car_1/path", qos.LATCHED)
    paths.publish(convert.path_to_message(settings.trip("car_1").points))
    graph.spin_until(lambda: commands and commands[-1].drive.speed > 0.1, PATIENCE)
    child.terminate()
    # A driver listens all the while. DDS may drop what is unread when its publisher goes.
    graph.spin_until(lambda: child.poll() is not None, 60)
    assert child.returncode == 0
    graph.spin_until(lambda: [each.drive.speed for each in commands[-3:]] == [0, 0, 0], 20)
    assert all(command.drive.acceleration > 0 for command in commands)


def test_a_bridge_reads_the_file_through_ros_and_refuses_another_frame_loudly(graph, capfd):
    from ackermann_msgs.msg import AckermannDriveStamped
    from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
    from intersection_msgs.msg import VehicleInfo, VehicleState
    from nav_msgs.msg import Odometry

    from intersection_core.ros import qos

    graph.start(
        Process(
            package="nmpc_tracker",
            executable="bridge",
            module="nmpc_tracker.ros.bridge",
            namespace="car_2",
            arguments=("--ros-args", "--params-file", str(SMALL_CARS), "--"),
        )
    )
    infos = graph.collect(VehicleInfo, "/vehicles", qos.ROSTER)
    states = graph.collect(VehicleState, "/car_2/state", qos.RECENT)
    commands = graph.collect(AckermannDriveStamped, "/car_2/drive", 10)
    health = graph.collect(DiagnosticArray, "/diagnostics", 10)
    odometry = graph.node.create_publisher(Odometry, "/car_2/odom", 10)
    said = []

    def has_complained():
        message = Odometry()
        message.header.frame_id = "odom"
        message.header.stamp = graph.node.get_clock().now().to_msg()
        odometry.publish(message)
        said.append(capfd.readouterr().err)
        return "frame 'odom', not 'map', and no transform leads from 'map' to 'odom'" in "".join(
            said
        )

    graph.spin_until(lambda: has_complained() and infos and health and len(commands) > 10)
    assert health[-1].status[0].level == DiagnosticStatus.ERROR
    assert (infos[0].ns, infos[0].wheelbase, infos[0].actuator_lag) == ("car_2", 0.32, 0.15)
    assert not states
    assert {command.drive.speed for command in commands} == {0.0}
