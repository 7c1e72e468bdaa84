import pytest

from intersection_analysis.ros.processes import observers
from intersection_core import InputError
from intersection_core.launching.fleet_file import FleetFile
from intersection_planner.ros.process import roadside
from nmpc_tracker.bridge.parameter_file import ParameterFile
from scenario_sim.fleet import fleet
from tests.nmpc_tracker.bridge.track import ROOT

SMALL_CARS = ROOT / "config" / "small_cars.yaml"


def test_a_fleet_has_no_simulator_and_runs_on_wall_time():
    planner, *others = fleet(SMALL_CARS, bridges=True)
    assert planner.parameters["vehicle_count"] == 3
    assert planner.parameters["margin"] == 0.05
    assert [process.label for process in others] == [
        f"{node} car_{k}" for k in (1, 2, 3) for node in ("tracker", "bridge")
    ]
    assert not any(process.parameters.get("use_sim_time") for process in (planner, *others))


@pytest.mark.parametrize(
    ("line", "declared"), [("", 0), ("hardest_decel: .inf", 0), ("hardest_decel: 6", 6)]
)
def test_a_hardest_decel_is_unknown_unless_it_is_declared(tmp_path, line, declared):
    file = tmp_path / "cars.yaml"
    file.write_text(SMALL_CARS.read_text().replace("hardest_decel: 0.0", line))
    assert ParameterFile(file).bridge("car_1").spec.hardest_decel == declared


def test_one_vehicles_share_runs_only_the_tracker_package():
    share = fleet(SMALL_CARS, ["car_2"], planner=False, bridges=True)
    assert [(process.package, process.namespace) for process in share] == [
        ("nmpc_tracker", "car_2")
    ] * 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("margin:", "margn:", "/planner: unknown parameter margn; is it margin?"),
        ("    max_decel: 1.5", "", "/car_1/bridge: the bridge needs a value for max_decel"),
        ("max_speed: 1.0", "max_speed: fast", "max_speed must be a number, not 'fast'"),
        ("max_speed: 1.0", "max_speed: -1", "max_speed must be from"),
        ("hardest_decel: 0.0", "hardest_decel: 1", "/car_1/bridge: hardest_decel 1 must be at le"),
        ("drive: ackermann", "drive: pedals", "drive must be one of ackermann, twist"),
        ("drive_topic: drive", "drive_topic: a b", "drive_topic 'a b' is not a valid topic"),
        ("drive: ackermann", "steering: joints", "steering_joints must be given"),
        ("/car_2/bridge", "/car_1/bridge", "/car_1/bridge is given twice"),
        ("/car_2/bridge", "/car_2/brigde", "/car_2/brigde is no planner, tracker or bridge"),
        ("/**/bridge", "/bridge", "/bridge matches no vehicle"),
        ("/**/bridge", "/**", "name the node"),
        ('"[[0.25, -2.5], [0.25, 2.5]]"', "[[0, 0], [1, 1]]", "path must be text in quotes"),
        ("[[0.25, -2.5], [0.25, 2.5]]", "north", "vehicle car_2: path must read like"),
        ("[[0.25, -2.5], [0.25, 2.5]]", "[[0, 0]]", "vehicle car_2: a path needs at least two"),
        ("margin: 0.05", "use_sim_time: 1", "/planner: use_sim_time must be true or false"),
        ("margin: 0.05", "margin: [", "not valid YAML"),
    ],
)
def test_a_bad_file_is_refused_before_anything_starts(tmp_path, old, new, message):
    file = tmp_path / "cars.yaml"
    file.write_text(SMALL_CARS.read_text().replace(old, new))
    with pytest.raises(InputError) as refusal:
        fleet(file, bridges=True)
    assert str(refusal.value).startswith(str(file))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("vehicles", "message"),
    [([], "no vehicles"), (["a", "a"], "named twice"), (["a:=b"], "not a valid ROS namespace")],
)
def test_bad_vehicle_names_are_refused(vehicles, message):
    with pytest.raises(InputError, match=message):
        fleet(None, vehicles)


def test_a_bridge_for_a_vehicle_that_the_file_lacks_is_refused():
    with pytest.raises(InputError, match="vehicle car_9 is not one of car_1, car_2, car_3"):
        fleet(SMALL_CARS, ["car_9"], bridges=True)


def many_cars(tmp_path, count):
    general = SMALL_CARS.read_text().partition("/car_1/bridge")[0]
    own = '/car_{0}/bridge: {{ros__parameters: {{path: "[[0, {0}], [5, {0}]]"}}}}\n'
    euler = "/car_0/tracker: {ros__parameters: {discretisation: euler}}\n"
    (tmp_path / "cars.yaml").write_text(general + "".join(map(own.format, range(count))) + euler)
    return tmp_path / "cars.yaml"


@pytest.mark.parametrize(("count", "bridges"), [(45, False), (20, True)])
def test_a_fleet_too_large_for_discovery_is_hosted(tmp_path, monkeypatch, count, bridges):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    processes = fleet(many_cars(tmp_path, count), bridges=bridges)
    assert len({process.label for process in processes}) == len(processes) <= 32
    hosted = [
        (vehicle, process.parameters["discretisation"])
        for process in processes
        if process.executable == "tracker_host"
        for vehicle in process.parameters["vehicles"].split(",")
    ]
    assert sorted(hosted) == sorted((f"car_{k}", "rk4" if k else "euler") for k in range(count))


def test_one_that_cannot_be_hosted_is_refused_with_the_reason(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    with pytest.raises(InputError, match="on localhost only 32 find each other"):
        fleet(many_cars(tmp_path, 40), bridges=True)
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    assert len(fleet(many_cars(tmp_path, 40), bridges=True)) == 81


def with_clock(file, **sections):
    line = '"{}": {{ros__parameters: {{use_sim_time: {}}}}}\n'
    file.write_text(file.read_text() + "".join(line.format(*each) for each in sections.items()))
    return file


@pytest.mark.parametrize("count", [2, 20])
@pytest.mark.parametrize("section", ["/**", "/**/tracker"])
def test_simulated_time_anywhere_in_the_file_reaches_every_node(tmp_path, section, count):
    processes = fleet(with_clock(many_cars(tmp_path, count), **{section: True}), bridges=True)
    processes += observers(markers=True, rviz=False, bag=tmp_path / "bag", simulated=True)
    assert all(process.parameters["use_sim_time"] for process in processes)
    assert all(process.optional for process in processes[-2:])


def test_the_command_overrules_the_files_clock_and_says_so(tmp_path, capsys):
    file = ParameterFile(with_clock(many_cars(tmp_path, 1), **{"/**": False}), use_sim_time=True)
    assert all(process.parameters["use_sim_time"] for process in fleet(file, bridges=True))
    assert "/**: the command overrules use_sim_time" in capsys.readouterr().err


def test_nodes_cannot_have_different_clocks(tmp_path):
    file = with_clock(many_cars(tmp_path, 1), **{"/**": True, "/**/tracker": False})
    with pytest.raises(InputError, match="differ in use_sim_time"):
        fleet(file)


def test_a_launcher_waits_until_a_bridge_has_stopped_its_vehicle(tmp_path):
    file = tmp_path / "lorries.yaml"
    file.write_text(SMALL_CARS.read_text().replace("max_speed: 1.0", "max_speed: 24.0"))
    assert fleet(file, bridges=True)[-1].winding_down > 24 / 1.5


def test_the_file_sets_every_parameter_of_the_planner(tmp_path):
    file = tmp_path / "stream.yaml"
    file.write_text("/planner: {ros__parameters: {vehicle_count: 0, stop_file: /run/stop}}")
    given = roadside(FleetFile(file)).parameters
    assert (given["vehicle_count"], given["stop_file"]) == (0, "/run/stop")
    file.write_text("/planner: {ros__parameters: {vehicle_count: -1}}")
    with pytest.raises(InputError, match="vehicle_count must be at least 0"):
        roadside(FleetFile(file))
