"""A simulated stream on the real graph: vehicles join and leave in mid-run."""

import json

import pytest

from intersection_analysis.sources import read_recording
from intersection_analysis.verdict.summary import verdict
from scenario_sim.deployment import simulation
from tests.builders import assert_clean, junction
from tests.intersection_analysis.ros.recordings import on_screen


def stream(*departures, **sections):
    paths = ("east", "north", "west")
    cars = [
        (f"car_{k}", paths[k % 3], 45, {"depart": depart, "speed": 6.0, "goal": 85})
        for k, depart in enumerate(departures)
    ]
    return junction(*cars, **sections)


class Stream:
    def __init__(self, graph, scenario, **options):
        from intersection_msgs.msg import VehicleInfo

        from intersection_core.ros import qos

        self.graph, self.out = graph, graph.folder / "run"
        self.infos = graph.collect(VehicleInfo, "/vehicles", qos.ROSTER)
        processes = simulation(scenario, graph.folder, out=self.out, **options)
        self.processes = {process.label: process for process in processes}
        self.children = {label: graph.start(process) for label, process in self.processes.items()}

    def withdrawn(self):
        return [info.id for info in self.infos if info.withdrawn]

    def finish(self):
        self.graph.spin_until(lambda: self.children["simulator"].poll() is not None, 300)
        return json.loads((self.out / "summary.json").read_text())


def test_vehicles_join_and_leave_and_every_node_lets_go_of_them(graph):
    from std_srvs.srv import SetBool
    from visualization_msgs.msg import MarkerArray

    from intersection_core.ros import qos

    arrays = graph.collect(MarkerArray, "/markers", qos.ROSTER)
    scenario = stream(0, 0.5, 1, 7, 12, network={"delay": 0.1})
    run = Stream(graph, scenario, record=True)
    node = graph.node

    def labels():
        return {marker.text.split()[0] for marker in on_screen(arrays)["labels"]}

    graph.spin_until(lambda: "car_1" in labels())
    graph.spin_until(lambda: ("tracker", "/car_1") in node.get_node_names_and_namespaces())
    graph.spin_until(lambda: "car_1" in run.withdrawn())
    graph.call(SetBool, "/simulator/pause", SetBool.Request(data=True))
    graph.spin_until(
        lambda: not any("/car_1/" in topic for topic, _ in node.get_topic_names_and_types())
    )
    graph.spin_until(lambda: "car_1" not in labels())
    graph.spin_until(lambda: ("tracker", "/car_1") not in node.get_node_names_and_namespaces())
    graph.call(SetBool, "/simulator/pause", SetBool.Request(data=False))
    summary = run.finish()
    assert_clean(summary)
    assert len(run.children) == 7

    run.children["recorder"].terminate()
    assert run.children["recorder"].wait(60) == 0
    bag = read_recording(run.out / "bag").summary
    assert verdict(bag) == "OK"
    assert bag["vehicles"].keys() == summary["vehicles"].keys()
    for name, figures in summary["vehicles"].items():
        for key in ("departure_s", "wait_outside_s", "trip_time_s"):
            assert bag["vehicles"][name][key] == pytest.approx(figures[key]), (name, key)


@pytest.mark.parametrize("victim", ["planner", "tracker_host host_0"])
def test_a_process_is_killed_and_restarted_in_a_stream(graph, victim):
    run = Stream(graph, stream(*(0.5 + 2 * k for k in range(7))), lockstep=True, markers=False)
    graph.spin_until(run.withdrawn)
    run.children[victim].kill()
    assert len(run.withdrawn()) < 6
    graph.start(run.processes[victim])
    assert_clean(run.finish())
