"""Real processes that start late, die, come back, and are told to stop."""

import json
import signal
import time
from dataclasses import replace

import psutil
import pytest

from scenario_sim.deployment import simulation
from tests.builders import assert_clean, junction
from tests.graph_tools import wait_for

# Most of these runs take real time, so the goals lie just beyond the junction.
CARS = (
    ("a", "east", 50, {"goal": 90}),
    ("b", "north", 50, {"goal": 90}),
    ("c", "east_left", 40, {"goal": 90}),
)


class Deployment:
    def __init__(self, graph, scenario=None, **options):
        from intersection_msgs.msg import VehicleState

        self.graph, self.out = graph, graph.folder / "run"
        scenario = scenario or junction(*CARS)
        processes = simulation(scenario, graph.folder, out=self.out, markers=False, **options)
        self.processes = {process.label: process for process in processes}
        self.children = {}
        self.states = {name: graph.collect(VehicleState, f"/{name}/state", 50) for name in "abc"}

    def start(self, *labels):
        for label in labels or self.processes:
            self.children[label] = self.graph.start(self.processes[label])

    def speeds(self):
        return [states[-1].speed if states else 0.0 for states in self.states.values()]

    def time(self):
        stamp = self.states["a"][-1].header.stamp
        return stamp.sec + stamp.nanosec / 1e9

    def finish(self):
        self.graph.spin_until(lambda: self.children["simulator"].poll() is not None, 240)
        return json.loads((self.out / "summary.json").read_text())


@pytest.mark.parametrize("victim", ["planner", "tracker a"])
def test_a_killed_process_is_restarted_and_the_run_finishes(graph, victim):
    run = Deployment(graph)
    run.start()
    graph.spin_until(lambda: run.speeds()[0] > 4)
    run.children[victim].kill()
    graph.spin_until(lambda: run.speeds()[0] == 0)
    assert not run.states["a"][-1].left
    run.start(victim)
    assert_clean(run.finish())


def test_nodes_start_in_any_order_and_report_their_health(graph):
    from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

    heard = graph.collect(DiagnosticArray, "/diagnostics", 50)

    def said(node, words):
        lines = (line for message in heard for line in message.status if line.name == node)
        return next((line for line in lines if words in line.message), None)

    run = Deployment(graph, lockstep=True)
    run.start("tracker a", "planner")
    waiting = graph.spin_until(lambda: said("/a/tracker", "Waiting") and said("/planner", "3 more"))
    assert waiting.level == DiagnosticStatus.WARN
    run.start("simulator", "tracker b")
    graph.spin_until(lambda: said("/planner", "the tracker of c"))
    assert run.speeds() == [0, 0, 0]
    run.start("tracker c")
    assert_clean(run.finish())


def test_the_services_pause_the_simulator_and_halt_and_release_the_vehicles(graph):
    from diagnostic_msgs.msg import DiagnosticArray
    from std_srvs.srv import SetBool

    heard = graph.collect(DiagnosticArray, "/diagnostics", 50)

    def two_seconds():
        enough = len(heard) + 2 * 4
        graph.spin_until(lambda: len(heard) >= enough)

    run = Deployment(graph)
    run.start()
    graph.spin_until(lambda: max(run.speeds()) > 3)
    answer = graph.call(SetBool, "/simulator/pause", SetBool.Request(data=True))
    two_seconds()
    assert answer.message == f"paused at {round(run.time(), 1)} s"
    assert graph.call(SetBool, "/emergency_stop", SetBool.Request(data=True)).success
    graph.call(SetBool, "/simulator/pause", SetBool.Request(data=False))
    graph.spin_until(lambda: run.speeds() == [0, 0, 0])
    two_seconds()
    assert run.speeds() == [0, 0, 0]
    graph.call(SetBool, "/emergency_stop", SetBool.Request(data=False))
    assert_clean(run.finish())


@pytest.mark.parametrize(
    ("label", "parameter", "value"),
    [("planner", "margin", -1.0), ("planner", "algorithm", "magic"), ("tracker a", "solver", 3.5)],
)
def test_a_bad_parameter_is_named_and_ends_the_node(graph, capfd, label, parameter, value):
    process = Deployment(graph).processes[label]
    assert graph.start(replace(process, parameters={parameter: value})).wait(120) == 2
    error = capfd.readouterr().err
    assert parameter in error
    assert "Traceback" not in error


@pytest.mark.parametrize("loaded", [False, True])
def test_repeated_signals_end_every_node_without_an_error(graph, loaded):
    """A launcher passes on a signal that the whole process group has already had."""
    run = Deployment(graph)
    run.start()
    children = list(run.children.values())

    def loading(child):
        return any("numpy" in part.path for part in psutil.Process(child.pid).memory_maps())

    graph.spin_until(lambda: min(run.speeds()) > 0 if loaded else all(map(loading, children)))

    def signal_all():
        for child in children:
            child.send_signal(signal.SIGINT)
        time.sleep(0.002)

    wait_for(lambda: None not in [child.poll() for child in children], pause=signal_all)
    assert [child.returncode for child in children] == [0] * len(children)


def test_diagnostics_say_who_has_stalled_and_who_waits_for_it(graph):
    from diagnostic_msgs.msg import DiagnosticArray

    heard = graph.collect(DiagnosticArray, "/diagnostics", 50)
    Deployment(graph, junction(*CARS, faults=[{"kind": "stall", "vehicle": "a"}])).start()

    def told():
        newest = {status.name: status for array in heard for status in array.status}
        values = {v.key: v.value for s in newest.values() for v in s.values if " " in v.key}
        return {name: status.message for name, status in newest.items()} | values

    expected = {
        "/planner": "Stalled: a",
        "/a/tracker": "Stands: stalled",
        "/c/tracker": "Stands: gives way to a",
        "c stands": "gives way to a",
    }
    graph.spin_until(lambda: expected.items() <= told().items())
