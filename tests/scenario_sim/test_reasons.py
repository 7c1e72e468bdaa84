"""Each fault's own reason must be shown, and whom the others wait for."""

import pytest

from intersection_analysis.verdict.stops import in_words
from intersection_analysis.verdict.summary import account
from tests.builders import drive, junction, three_cars


def longest_stops(summary):
    return {
        name: in_words(max(figures["stops"], key=lambda stop: stop["to_s"] - stop["from_s"]))
        for name, figures in summary["vehicles"].items()
        if figures["stops"]
    }


@pytest.mark.parametrize(
    ("fault", "first", "follower"),
    [
        ({"kind": "stall"}, "stalled", "gives way to a"),
        ({"kind": "blackout"}, "hears no planner", "gives way to a"),
        ({"kind": "restart_tracker"}, "silent", "gives way to a"),
        ({"kind": "leap", "ahead": 15}, "bad state", "is blocked by a"),
        ({"kind": "swerve", "steer_rate": 0.3, "at": 2}, "astray", "is blocked by a"),
        ({"kind": "new_path", "path": "north"}, "cannot take its new path", "gives way to a"),
        ({"kind": "restart_planner"}, "hears no planner", "hears no planner"),
        ({"kind": "emergency_stop"}, "emergency stop", "emergency stop"),
    ],
)
def test_a_fault_is_named_and_so_is_whom_the_follower_waits_for(fault, first, follower):
    of_all = fault["kind"] in ("restart_planner", "emergency_stop")
    fault = {"at": 1, "duration": 10} | ({} if of_all else {"vehicle": "a"}) | fault
    stops = longest_stops(drive(three_cars(faults=[fault])))
    assert (stops["a"], stops["c"]) == (first, follower)


def test_free_traffic_has_no_stops():
    assert longest_stops(drive(three_cars())) == {}


def test_a_run_ends_by_saying_who_stands_behind_whom():
    queue = (("a", "east", 50), ("b", "east", 42), ("c", "east", 34))
    summary = drive(junction(*queue, faults=[{"kind": "stall", "vehicle": "a"}]))
    told = {line[0]: line.partition(": ")[2] for line in account(summary) if " stands " in line}
    assert told == {"a": "stalled", "b": "gives way to a", "c": "gives way to b"}
    assert len(summary["vehicles"]["b"]["stops"]) == 1


@pytest.mark.parametrize(
    "sections",
    [
        {"defaults": {"actuator_lag": 0.6, "max_accel": 0.5}},
        {"noise": {"position": 0.03, "speed": 0.1}, "defaults": {"max_accel": 0.5}},
        {"planner": {"timing": "relative"}},
        {"network": {"delay": 0.4, "loss": 0.2}},
    ],
)
def test_a_sluggish_or_noisy_vehicle_has_not_stalled(sections):
    summary = drive(three_cars(**sections))
    reasons = {stop["reason"] for v in summary["vehicles"].values() for stop in v["stops"]}
    assert reasons <= {"gives_way", "by_plan"}


def closing_reasons(summary):
    lines = (line.partition(" stands from ") for line in account(summary))
    return {name: rest.partition(": ")[2] for name, _, rest in lines if rest}


def test_those_who_cannot_enter_name_the_one_that_parks_in_their_way():
    parker = ("parker", "east", 50, {"goal": 71, "at_goal": "stop"})
    later = [(name, "north", 0, {"depart": 8}) for name in "bc"]
    told = closing_reasons(drive(junction(parker, *later)))
    assert told == {"b": "has no plan past parker", "c": "waits for a place in the order behind b"}


def test_an_emergency_stop_is_named_for_one_that_it_keeps_outside():
    scenario = junction(
        ("a", "east", 0, {"depart": 2}), faults=[{"kind": "emergency_stop", "at": 1}]
    )
    assert closing_reasons(drive(scenario)) == {"a": "emergency stop"}


def test_a_new_goal_in_anothers_way_names_the_other():
    queue = (("a", "east", 15), ("b", "east", 5, {"goal": 100}))
    nearer = {"kind": "new_path", "vehicle": "a", "at": 1, "goal": 59}
    summary = drive(junction(*queue, defaults={"at_goal": "stop"}, faults=[nearer]))
    assert closing_reasons(summary)["a"] == "cannot take its new path because of b"
