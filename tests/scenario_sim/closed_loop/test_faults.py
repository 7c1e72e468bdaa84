import math
from dataclasses import replace

import pytest

from intersection_planner import Coordinator, plan_trips
from intersection_scenarios import Fault, load_scenario
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise
from tests.builders import assert_clean, drive, junction, three_cars


def queues(**sections):
    return junction(
        *(("e1", "east", 50), ("e2", "east_left", 42), ("n1", "north", 48)),
        *(("n2", "north", 40), ("w1", "west", 44), ("w2", "west", 36)),
        **sections,
    )


def stall(vehicle, at, **more):
    return {"kind": "stall", "vehicle": vehicle, "at": at, **more}


@pytest.mark.parametrize("timing", ["earliest", "relative"])
@pytest.mark.parametrize("at", [0.0, 1.2])
@pytest.mark.parametrize("stalled", ["e1", "n1", "w1"])
def test_only_those_behind_a_vehicle_that_stalls_outside_the_junction_stay(stalled, at, timing):
    summary = drive(queues(faults=[stall(stalled, at)], planner={"timing": timing}))
    assert summary["short_of_goal"] == [stalled, stalled[0] + "2"]
    assert (summary["collisions"], summary["broken_limits"]) == ([], [])


def test_a_vehicle_that_stalls_with_a_grant_into_the_junction_hands_it_back():
    loop = ClosedLoop(
        junction(
            ("fast", "east", 10, {"speed": 13.0}),
            ("other", "north", 0),
            speed=13.0,
            faults=[stall("fast", 2.0)],
        )
    )
    statuses = loop.finish().statuses["fast"].values()
    assert max(status.clearance for status in statuses) > 75
    assert loop.run.world.fixes[0].progress < 62
    assert summarise(loop.run)["short_of_goal"] == ["fast"]


@pytest.mark.parametrize("noise", [0.0, 0.05])
def test_a_vehicle_that_stalls_while_it_waits_at_its_stop_line_blocks_nobody(noise):
    cars = ("blocker", "east", 68), ("waiter", "north", 58), ("late", "east", 0, {"max_speed": 3})
    faults = [stall("blocker", 0.0, duration=8.0), stall("waiter", 7.0)]
    summary = drive(junction(*cars, faults=faults, noise={"position": noise}))
    assert (summary["short_of_goal"], summary["collisions"]) == (["waiter"], [])


def test_on_the_real_junction_a_stall_holds_only_its_own_queue(anglet_file):
    scenario = replace(load_scenario(anglet_file), faults=(Fault(kind="stall", vehicle="car_04"),))
    assert drive(scenario)["short_of_goal"] == ["car_04", "car_05", "car_06"]


def test_others_wait_for_a_vehicle_that_stalls_inside_the_junction():
    summary = drive(queues(faults=[stall("e1", 2.8, duration=40.0)]))
    assert_clean(summary)
    assert summary["vehicles"]["e1"]["trip_time_s"] > 42


def test_others_do_not_wait_for_a_vehicle_that_is_slower_than_it_declared():
    cars = ("slow", "east", 20), ("other", "north", 0, {"max_speed": 6})
    calm = drive(junction(*cars))
    summary = drive(junction(*cars, faults=[{"kind": "slow", "vehicle": "slow", "speed": 1.0}]))
    assert_clean(summary)
    assert summary["vehicles"]["slow"]["trip_time_s"] > 99
    assert (
        summary["vehicles"]["other"]["trip_time_s"] <= calm["vehicles"]["other"]["trip_time_s"] + 2
    )


def test_a_silent_vehicle_keeps_its_place_and_stops_at_its_grant():
    loop = ClosedLoop(
        queues(faults=[{"kind": "blackout", "vehicle": "e1", "at": 1.0, "duration": 20}])
    )
    statuses = loop.finish().statuses["e1"]
    assert_clean(summarise(loop.run))
    assert statuses[20.0].clearance == statuses[1.1].clearance
    assert 0 < statuses[20.0].clearance - statuses[20.0].progress < 0.05


def test_a_vehicle_that_strays_stops_and_holds_the_one_that_it_could_touch():
    swerve = {"kind": "swerve", "vehicle": "stray", "at": 2.0, "duration": 5.0, "steer_rate": 0.2}
    cars = ("stray", "east", 40), ("oncoming", "west", 0)
    summary = drive(junction(*cars, faults=[swerve, stall("stray", 3.5)], speed=6.0))
    assert summary["vehicles"]["stray"]["strayed"]
    assert summary["vehicles"]["stray"]["max_tracking_error_m"] > 1.0
    assert summary["short_of_goal"] == ["stray", "oncoming"]
    assert summary["collisions"] == []


def test_under_noise_a_vehicle_is_always_between_what_it_has_freed_and_its_grant():
    loop = ClosedLoop(queues(noise={"position": 0.05, "yaw": 0.002, "speed": 0.02}))
    true = {}
    while not loop.run.finished:
        loop.step()
        world = loop.run.world
        for trip, fix in zip(world.trips, world.fixes, strict=True):
            true[trip.id, world.time] = fix.progress
    freed = [
        (true[name, time] - status.passed, status.clearance - true[name, time])
        for name, statuses in loop.run.statuses.items()
        for time, status in statuses.items()
        if time > 0
    ]
    assert len(freed) > 500
    assert 0 < min(behind for behind, _ in freed) < 0.15
    assert min(ahead for _, ahead in freed) > 0
    assert_clean(summarise(loop.run))


def restart_planner(loop, epoch):
    loop.coordinator = Coordinator(loop.run.scenario.planner, vehicle_count=6, epoch=epoch)
    for trip in loop.run.scenario.trips:
        loop.coordinator.add_trip(trip)


@pytest.mark.parametrize("epoch", [2, 1, 0], ids=["later epoch", "same epoch", "clock set back"])
@pytest.mark.parametrize("at", [1.0, 3.5, 6.0])
def test_a_new_planner_honours_the_grants_of_the_old_one(at, epoch):
    loop = ClosedLoop(queues(network={"delay": 0.3}))
    while loop.run.world.time < at:
        loop.step()
    restart_planner(loop, epoch)
    assert_clean(summarise(loop.finish()))


def test_an_emergency_stop_halts_all_outlives_the_planner_and_can_be_released():
    loop = ClosedLoop(queues())
    for step in range(150):
        loop.coordinator.halted |= step == 25
        if step == 60:
            assert not loop.run.world.states[:, 3].any()
            stood = loop.run.world.states.copy()
            restart_planner(loop, 2)
        loop.step()
    assert (loop.run.world.states == stood).all()
    loop.coordinator.halted = False
    assert_clean(summarise(loop.finish()))


@pytest.mark.parametrize("seed", range(3))
def test_old_repeated_and_reordered_messages_do_no_harm(seed):
    network = {"jitter": 1.0, "repeat": 0.8, "loss": 0.4}
    assert_clean(drive(queues(faults=[stall("n1", 1.0, duration=6.0)], network=network, seed=seed)))


def test_grants_reach_only_as_far_as_braking_and_latency_need():
    loop = ClosedLoop(three_cars())
    for statuses in loop.finish().statuses.values():
        grants = [status.clearance for status in statuses.values()]
        assert grants == sorted(grants)
        braking = 8.0**2 / (2 * 3.0)
        assert max(s.clearance - s.progress for s in statuses.values()) < braking + 8.0 * 2
        assert math.isfinite(grants[-1])


def test_a_run_starts_with_the_plan_that_plan_gives():
    scenario = load_scenario("city_twenty")
    planned = plan_trips(scenario.trips, scenario.planner, scenario.speeds).plan
    assert ClosedLoop(scenario).run.first_plan.passing_order == planned.passing_order


def test_vehicles_whose_clocks_differ_by_seconds_still_arrive():
    clocks = [{"kind": "clock_jump", "vehicle": "w2", "seconds": 10}]
    assert_clean(drive(queues(faults=[stall("n1", 1.0, duration=6.0), *clocks])))


@pytest.mark.parametrize("kind", ["planning_hangs", "planning_fails"])
def test_clearances_go_on_while_no_replanning_job_ends_well(kind):
    faults = [stall("n1", 1.0, duration=6.0), {"kind": kind, "at": 0.5}]
    summary = drive(queues(faults=faults))
    assert summary["plans"] == 1 < drive(queues(faults=faults[:1]))["plans"]
    assert_clean(summary)


@pytest.mark.parametrize(
    "fault",
    [
        {"kind": "restart_planner", "duration": 4},
        {"kind": "restart_tracker", "vehicle": "c", "duration": 4},
        {"kind": "emergency_stop", "duration": 4},
        {"kind": "leap", "vehicle": "a", "ahead": 12, "aside": -2, "duration": 4},
        {"kind": "clock_jump", "vehicle": "a", "seconds": -50},
    ],
    ids=lambda fault: fault["kind"],
)
def test_a_fault_of_the_protocol_costs_time_and_nothing_else(fault):
    calm, summary = drive(three_cars()), drive(three_cars(faults=[fault | {"at": 3.0}]))
    assert_clean(summary)
    assert calm["mean_trip_time_s"] != summary["mean_trip_time_s"] < calm["mean_trip_time_s"] + 8


def test_a_noisy_bus_that_stops_in_a_turn_keeps_its_front_well_within_the_margin():
    bus = {"length": 12, "width": 2.55, "wheelbase": 5.9, "rear_overhang": 3.4, "max_decel": 3}
    strays = [
        drive(
            junction(
                ("a", "east_left", 50, {**bus, "goal": 78, "at_goal": "stop"}),
                noise={"position": 0.05, "yaw": 0.002},
                seed=seed,
            )
        )["vehicles"]["a"]["max_corner_stray_m"]
        for seed in range(8)
    ]
    assert max(strays) < 0.15, strays
