"""Real processes on another simulator's clock. It runs slowly, so that a busy machine keeps up."""

import json
import signal
from dataclasses import asdict, replace

import numpy as np
import pytest
import yaml

from intersection_core.launching.process import Process
from scenario_sim.fleet import bridge, fleet
from tests.nmpc_tracker.bridge.navigation import bend
from tests.nmpc_tracker.bridge.test_path_intake import first_of
from tests.nmpc_tracker.bridge.track import ROOT, Track, car_for

PATIENCE = 300.0


def small_cars(folder, **cars):
    """The track knows every car's route. The fleet file leaves out those that are planned."""
    tree = yaml.safe_load((ROOT / "config" / "small_cars.yaml").read_text())
    tree = {name: section for name, section in tree.items() if not name.startswith("/car")}
    tree["/**"] = {"ros__parameters": {"use_sim_time": True}}
    for file, left_out in (("track.yaml", {"planned"}), ("fleet.yaml", {"planned", "path"})):
        for name, own in cars.items():
            omit = left_out if "planned" in own else ()
            given = {key: value for key, value in own.items() if key not in omit}
            tree[f"/{name}/bridge"] = {"ros__parameters": {"drive": "ackermann_unstamped"} | given}
        (folder / file).write_text(yaml.safe_dump(tree, sort_keys=False))
    return Track(folder / "track.yaml"), folder / "fleet.yaml"


def simulator(track, pace=0.5, **planned):
    cars = {
        name: {"car": asdict(car_for(settings)), "twists": settings.takes_twists}
        for name, settings in track.cars.items()
    }
    for name, topic in planned.items():
        cars[name] |= {"route": json.loads(track.cars[name].path), "plan_topic": topic}
    return Process(
        package="tests",
        executable="simulator",
        module="tests.nmpc_tracker.bridge.simulator",
        arguments=(json.dumps({"cars": cars, "pace": pace, "logs": str(track.folder)}),),
    )


def text(points):
    return json.dumps(points.tolist())


def test_a_car_on_a_navigation_stack_with_a_dead_band_is_as_quick_as_a_sound_one(graph, tmp_path):
    from nav_msgs.msg import Path

    from intersection_core.ros import qos

    route = bend(3.0, 1.5)
    track, file = small_cars(
        tmp_path,
        sound={"path": text(route + np.array([10, 0]))},
        flawed={"path": text(route), "planned": True, "least_speed": 0.2},
    )
    for process in (*fleet(file, bridges=True), simulator(track, flawed="plan")):
        graph.start(process)
    proposals = graph.collect(Path, "/flawed/path", qos.ROSTER)
    graph.spin_until(lambda: track.pause() or track.all_arrived(), PATIENCE)
    moving = {name: log[log[:, 4] > 0.01, 0] for name, log in track.logs().items()}
    # The planner lets both go at once.
    start = min(times[0] for times in moving.values())
    sound, flawed = (moving[name][-1] - start for name in ("sound", "flawed"))
    assert flawed < 1.1 * sound
    assert len(proposals) == 1


def test_a_car_is_let_in_and_stops_along_its_bend_when_everything_is_ended(graph, tmp_path):
    from intersection_msgs.msg import VehicleInfo, VehicleState
    from std_srvs.srv import SetBool

    from intersection_core.ros import qos

    route = bend(1.0, 1.2)
    track, file = small_cars(
        tmp_path,
        entering={"path": text(route), "outside": True, "drive": "twist_unstamped"},
        parked={"path": text(np.array([[9.0, 0.0], [9.6, 0.0]])), "planned": True},
    )
    infos = graph.collect(VehicleInfo, "/vehicles", qos.ROSTER)
    states = graph.collect(VehicleState, "/entering/state", 1000)
    planner, *on_board = fleet(file, bridges=True)
    ours = {process.label: graph.start(process) for process in on_board}
    graph.start(simulator(track, parked="path"))
    graph.spin_until(lambda: states, PATIENCE)
    graph.start(planner)
    graph.spin_until(lambda: states[-1].steer > 0.2, PATIENCE)
    ended = [ours["tracker entering"], ours["bridge entering"]]
    speed = states[-1].speed
    for child in ended:
        child.send_signal(signal.SIGINT)
    graph.spin_until(lambda: None not in [child.poll() for child in ended])
    log = track.log("entering")
    assert [child.returncode for child in ended] == [0, 0]
    assert states[0].outside
    assert not states[-1].outside
    assert speed > 0.5
    assert max(states[-1].speed, log[-1, 4]) < 0.05
    assert not track.has_arrived("entering", log)
    assert track.furthest_from_path("entering", log) < track.planning.margin

    graph.spin_until(lambda: track.has_arrived("parked", track.log("parked")), PATIENCE)
    for count, order in ((3, True), (4, False)):
        assert graph.call(SetBool, "/parked/withdraw", SetBool.Request(data=order)).success
        graph.spin_until(lambda count=count: len(infos) == count)
    assert [(info.id, info.withdrawn) for info in infos[2:]] == [
        ("parked", True),
        ("parked", False),
    ]


def test_carlas_bridge_brakes_by_the_sign_and_takes_a_latched_route(graph):
    from ackermann_msgs.msg import AckermannDrive
    from diagnostic_msgs.msg import DiagnosticArray
    from nav_msgs.msg import Path

    from intersection_core.ros import convert, qos

    route = bend(20.0, 10.0)
    routes = graph.node.create_publisher(Path, "/carla/hero/waypoints", qos.LATCHED)
    routes.publish(convert.path_to_message(route))
    settings = replace(first_of("carla"), path="", plan_topic="waypoints")
    child = graph.start(bridge("carla/hero", settings, simulated=True))
    commands = graph.collect(AckermannDrive, "/carla/hero/ackermann_cmd", 10)
    health = graph.collect(DiagnosticArray, "/diagnostics", 10)
    paths = graph.collect(Path, "/carla/hero/path", qos.LATCHED)
    graph.spin_until(lambda: commands and health and paths)
    assert (commands[-1].speed, commands[-1].acceleration) == (0, -settings.max_decel)
    assert "no /clock has come" in health[-1].status[0].message
    assert paths[0].poses[-1].pose.position.y == pytest.approx(route[-1, 1])
    child.terminate()
    assert child.wait(20) == 0


@pytest.mark.usefixtures("ros_domain")
@pytest.mark.parametrize("frame", ["", "map", "/map", "/robot_1/odom"])
@pytest.mark.parametrize("count", [0, 1, 9])
def test_a_path_reads_the_same_from_its_bytes_and_loses_a_leading_slash(frame, count):
    from geometry_msgs.msg import PoseStamped
    from intersection_msgs.msg import VehicleState
    from nav_msgs.msg import Path
    from rclpy.serialization import serialize_message

    from intersection_core import decoding
    from intersection_core.ros import convert
    from intersection_core.ros.raw_paths import read_path

    path, points = (
        Path(header=convert.header(1.5, frame)),
        [[k / 3, -1.0 - k] for k in range(count)],
    )
    for k, (x, y) in enumerate(points):
        path.poses.append(PoseStamped(header=convert.header(k, "f" * k)))
        path.poses[-1].pose.position.x, path.poses[-1].pose.position.y = x, y
    for found, places in (read_path(serialize_message(path)), decoding.path_from_message(path)):
        assert (found, places.tolist()) == (frame.lstrip("/"), points)
    assert decoding.state_from_message(VehicleState(header=path.header)).frame == frame.lstrip("/")
