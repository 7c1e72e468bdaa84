"""Vehicles at junctions of ours, judged by SUMO and by their bodies in SUMO's record."""

import subprocess
import sys
from itertools import pairwise
from statistics import fmean

import pytest

from harness import ROOT
from harness.sumo import call, call_script
from intersection_scenarios import load_scenario
from tests.sumo_tools import (
    OPPOSITE,
    Driven,
    configuration,
    corridor,
    crossroads,
    delays,
    every_turn,
    flow,
    require_sumo,
    trips_in,
)

BUS = '<vType id="bus" vClass="bus"/>'
SIZES = {"bus": (12.0, 2.5)}
CROSS_TRAFFIC = [flow("nX", "Xs", 5), flow("sX", "Xn", 6)]
# It acts on entering its edge, and all of XY lies on the approach to Y.
REROUTER = (
    '<rerouter id="r" edges="XY"><interval begin="0" end="100">'
    '<destProbReroute id="YN"/></interval></rerouter>'
)


def stands(vehicle):
    return float(vehicle["speed"]) < 0.1


def test_a_busy_junction_halves_the_delay_of_sumos_best_control(tmp_path):
    run = Driven(configuration(crossroads(tmp_path), every_turn(20, end=90)), "--compare")
    run.assert_clean()
    rivals = [trips_in(run.out / f"{name}.tripinfo.xml") for name in ("own_signals", "signals_off")]
    assert len(run.trips) > 40
    assert all(each.keys() == run.trips.keys() for each in rivals)
    assert fmean(delays(run.trips)) < min(fmean(delays(each)) for each in rivals) / 2
    assert {each["sumo_id"] for each in run.summary["vehicles"].values()} == run.trips.keys()


def test_without_the_planners_conflicts_both_judges_see_collisions(tmp_path):
    """Each vehicle gets a planner of its own, so nothing else keeps them apart."""
    file = configuration(crossroads(tmp_path), every_turn(20, end=60))
    script = """if True:
        import sys
        from pathlib import Path
        from intersection_planner import Coordinator
        from scenario_sim.sumo.junction import Junction
        from tests.sumo_tools import Driven

        def exchange(junction, time):
            everybody = junction.passages
            for id, passage in everybody.items():
                if not hasattr(passage, "planner"):
                    passage.planner = Coordinator()
                    passage.planner.step()
                    passage.planner.add_trip(passage.trip, outside=not passage.has_begun)
                junction.passages, junction._coordinator = {id: passage}, passage.planner
                usual(junction, time)
            junction.passages, junction._coordinator = everybody, Coordinator()

        usual, Junction._exchange = Junction._exchange, exchange
        Coordinator.withdraw = lambda *_: None
        run = Driven(Path(sys.argv[1]))
        print(run.status, len(run.collisions), len(run.summary["collisions"]), len(run.overlaps()))
    """
    command = ["env", "INTERSECTION_PLAIN_PYTHON=1", sys.executable, "-c", script, file]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    status, *counts = map(int, done.stdout.splitlines()[-1].split())
    assert status == 1
    assert min(counts) > 0


@pytest.mark.parametrize(
    ("made", "options"),
    [
        (["--lefthand"], []),
        ([], ["--step-method.ballistic"]),
        ([], ["--default.carfollowmodel", "IDM"]),
        ([], ["--default.action-step-length", "1"]),
        ([], ["--lanechange.duration", "3"]),
    ],
    ids=lambda words: "".join(words),
)
def test_sumos_other_models(tmp_path, made, options):
    routes = [BUS, *every_turn(15, 30, 'departLane="random"')]
    routes.append('<trip id="bus" type="bus" depart="5" from="wX" to="Xs"/>')
    run = Driven(configuration(crossroads(tmp_path, *made, lanes=2), routes), sumo=options)
    run.assert_clean(SIZES)


def test_a_car_alone_loses_no_time(tmp_path):
    routes = ['<vType id="DEFAULT_VEHTYPE" sigma="0"/>', flow("wX", "Xe", 100)]
    assert delays(Driven(configuration(crossroads(tmp_path), routes)).trips)[0] < 0.3


def test_one_that_must_change_lane_waits_short_of_the_junction(tmp_path):
    routes = [
        flow("wX", "Xn", 1.5, rest='departLane="1"'),
        *CROSS_TRAFFIC,
        '<trip id="late" depart="20" from="wX" to="Xn" departLane="0" departPos="-8"/>',
    ]
    run = Driven(configuration(crossroads(tmp_path, lanes=2), routes))
    run.assert_clean()
    lanes = list(dict.fromkeys(each["lane"] for _, each in run.track("late")))
    assert lanes[:2] == ["wX_0", "wX_1"]
    assert float(run.trips["late"]["arrival"]) < 60


def test_a_queue_from_downstream_leaves_the_junction_open(tmp_path):
    routes = [
        flow("wX", "Xe", 2),
        flow("nX", "Xs", 4, end=70),
        '<trip id="plug" depart="0" from="Xe" to="Xe" departPos="35">'
        '<stop lane="Xe_0" endPos="40" until="80"/></trip>',
    ]
    run = Driven(configuration(crossroads(tmp_path), routes))
    run.assert_clean()
    standing = {each["lane"] for _, some in run.steps() for each in some if stands(each)}
    assert standing == {"wX_0", "Xe_0"}
    assert max(delays({id: trip for id, trip in run.trips.items() if id.startswith("nX")})) < 6


@pytest.mark.parametrize(("apart", "groups"), [(25, [["X", "Y"]]), (55, [["X"], ["Y"]])])
def test_junctions_that_lie_close_together(tmp_path, apart, groups):
    ways = ("wX Ye", "eY Xw", "nX YS", "NY Xs", "sX Xn", "SY YN", "sX YN", "SY Xw")
    routes = [BUS, *(flow(*way.split(), "exp(0.08)", 50) for way in ways)]
    routes.append('<trip id="bus" type="bus" depart="10" from="nX" to="YN"/>')
    run = Driven(configuration(corridor(tmp_path, apart), routes))
    run.assert_clean(SIZES)
    assert sorted(map(sorted, run.summary["sumo"]["junctions"])) == groups


def test_a_crowded_block_does_not_lock(tmp_path):
    require_sumo()
    net, trips = tmp_path / "grid.net.xml", tmp_path / "trips.xml"
    grid = ("--grid", "--grid.number", 2, "--grid.length", 45, "--grid.attach-length", 80)
    call("netgenerate", *grid, "--tls.set", "A0,A1,B0,B1", "--no-turnarounds", "-o", net)
    demand = ("-e", 40, "-p", 0.6, "--fringe-factor", "max", "--seed", 1, "--no-validate")
    call_script("randomTrips.py", "-n", net, "-o", trips, *demand)
    file = configuration(net, [], route_files=trips.name, ignore_route_errors=True)
    run = Driven(file)
    run.assert_clean()
    assert len(run.trips) > 55


@pytest.mark.parametrize(("lane", "place"), [("wX_0", 100), ("wX_0", -0.1), ("Xe_0", 14)])
@pytest.mark.parametrize("parks", ["false", "true"])
def test_a_bus_serves_its_stop_and_holds_up_no_cross_traffic(tmp_path, lane, place, parks):
    stop = f'<stop lane="{lane}" endPos="{place}" duration="15" parking="{parks}"/>'
    routes = [BUS, flow("wX", "Xe", 6, 30, 'begin="0"'), *CROSS_TRAFFIC]
    routes.append(f'<trip id="bus" type="bus" depart="3" from="wX" to="Xe">{stop}</trip>')
    run = Driven(configuration(crossroads(tmp_path), routes))
    run.assert_clean(SIZES)
    assert float(run.trips["bus"]["stopTime"]) == pytest.approx(15, abs=0.2)
    assert max(delays({id: trip for id, trip in run.trips.items() if id[0] in "ns"})) < 8


def test_a_stop_just_beyond_the_junction_on_another_lane_is_served(tmp_path):
    stop = '<stop lane="Xn_0" endPos="5" duration="10"/>'
    routes = [*CROSS_TRAFFIC, f'<trip id="taxi" depart="1" from="wX" to="Xn">{stop}</trip>']
    run = Driven(configuration(crossroads(tmp_path, lanes=2), routes))
    run.assert_clean()
    assert float(run.trips["taxi"]["stopTime"]) == pytest.approx(10, abs=0.2)


def test_a_speed_sign_on_the_approach_is_obeyed(tmp_path):
    steps = '<step time="12" speed="2"/><step time="25" speed="20"/><step time="33" speed="9"/>'
    sign = f'<variableSpeedSign id="sign" lanes="wX_0">{steps}</variableSpeedSign>'
    run = Driven(configuration(crossroads(tmp_path), [flow("wX", "Xe", 3), *CROSS_TRAFFIC], [sign]))
    run.assert_clean()
    slowed = [v for t, some in run.steps() for v in some if 17 < t < 25 and v["lane"] == "wX_0"]
    assert 1 < max(float(each["speed"]) for each in slowed) < 2.6


def test_a_vehicle_is_planned_with_the_type_that_a_calibrator_gave_it(tmp_path):
    calibrator = (
        '<route id="r" edges="wX Xe"/><calibrator id="c" edge="wX" pos="20">'
        '<flow begin="0" end="99" route="r" type="bus"/></calibrator>'
    )
    routes = [flow("wX", "Xe", 8), *CROSS_TRAFFIC]
    run = Driven(configuration(crossroads(tmp_path), routes, [BUS, calibrator]))
    run.assert_clean(SIZES)
    trips = load_scenario(run.out / "scenario.yaml").trips
    buses = {id for id, trip in run.trips.items() if trip["vType"] == "bus"}
    assert {trip.id for trip in trips if trip.spec.length == 12} == buses != set()


def test_a_saved_state_with_vehicles_in_the_junction_drives_on(tmp_path):
    """Side by side, and closer than the planner would ever have put them."""
    trailer = '<vType id="long" vClass="trailer"/>'
    routes = [trailer, flow("wX", "Xs", 99, rest='type="long" departLane="0" departPos="-1"')]
    routes += [flow("wX", "Xe", 99, rest='departLane="1" departPos="-1"')]
    routes = [each.replace('"max"', '"0"') for each in routes]
    file, state = configuration(crossroads(tmp_path, lanes=2), routes), tmp_path / "state.xml"
    saving = ("--save-state.times", 1.5, "--save-state.files", state, "--end", 3)
    call("sumo", "-c", file, "--tls.all-off", "--step-length", 0.1, *saving)
    run = Driven(file, sumo=["--load-state", state])
    run.assert_clean({"long": (16.5, 2.55)})
    assert all(each["lane"].startswith(":") for each in next(run.steps())[1])
    assert max(delays(run.trips)) < 20


def test_vehicles_that_are_inserted_at_speed_near_the_line(tmp_path):
    routes = [
        flow(f"{a}X", f"X{b}", 4, rest=f'departPos="{-3 - 7 * k}"')
        for k, (a, b) in enumerate(OPPOSITE.items())
    ]
    Driven(configuration(crossroads(tmp_path), routes)).assert_clean()


def test_vehicles_that_are_inserted_between_two_junctions_that_are_run_as_one(tmp_path):
    motorcycle = '<vType id="bike" vClass="motorcycle"/>'
    routes = [motorcycle, flow("wX", "Ye", 5, 60), flow("XY", "YN", 5.2, 60, 'type="bike"')]
    run = Driven(configuration(corridor(tmp_path, 35), routes))
    run.assert_clean({"bike": (2.2, 0.9)})
    assert len(run.summary["sumo"]["junctions"]) == 1


def test_vehicles_that_are_rerouted_on_the_approach(tmp_path):
    routes = [flow("wX", "Ye", 4), flow("eY", "Xw", 5), flow("SY", "YN", 5)]
    run = Driven(configuration(corridor(tmp_path, 60), routes, [REROUTER]))
    run.assert_clean()
    assert {trip["arrivalLane"] for id, trip in run.trips.items() if id[0] == "w"} == {"YN_0"}


def test_a_new_route_that_comes_too_late_is_not_taken(tmp_path):
    """The two junctions are run as one, and it is in there when it hears of the route."""
    routes = [flow("wX", "Ye", 100), flow("eY", "Xw", 3, 12)]
    run = Driven(configuration(corridor(tmp_path, 20), routes, [REROUTER]))
    run.assert_clean()
    assert run.trips["wX-Ye.0"]["arrivalLane"] == "Ye_0"


def test_a_teleport_at_a_junction_of_ours_fails_the_run_and_harms_nobody(tmp_path):
    routes = [
        flow("wX", "Xe", 3, 20),
        *CROSS_TRAFFIC,
        '<trip id="plug" depart="0" from="Xe" to="Xe" departPos="6">'
        '<stop lane="Xe_0" endPos="8" until="50"/></trip>',
    ]
    run = Driven(configuration(crossroads(tmp_path), routes, time_to_teleport=10))
    assert run.status == 1
    assert run.summary["sumo"]["teleports"][0]["vehicle"] == "wX-Xe.0"
    assert (run.collisions, run.overlaps(), run.summary["short_of_goal"]) == ([], set(), [])


@pytest.mark.parametrize(
    "options",
    [{"max_depart_delay": 2}, {"time_to_teleport": 5, "time_to_teleport__remove": True}],
    ids=["never inserted", "removed"],
)
def test_trips_that_sumo_drops_fail_the_run(tmp_path, options):
    plug = '<trip id="plug" depart="0" from="wX" to="wX"><stop lane="wX_0" endPos="16" until="30"/>'
    routes = [f"{plug}</trip>", flow("wX", "Xe", 2, 20)]
    run = Driven(configuration(crossroads(tmp_path), routes, **options))
    arrived = {id for id, trip in run.trips.items() if not trip["vaporized"]}
    lost = {f"wX-Xe.{k}" for k in range(10)} - arrived
    assert set(run.summary["short_of_goal"]) == lost != set()
    assert (run.status, run.summary["sumo"]["scores"]["planner"]["dropped"]) == (1, len(lost))


def test_vehicles_keep_within_the_braking_of_their_type(tmp_path):
    routes = ['<vType id="DEFAULT_VEHTYPE" decel="2.5" accel="1.5"/>', *every_turn(20)]
    run = Driven(configuration(crossroads(tmp_path), routes), sumo=["--precision", 4])
    run.assert_clean()
    speeds = {id: [] for id in run.trips}
    for _, vehicles in run.steps():
        for each in vehicles:
            speeds[each["id"]].append(float(each["speed"]))
    changes = [(b - a) / 0.1 for some in speeds.values() for a, b in pairwise(some)]
    assert -2.51 < min(changes) < -1
    assert max(changes) < 1.51
