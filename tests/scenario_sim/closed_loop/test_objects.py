"""Walkers, cyclists and obstacles among coordinated vehicles."""

import csv
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely

from harness import recorded_walkers
from harness.walkers import with_crossings, with_jaywalkers, with_strollers
from intersection_analysis.verdict.promise import Passage, broken_bound
from intersection_core import ObjectKind
from intersection_planner import Coordinator
from intersection_scenarios import Sensing, load_scenario
from intersection_scenarios.generate import busy_junction
from nmpc_tracker.guard import speed_to_stand_in
from scenario_sim.campaign import faulty_junction
from scenario_sim.cli.main import execute
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.flawed import FlawedVehicle
from scenario_sim.run import summarise
from tests.builders import assert_clean, drive, junction, three_cars

FLAWED = {"noise": 0.1, "speed_noise": 0.2, "delay": 0.3, "jitter": 0.2, "dropouts": 0.2}
FLAWED |= {"id_changes": 0.2, "absurd_speeds": 0.1}
LANE = -1.75  # the y of the path east


def thing(kind, *track, id="it", **more):
    return {"id": id, "kind": kind, "track": [list(row) for row in track], **more}


def standing(kind, x, y, until=20, **more):
    return thing(kind, (0, x, y), (until, x, y), **more)


def one_car(*objects, speed=13.0, **sections):
    car = ("a", "east", 0, {"speed": speed})
    return junction(car, speed=speed, objects=list(objects), **sections)


def played(scenario, **options):
    """The summary, and each vehicle's rows of time, x, y and speed."""
    loop, rows = ClosedLoop(scenario, **options), {}
    while not loop.run.finished:
        loop.step()
        world = loop.run.world
        for trip, (x, y, _, speed, _) in zip(world.trips, world.states, strict=True):
            rows.setdefault(trip.id, []).append((world.time, x, y, speed))
    return summarise(loop.run), {name: np.array(each) for name, each in rows.items()}


def hardest_braking(rows):
    return -np.diff(rows[:, 3]).min() / 0.1


def trip_time(summary, vehicle="a"):
    return summary["vehicles"][vehicle]["trip_time_s"]


CROSSES = thing("pedestrian", (0, 0, -9), (14, 0, 10.6))


def test_a_car_slows_gently_for_one_who_crosses_and_drives_on():
    summary, rows = played(one_car(CROSSES))
    assert_clean(summary)
    assert summary["contacts"] == []
    assert summary["least_object_gap_m"] > 1
    assert hardest_braking(rows["a"]) < 0.7 * 4.0
    assert trip_time(summary) < trip_time(drive(one_car())) + 6


class Blind(Coordinator):
    def receive_objects(self, objects, sensor="", **report):
        super().receive_objects([], sensor, **report)


def test_a_planner_that_does_not_look_breaks_the_promise():
    summary = drive(one_car(CROSSES), planner=Blind)
    assert not summary["ok"]
    assert [contact["verdict"] for contact in summary["contacts"]] == ["covered"]


@pytest.mark.parametrize(
    ("sudden", "why"),
    [
        (thing("pedestrian", (4.5, 0, LANE), (9, 0, LANE)), "it was not seen in time"),
        (
            thing("pedestrian", (0, -6, -4.5), (4.3, 0, -4.5), (5.3, 0, -2), (9, 0, -2)),
            "it left its course",
        ),
    ],
)
def test_one_that_breaks_the_bounds_gets_full_brakes_and_the_run_says_so(sudden, why):
    summary, rows = played(one_car(sudden))
    (contact,) = summary["contacts"]
    assert (summary["ok"], contact["verdict"], contact["why"]) == (False, "not_covered", why)
    assert hardest_braking(rows["a"]) == pytest.approx(4.0)
    assert not summary["short_of_goal"]


@pytest.mark.parametrize("turns_at", [3.0, 4.0, 4.5, 5.0, 6.0])
def test_one_on_the_road_may_turn_and_run_at_the_car_at_any_moment(turns_at):
    # It walks along the oncoming lane, which a second car makes a known road.
    there = (turns_at, -1.4 * turns_at + 8, 2.6)
    runs = thing("pedestrian", (0, 8, 2.6), there, (turns_at + 4, there[1] - 4, -6.5))
    cars = ("a", "east", 0, {"speed": 13}), ("b", "west", 100, {"at_goal": "stop"})
    assert_clean(drive(junction(*cars, speed=13.0, objects=[runs])))


def test_an_obstacle_blocks_only_its_own_path_and_cars_wait_clear_of_the_junction():
    cars = ("a", "east", 30), ("a2", "east", 22), ("b", "north", 20), ("c", "west", 10)
    summary, rows = played(junction(*cars, objects=[standing("obstacle", 7.5, LANE, until=40)]))
    assert_clean(summary)
    free = drive(junction(*cars[2:]))
    assert all(trip_time(summary, name) < trip_time(free, name) + 1 for name in "bc")
    # Its front is short of the lane north, which is 1.8 m wide.
    assert rows["a"][350, 1] + 3.5 < 1.75 - 0.9 - 0.3
    assert hardest_braking(rows["a"]) < 0.7 * 4.0
    assert [(s["reason"], s["waits_for"]) for s in summary["vehicles"]["a"]["stops"]] == [
        ("object", "it")
    ]


def test_a_follower_does_not_queue_into_the_junction():
    cars = ("a", "east", 40), ("a2", "east", 30), ("b", "north", 0, {"max_speed": 4})
    summary, rows = played(junction(*cars, objects=[standing("obstacle", 13, LANE, until=40)]))
    assert_clean(summary)
    assert rows["a"][350, 1] > 5 > 0 > rows["a2"][350, 1] + 3.5
    assert trip_time(summary, "b") < 32


@pytest.mark.parametrize(
    ("beside", "most_delay"),
    [
        (standing("obstacle", 0, 0, until=900, radius=0.4), 0.0),
        (standing("vehicle", 30, 1.75, until=900, length=4.6, width=2), 1.5),
        (standing("pedestrian", 0, LANE + 1.6, until=900), 15.0),
        (standing("cyclist", 0, LANE - 1.6, until=900, length=1.8, width=0.6), 20.0),
    ],
)
def test_one_that_stands_beside_the_path_for_good_is_passed(beside, most_delay):
    summary = drive(one_car(beside, speed=8.0))
    assert_clean(summary)
    assert trip_time(summary) <= trip_time(drive(one_car(speed=8.0))) + most_delay


@pytest.mark.parametrize("aside", [1.6, 2.2, 3.0])
def test_a_car_slows_gently_to_pass_one_who_stands(aside):
    summary, rows = played(one_car(standing("pedestrian", 20, LANE + aside, until=900)))
    assert_clean(summary)
    assert hardest_braking(rows["a"]) < 0.8 * 4.0


def test_noise_does_not_keep_a_car_from_passing_one_who_stands():
    sensor = FLAWED | {"noise": 0.15, "speed_noise": 0.4}
    summary = drive(one_car(standing("pedestrian", 0, LANE + 2, until=900), sensor=sensor))
    assert trip_time(summary) < 30


@pytest.mark.parametrize(("noise", "pace"), [(0.2, 0.3), (0.3, 0.4)])
def test_noise_does_not_make_a_slow_walker_pass_for_one_who_stands(noise, pace):
    for on_the_path_at in (13, 14, 15):
        begin = LANE + pace * on_the_path_at + 0.6
        slow = thing("pedestrian", (0, 0, begin), (22, 0, begin - 22 * pace))
        assert_clean(drive(one_car(slow, speed=8.0, sensor={"noise": noise})))


def test_a_slow_walker_is_free_to_dart_once_their_course_has_reached_the_road():
    for at in (5.6, 5.8, 6.0):
        edge = LANE + 1.6
        darts = thing("pedestrian", (0, 0, edge + 0.3 * at), (at, 0, edge), (at + 2, 0, edge - 4.8))
        assert_clean(drive(one_car(darts)))


@pytest.mark.parametrize(
    ("kind", "turn", "why"),
    [("VEHICLE", 0.40, ""), ("VEHICLE", 0.42, "it left its course"), ("CYCLIST", 1.5, "")],
)
def test_the_judge_lets_a_vehicle_turn_at_its_acceleration_over_its_speed(kind, turn, why):
    # 0.2 rad in a second at 10 m/s, and 0.21 more for the 0.5 m that its corners may drift.
    poses = np.array([[0.0, 0.0, 0.0], [10.0, 0.0, turn]])
    passage = Passage(np.array([0.0, 1.0]), poses, np.array([10.0, 0.0]), corner=2.4)
    assert broken_bound(ObjectKind[kind], passage, shapely.box(-9, -9, 20, 9), False) == why


def test_a_bound_that_is_broken_in_the_step_of_the_contact_counts():
    leaps = thing("obstacle", (0, 0, 0), (5.3, 0, 0), (5.5, 0, LANE))
    (contact,) = drive(one_car(leaps))["contacts"]
    assert (contact["time"], contact["why"]) == (pytest.approx(5.3), "it moved off")


@pytest.mark.parametrize("lag", [0.1, 0.3, 0.5])
def test_a_car_whose_speed_lags_truly_stands_by_the_time_that_it_is_given(lag):
    (car,) = junction(("a", "east", 0), defaults={"actuator_lag": lag}).vehicles
    spec = car.trip.spec
    plant = FlawedVehicle(car, [0.0, 0.0, 0.0, speed_to_stand_in(spec, 4.0), 0.0])
    speeds = [plant.drive(-spec.max_decel * (step >= 2), 0.0)[-1][3] for step in range(40)]
    assert speeds[-1] <= 0.01 < speeds[-4]


def test_a_bus_that_stands_on_a_slanting_course_gets_off_it_while_people_keep_coming():
    bus = {"length": 12, "width": 2.55, "wheelbase": 6, "rear_overhang": 3.3, "max_accel": 1.2}
    people = [
        thing("pedestrian", (t, 14, LANE + 8), (t + 23, -14, LANE - 8), id=f"walker {t}")
        for t in range(0, 90, 10)
    ]
    summary = drive(junction(("a", "east", 0, bus | {"max_decel": 2.5}), objects=people))
    assert_clean(summary)
    assert trip_time(summary) < 75


def test_a_car_drives_away_from_one_who_has_stood_just_behind_it_for_five_seconds():
    behind = standing("pedestrian", -71.6, LANE, until=900)
    alone = trip_time(drive(junction(("a", "east", 0))))
    delay = trip_time(drive(junction(("a", "east", 0), objects=[behind]))) - alone
    assert delay == pytest.approx(5.0, abs=0.3)


def test_a_run_waits_for_an_obstacle_to_go():
    assert_clean(drive(one_car(standing("obstacle", 0, LANE, until=45))))


def test_the_ground_that_a_bus_sweeps_in_a_turn_is_road():
    bus = {"length": 12, "width": 2.55, "wheelbase": 6, "rear_overhang": 3.3, "max_decel": 2.5}
    turn = [{"line": 50}, {"arc": {"radius": 12, "angle_deg": 90}}, {"line": 17}]
    darts = thing("pedestrian", (0, 13.16, 7.84), (7.5, 13.16, 7.84), (11.7, 11.26, -1.97))
    scenario = junction(
        ("a", "turn", 0, bus | {"speed": 8.3, "max_accel": 1.2}),
        speed=8.3,
        paths={"turn": {"start": [-50, 0], "heading_deg": 0, "segments": turn}},
        objects=[darts],
    )
    assert_clean(drive(scenario))


def test_a_car_follows_a_cyclist_without_stopping():
    ahead = thing("cyclist", (0, -45, LANE), (40, 155, LANE))
    assert played(one_car(ahead, speed=8.0))[1]["a"][:, 3].min() > 4


def test_a_car_does_not_brake_for_a_stranger_who_follows_it():
    follower = thing("vehicle", (0, -82, LANE), (9, -82 + 9 * 13, LANE), length=4.5, width=1.8)
    assert played(one_car(follower))[1]["a"][:, 3].min() > 12.9


@pytest.mark.parametrize("hardest", [4, 8, "unknown"])
def test_a_platoon_is_safe_when_its_leader_brakes_fully_for_somebody(hardest):
    cars = [(f"car {n}", "east", 32 - 8 * n) for n in range(5)]
    sudden = thing("pedestrian", (5.5, 33, LANE), (12, 33, LANE))
    scenario = junction(*cars, speed=13.0, defaults={"hardest_decel": hardest}, objects=[sudden])
    summary, rows = played(scenario)
    assert_clean(summary)
    assert hardest_braking(rows["car 0"]) > 3.5


class Forgetful(Coordinator):
    """Its holds never run out."""

    def step(self):
        clearances = super().step().items()
        return {name: each._replace(hold_lasts=0.0, stand_by=0.0) for name, each in clearances}


@pytest.mark.parametrize(("planner", "is_safe"), [(Coordinator, True), (Forgetful, False)])
def test_a_car_that_loses_its_link_does_not_use_its_old_grant_later(planner, is_safe):
    faults = [
        {"kind": "blackout", "vehicle": "a", "at": 2, "duration": 15},
        {"kind": "slow", "vehicle": "a", "at": 2, "duration": 9, "speed": 0.5},
    ]
    comes = thing("pedestrian", (0, -8, -16), (10, -8, LANE), (20, -8, LANE))
    assert drive(one_car(comes, faults=faults), planner=planner)["ok"] == is_safe


def test_cars_stop_before_the_ground_of_a_silent_sensor_and_then_go_on():
    area = [[-15, -15], [15, -15], [15, 15], [-15, 15]]
    outage = {"kind": "sensor_outage", "at": 0.5, "duration": 12}
    summary, rows = played(one_car(speed=8.0, sensor={"area": area}, faults=[outage]))
    assert_clean(summary)
    assert -17 < rows["a"][120, 1] + 3.5 < -15
    assert summary["vehicles"]["a"]["stops"][0]["reason"] == "sensor_silent"


def test_a_sensor_that_sees_only_our_own_cars_changes_nothing():
    alone = drive(three_cars())
    for sensor in ({"sees_vehicles": True}, FLAWED | {"dropouts": 0.0}):
        watched = drive(three_cars(sensor=sensor))
        assert [trip_time(watched, name) for name in "abc"] == [trip_time(alone, n) for n in "abc"]


@pytest.mark.parametrize("seed", range(3))
def test_a_flawed_sensor_causes_no_contact_and_no_lasting_stop(seed):
    summary = drive(one_car(CROSSES, sensor=FLAWED, seed=seed))
    assert_clean(summary)
    assert (summary["contacts"], trip_time(summary) < 20) == ([], True)


def test_a_small_robot_gives_way_and_drives_on():
    robot = {"length": 0.5, "width": 0.3, "wheelbase": 0.3, "rear_overhang": 0.1, "goal": 74}
    crosses = thing("pedestrian", (0, 0, -6), (8, 0, 4))
    scenario = junction(("a", "east", 66, robot), speed=1.0, objects=[crosses])
    summary = drive(replace(scenario, planner=replace(scenario.planner, margin=0.05)))
    assert_clean(summary)
    assert summary["contacts"] == []


def test_somebody_who_waits_gets_a_gap_in_saturated_traffic():
    loop = ClosedLoop(with_crossings(busy_junction(0, 9000.0, 45.0, approach=50.0), 400.0, 25.0))
    while loop.run.world.time < 50:
        loop.step()
    summary = summarise(loop.run)
    waits = [each["wait_s"] for each in summary["objects"].values()]
    assert len(waits) >= 2
    assert 1 < max(waits) < 20
    assert not any(user.is_waiting for user in loop.run.surroundings.users.present)
    assert summary["contacts"] == summary["collisions"] == []


def test_strollers_cost_little_and_jaywalkers_less_than_double():
    city = load_scenario("city_twenty")
    alone, strolling, crossing = (
        drive(each) for each in (city, with_strollers(city, 3.9, 25.0), with_jaywalkers(city, 60.0))
    )
    assert_clean(strolling)
    assert_clean(crossing)
    assert strolling["mean_trip_time_s"] < 1.05 * alone["mean_trip_time_s"]
    assert crossing["mean_trip_time_s"] < 2 * alone["mean_trip_time_s"]


def test_recorded_pedestrians_are_not_hit():
    if not recorded_walkers.FOLDER.exists():
        pytest.skip("the shared folder with the recordings is not beside this checkout")
    summary = drive(recorded_walkers.replay("015", 0))
    assert_clean(summary)
    assert len(summary["objects"]) == 7


def test_a_campaigns_run_with_objects_is_clean():
    scenario = faulty_junction(4, objects=True)
    assert scenario.faults[: len(faulty_junction(4).faults)] == faulty_junction(4).faults
    assert scenario.sensor != Sensing()
    assert_clean(drive(scenario))


def test_a_run_folder_has_the_objects_in_a_file_of_their_own(tmp_path, capsys):
    file = tmp_path / "walker.yaml"
    file.write_text(
        "paths: {up: [[1.75, -50], [1.75, 0]]}\n"
        "vehicles: [{id: car, path: up}]\n"
        "objects:\n"
        "  - {id: walker, kind: pedestrian, radius: 0.3, track: [[0, -12, -19], [18, 12, -19]]}\n"
    )
    out = tmp_path / "run"
    assert execute(["run", str(file), "--out", str(out)]) == 0
    assert "least gap from a moving vehicle to an object" in capsys.readouterr().out
    with (out / "objects.csv").open() as lines, (out / "trace.csv").open() as trace:
        rows = [(float(row["t"]), float(row["x"])) for row in csv.DictReader(lines)]
        assert {row["vehicle"] for row in csv.DictReader(trace)} == {"car"}
    assert (rows[0], rows[90], rows[-1]) == ((0, -12), (9, 0), (18, 12))
    assert all(b[0] - a[0] == pytest.approx(0.1) for a, b in pairwise(rows))

    file.write_text(file.read_text().partition("objects")[0])
    assert execute(["run", str(file), "--out", str(out), "--overwrite"]) == 0
    assert not (out / "objects.csv").exists()
