"""One run for each event that could end in contact, or leave vehicles standing."""

from contextlib import closing
from dataclasses import replace

import pytest

from harness.protocol.events import Eventful
from harness.protocol.layout import PLACES
from harness.protocol.script import Script, play
from harness.protocol.simulation import Simulation
from intersection_core import Clearance, Phase, TrackerStatus
from nmpc_tracker import Tracker
from tests.intersection_planner.clearance.scripts import CROSSING, SCRIPTS, at


@pytest.mark.parametrize("name", SCRIPTS)
def test_the_invariant_holds_and_all_arrive_when(name):
    violation, steps = play(Script(0, *SCRIPTS[name]))
    assert violation is None
    assert steps > 40


@pytest.mark.parametrize("links", [(0, 0, 0.0, 0.0), (5, 2, 0.0, 0.3)])
def test_noise_does_not_put_a_vehicle_on_a_path_that_it_has_missed(links):
    fleet = [at("east", kind="noisy"), at("north", kind="noisy")]
    events = [("links", *links), ("wait", 32), ("new_path", 0, "east_left", True), ("wait", 14)]
    script = Script(3159, fleet, [*events, ("restart_everything", 2, 0), ("wait", 34)])
    assert play(script)[0] is None


def test_one_noisy_pose_at_a_restart_does_not_box_two_vehicles_in_for_good():
    fleet = [at("east", 8.0, kind="noisy"), at("north", 8.0, kind="noisy"), at("east_left")]
    events = [
        *[("wait", 20), ("restart_everything", 0, 0), ("wait", 5), ("links", 2, 2, 0.1, 0.0)],
        *[("wait", 23), ("new_path", 1, "east", True), ("wait", 13)],
        *[("restart_everything", 0, 60), ("wait", 21)],
    ]
    assert play(Script(249, fleet, events))[0] is None


def test_a_new_tracker_that_is_sent_back_to_its_laps_learns_the_lap_from_the_planner():
    fleet = [at("laps", kind="noisy"), at("laps", 9.0, kind="slow")]
    with closing(Eventful(14665, fleet, False)) as simulation:
        simulation.wait(120)
        reached = simulation.cars[0].place.progress
        simulation.new_path(0, "east", True)
        simulation.wait(21)
        simulation.heal()
        simulation.wait(30)
        assert simulation.cars[0].status.progress > reached
        simulation.finish()


PARTING = {
    "a lane change": Script(
        15271,
        [at("east", 8.0, kind="noisy"), at("north", 8.0, kind="noisy"), at("east_left")],
        [
            *[("wait", 14), ("restart_tracker", 2, 0)],
            *[("wait", 5), ("new_path", 0, "east_aside", True), ("wait", 5)],
        ],
    ),
    "a turn that its wheels cannot catch up with": Script(
        15081,
        [at("east", kind="noisy"), at("north")],
        [
            *[("wait", 30), ("new_goal", 0, 6, False, True)],
            *[("wait", 8), ("new_path", 0, "east_left", True)],
            *[("wait", 5), ("new_goal", 0, 3, False, True)],
        ],
    ),
}


@pytest.mark.parametrize("name", PARTING)
def test_a_noisy_vehicle_keeps_its_margin_when_offered_a_path_that_has_begun(name):
    assert play(PARTING[name])[0] is None


@pytest.mark.parametrize("turn", [0.05, 0.07, 0.08, 0.09, 0.11])
def test_one_wrong_heading_near_the_threshold_costs_little_time(turn):
    calm = play(Script(0, CROSSING[:1], []))[1]
    violation, steps = play(
        Script(0, CROSSING[:1], [("wait", 30), ("leap", 0, 0, 0, 1, turn), ("wait", 2)])
    )
    assert violation is None
    assert steps < calm + 20


def test_wheels_that_turn_only_while_they_roll_do_not_hold_a_vehicle_for_good():
    simulation = Simulation(0)
    car = simulation.add("car", PLACES[0], leaves=True)
    car.position += 0.17j
    while car.speed == 0 and simulation.step < 60:
        car.steer = 0.06
        simulation.advance()
    assert 20 < simulation.step < 60
    simulation.finish()


def test_a_tracker_that_names_no_visit_can_take_a_new_trip():
    class OfTheFirstRelease:
        """Only the first release's fields pass, either way."""

        def __init__(self, trip):
            self._tracker = Tracker(trip)
            self.trip = trip

        def receive_plan(self, plan):
            self._tracker.receive_plan(replace(plan, planner=0, visits=()))

        def receive_clearance(self, clearance):
            self._tracker.receive_clearance(Clearance(*clearance[:8]))

        def step(self, state):
            control, status = self._tracker.step(state)
            return control, TrackerStatus(*status[:13])

    simulation = Simulation(0)
    car = simulation.add("car", PLACES[0], leaves=False)
    car.tracker = OfTheFirstRelease(car.announced)
    simulation.advance(25)
    car.announce("east", goal=30.0)
    simulation.announce(car)
    car.tracker = OfTheFirstRelease(car.announced)
    simulation._plans_due.add(car.name)
    simulation.finish()
    assert car.place.progress == pytest.approx(30, abs=0.1)


def test_those_without_a_plan_are_named_and_a_bystander_arrives():
    simulation = Simulation(0)
    parked = simulation.add("car", ("east", 25.5, 0.0), leaves=False)
    parked.announce("east", start=25.5, goal=26.0)
    parked.put_down(outside=False, speed=0.0)
    blocked = simulation.add("car", ("north", 0.0, 0.0), leaves=True)
    bystander = simulation.add("car", ("elsewhere", 0.0, 0.0), leaves=True)
    simulation.advance(80)
    assert (parked.arrived, blocked.speed, bystander.arrived) == (True, 0.0, True)
    assert simulation.planner.error.vehicles == (blocked.name,)
    assert f"{parked.name} parks in the way of {blocked.name}" in str(simulation.planner.error)


def test_nobody_draws_up_to_a_vehicle_whose_way_out_is_unknown():
    simulation = Simulation(0)
    astray = simulation.add("car", PLACES[9], leaves=True)
    astray.position += 2j  # Too far for it to steer onto a path that it has never been on.
    other = simulation.add("car", PLACES[6], leaves=True)
    simulation.contact_only = True
    simulation.advance(60)
    assert other.place.progress < 0.5
    astray.position -= 2j
    simulation.advance(300)
    assert astray.arrived
    assert other.arrived


def test_a_planner_that_began_during_a_leap_does_not_keep_the_wrong_place():
    events = [("stall", 1, 60), ("leap", 0, 15, 0, 30), ("wait", 20), ("restart_planner", 1, 0)]
    violation, steps = play(Script(0, [at("east"), at("east", 8.0)], [*events, ("wait", 20)]))
    assert violation is None
    assert steps < 300


def test_a_wrong_pose_that_only_the_planner_came_to_believe_is_not_kept():
    fleet = [("slow", 1, True, 55), at("east", 16.0, kind="noisy"), ("noisy", 0, False, 0)]
    events = [("wait", 9), ("links", 5, 6, 0.0, 0.3), ("wait", 29), ("leap", 2, 5, 1, 40)]
    violation, steps = play(Script(5272, fleet, [*events, ("wait", 20)]))
    assert violation is None
    assert steps < 400


def test_on_a_loop_the_leader_draws_on_until_its_follower_has_room_for_a_place():
    script = Script(
        seed=12301,
        fleet=[("noisy", 10, True, 0), ("car", 11, True, 0)],
        events=[
            ("links", 5, 2, 0.1, 0.3),
            ("wait", 119),
            ("restart_planner", 0, 0),
            ("wait", 3),
            ("restart_planner", 1, 0),
            ("wait", 13),
            ("restart_planner", -3, 0),
            ("stall", 1, 100),
            ("wait", 34),
            ("stall", 1, 60),
            ("wait", 2),
            ("stall", 1, 100),
            ("wait", 8),
            ("restart_planner", 1, 2),
            ("wait", 8),
            ("restart_everything", 0, 60),
            ("wait", 21),
            ("new_path", 1, "north", False),
            ("wait", 1),
            ("restart_planner", 1, 0),
            ("wait", 2),
            ("stall", 1, 100),
            ("wait", 50),
        ],
    )
    assert play(script)[0] is None


def test_a_crawler_gives_up_the_crossing():
    simulation = Eventful(0, CROSSING)
    simulation.wait(22)
    assert simulation.cars[0].grant > 24
    simulation.crawl(0, 400)
    simulation.wait(170)
    assert simulation.cars[1].arrived
    assert 0 < simulation.cars[0].speed < 0.31


@pytest.mark.parametrize("trackers_too", [False, True])
def test_a_noisy_queue_gets_going_again_after_a_restart(trackers_too):
    simulation = Eventful(1, [at("east", start, kind="noisy") for start in (0.0, 8.0, 16.0)])
    simulation.stall(2, 130)
    simulation.wait(100)
    simulation.restart_planner(1, 0)
    for car in range(3 * trackers_too):
        simulation.restart_tracker(car, 0)
    simulation.wait(20)
    assert trackers_too or simulation.planner.error is None
    simulation.finish()


def test_a_vehicle_that_is_moved_for_good_goes_on_from_there():
    simulation = Eventful(0, CROSSING)
    simulation.stall(0, 20)
    simulation.wait(10)
    car = simulation.cars[0]
    car.position, car.grant = car.position + 5, None
    car.follow(car.trip, 5.0)
    simulation.wait(140)
    assert (car.status.phase, car.speed) == (Phase.BAD_STATE, 0.0)
    simulation.finish()


def test_a_recalled_vehicle_that_is_outside_hands_its_grant_back():
    simulation = Eventful(0, CROSSING[1:])
    simulation.newcomer("car", "east", 4.0, True)
    simulation.stall(1, 100)
    simulation.wait(10)
    car = simulation.cars[1]
    clearance = simulation.planner.step()[car.name]
    assert car.outside
    assert clearance.progress > 0
    car.tracker.receive_clearance(clearance._replace(recall=True))
    statuses = [car.tracker.step(car.state(simulation.step + k))[1] for k in range(4)]
    assert [status.phase for status in statuses] == [Phase.WAITING] * 4
    assert (statuses[0].handed_back, statuses[-1].handed_back) == (False, True)
    assert statuses[-1].clearance < 0


def test_a_vehicle_with_weaker_brakes_than_it_declared_is_counted_with_where_it_gets_to():
    simulation = Simulation(0, contact_only=True)
    weak = simulation.add("car", ("east", 0.0, 0.0), leaves=True)
    other = simulation.add("slow", ("north", 13.0, 0.0), leaves=True)
    simulation.advance(3)
    # The other was to go first, and no job ends well that could change that.
    other.stalled_until, simulation.jobs.mode, simulation.jobs.until = 120, "fails", 10**6
    simulation.advance(22)
    stops_on_the_crossing = weak.speed**2 / (2 * (25 - weak.place.progress))
    weak.stalled_until, weak.spec = 10**6, replace(weak.spec, max_decel=stops_on_the_crossing)
    simulation.advance(200)
    assert weak.place.progress == pytest.approx(25, abs=0.1)
    assert simulation.sent_grants[weak.name][2] < 22
    assert (other.speed, 13.5 < other.place.progress < 20) == (0.0, True)
