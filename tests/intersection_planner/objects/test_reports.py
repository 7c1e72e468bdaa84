"""What a `Coordinator` makes of a sensor's reports, as its clearances and `kept_free` show it."""

import math

import numpy as np
import pytest

from intersection_core import (
    Crossing,
    InputError,
    ObjectKind,
    Reason,
    Sensor,
    TrackedObject,
    Trip,
    VehicleSpec,
    VehicleState,
)
from intersection_core.objects import AreaKind
from intersection_planner import Coordinator
from nmpc_tracker import Tracker

PEDESTRIAN, VEHICLE, OBSTACLE = ObjectKind.PEDESTRIAN, ObjectKind.VEHICLE, ObjectKind.OBSTACLE


class Standing:
    """A car at the start of the x axis that is told to go, and does not."""

    def __init__(self, **options):
        trip = Trip("car", [(0, 0), (100, 0)], VehicleSpec(max_speed=10.0), leaves=True)
        self.coordinator, self.tracker, self.time = Coordinator(**options), Tracker(trip), 100.0
        self.coordinator.add_trip(trip)

    def step(self, *objects, heard=True, speed=0.0, **report):
        self.time = round(self.time + 0.1, 6)
        state = VehicleState(self.time, 0.0, 0.0, 0.0, speed, 0.0)
        self.coordinator.receive_state("car", state)
        self.coordinator.receive_status("car", self.tracker.step(state)[1])
        if heard:
            self.coordinator.receive_objects(objects, **{"time": self.time} | report)
        self.clearance = self.coordinator.step()["car"]
        self.tracker.receive_clearance(self.clearance)
        return self.clearance

    def steps(self, count, *objects, **report):
        return [self.step(*objects, **report) for _ in range(count)][-1]

    @property
    def heeded(self):
        return self.coordinator.kept_free().objects

    def areas(self, kind):
        return [area for area in self.coordinator.kept_free().areas if area.kind == kind]


def test_without_a_sensor_a_clearance_says_nothing_of_objects():
    car = Standing()
    clearance = car.steps(5, heard=False)
    assert (clearance.hold, *clearance[-3:]) == (math.inf, 0.0, 0.0, ())
    assert car.coordinator.kept_free() is None


def test_one_that_flickers_is_kept_and_one_that_is_gone_is_forgotten():
    car, box = Standing(), TrackedObject("box", OBSTACLE, 20.0, 0.0, radius=0.5)
    assert 14 < car.steps(3, box).hold < 20 - 3.5 - 0.5 - 0.3
    assert car.steps(14).hold < 16
    assert car.steps(3).hold == math.inf


def test_a_new_id_at_every_report_is_still_one_walker():
    car = Standing()
    for n in range(40):
        car.step(TrackedObject(f"id {n}", PEDESTRIAN, 10 + 0.14 * n, 4.0))
    (walker,) = car.heeded
    assert (walker.vx, walker.vy) == pytest.approx((1.4, 0.0))


def test_two_of_one_id_are_both_heeded():
    car = Standing()
    car.steps(5, *(TrackedObject("", OBSTACLE, x, 0.0) for x in (20.0, 30.0)))
    assert sorted(each.x for each in car.heeded) == [20.0, 30.0]


@pytest.mark.parametrize("vy", [math.nan, math.inf, -1e9, -9.0, -1.5])
def test_a_velocity_that_its_places_belie_stops_nobody_for_long(vy):
    car = Standing()
    clearance = car.steps(20, TrackedObject("bystander", PEDESTRIAN, 5.0, 4.0, vx=0.0, vy=vy))
    assert (clearance.hold, clearance.stand_by) == (math.inf, 0.0)


@pytest.mark.parametrize("vy", [math.nan, 0.0, 500.0])
def test_nor_does_it_hide_somebody_who_comes(vy):
    car = Standing()
    for n in range(8):
        clearance = car.step(TrackedObject("w", PEDESTRIAN, 8.0, 5 - 0.14 * n, vx=0.0, vy=vy))
    assert clearance.hold < 4


def test_an_obstacle_that_moves_is_not_taken_to_stand():
    car = Standing()
    for n in range(10):
        car.step(TrackedObject("bin", OBSTACLE, 8.0, 9 - 0.2 * n))
    assert [each.kind for each in car.heeded] == [ObjectKind.UNKNOWN]


@pytest.mark.parametrize(
    ("seen", "is_own"),
    [
        (TrackedObject("1", VEHICLE, 1.25, 0.2, length=4.6, width=2.1), True),
        (TrackedObject("1", VEHICLE, 0.0, 0.0, radius=1.0), True),
        (TrackedObject("1", ObjectKind.UNKNOWN, 1.25, 0.0, length=4.0, width=2.0), True),
        (TrackedObject("car", VEHICLE, 6.5, 0.0, length=4.5, width=1.8), False),
        (TrackedObject("1", VEHICLE, 1.25, 2.2, length=4.5, width=1.8), False),
        (TrackedObject("1", PEDESTRIAN, 3.4, 0.0), False),
        (TrackedObject("1", ObjectKind.CYCLIST, 1.0, 1.0, length=1.8, width=0.6), False),
    ],
)
def test_only_what_has_its_size_and_place_is_the_vehicle_itself(seen, is_own):
    car = Standing()
    car.steps(5, seen)
    assert len(car.heeded) == (not is_own)


@pytest.mark.parametrize(
    ("x", "yaw", "is_own"), [(1.25, 0.0, True), (4.6, math.pi / 2, False), (6.0, 0.0, False)]
)
def test_noise_does_not_swap_the_vehicle_and_one_that_is_parked_before_it(x, yaw, is_own):
    car, random = Standing(), np.random.default_rng(0)
    for n in range(300):
        place = random.normal((x, 0.0), 0.5)
        car.step(TrackedObject("1", VEHICLE, *place, yaw, 0, 0, 0, 4.5, 1.8, position_noise=0.5))
        assert n < 20 or len(car.heeded) == (not is_own)


@pytest.mark.parametrize("stops_at", [3.0, -9.0])
def test_a_stranger_that_runs_into_the_vehicle_is_not_taken_for_it(stops_at):
    car = Standing()
    for n in range(80):
        x = max(15.0 - 0.3 * n, stops_at)
        speed = -3.0 * (x > stops_at)
        car.step(TrackedObject("1", VEHICLE, x, 0.0, vx=speed, vy=0.0, length=4.5, width=1.8))
        assert len(car.heeded) == 1


def test_a_track_that_was_seen_apart_is_the_vehicle_again_once_it_is_right_on_it():
    car, seen = Standing(), TrackedObject("1", VEHICLE, 1.25, 2.5, length=4.5, width=1.8)
    car.steps(20, seen)
    assert car.steps(20, seen._replace(y=0.1)).hold == math.inf


def reach_of_walker(car):
    return max(area.radius for area in car.areas(AreaKind.REACH))


def test_a_late_report_is_as_old_as_it_is_late_whatever_the_sensors_clock_says():
    car, walker = Standing(), TrackedObject("w", PEDESTRIAN, 30.0, 0.0)
    for n in range(10):
        car.step(walker, time=1.7e9 + 0.1 * n)
    in_time = reach_of_walker(car)
    car.steps(8, heard=False)
    car.step(walker, time=1.7e9 + 1.0)
    assert reach_of_walker(car) - in_time == pytest.approx(2.5 * 0.8, abs=1e-3)


@pytest.mark.parametrize("stamps", [lambda n: 100.0, lambda n: 100 - n])
def test_a_sensor_whose_stamps_do_not_rise_is_silent(stamps):
    car = Standing(sensors=[Sensor()])
    car.steps(5)
    for n in range(7):
        clearance = car.step(time=stamps(n))
    assert car.coordinator.silent_sensors == [""]
    assert (clearance.hold, clearance.reason) == (0.0, Reason.SENSOR_SILENT)


@pytest.mark.parametrize("jump", [-1000.0, -0.7, 1000.0])
def test_a_jump_of_the_sensors_clock_stops_nobody_for_long(jump):
    car = Standing(sensors=[Sensor()])
    car.steps(5)
    for _ in range(10):
        clearance = car.step(time=car.time + jump)
    assert clearance.hold == math.inf


def test_a_declared_sensor_must_be_heard_and_another_does_not_stand_in_for_it():
    area = (30, -9), (50, -9), (50, 9), (30, 9)
    car = Standing(sensors=[Sensor("mast", area)])
    assert 25 < car.steps(5, sensor="other").hold < 30 - 3.5
    assert car.coordinator.undeclared_sensors == ["other"]
    assert [each.corners for each in car.areas(AreaKind.UNWATCHED)] == [area]
    assert car.steps(5, sensor="mast").hold == math.inf


@pytest.mark.parametrize(("speed_before", "is_held"), [(0.0, True), (1.5, False)])
def test_a_car_that_is_braking_for_one_behind_it_is_not_sent_off_again(speed_before, is_held):
    car = Standing()
    for n, speed in enumerate([speed_before] * 5 + [1.5]):
        cyclist = TrackedObject("c", ObjectKind.CYCLIST, -5 + 0.3 * n, 0.0, vx=3.0, vy=0.0)
        clearance = car.step(cyclist, speed=speed)
    assert (clearance.hold <= 0) == is_held


@pytest.mark.parametrize("first", [-1.4, 0.0, math.nan])
def test_a_car_does_not_set_off_on_one_reports_word_that_a_cyclist_is_not_coming(first):
    car = Standing(crossings=[Crossing("behind", ((-4, -3), (-4, 3)))])
    car.steps(3)
    for n, reported in enumerate([first, 5.0, 5.0, 5.0, 5.0]):
        cyclist = TrackedObject("c", ObjectKind.CYCLIST, -4.5 + 0.5 * n, 0.0, vx=reported, vy=0.0)
        assert car.step(cyclist).hold <= 0


def test_a_car_stays_standing_while_somebody_walks_along_its_rear_bumper():
    car = Standing(crossings=[Crossing("behind", ((-3, -3), (-3, 3)))])
    car.steps(3)
    for n in range(12):
        walker = TrackedObject("w", PEDESTRIAN, -1.8 - 0.02 * n, 0.1 * n - 0.6, vx=-0.2, vy=1.0)
        assert car.step(walker).hold <= 0


@pytest.mark.parametrize("kind", [PEDESTRIAN, ObjectKind.CYCLIST])
@pytest.mark.parametrize("measured", [0.0, 0.01])
def test_a_car_does_not_set_off_until_one_who_pauses_behind_it_has_settled(kind, measured):
    car = Standing(crossings=[Crossing("behind", ((-3, -3), (-3, 3)))])
    car.steps(3)
    behind = TrackedObject("p", kind, -2.3, 0.0, vx=0.0, vy=0.0)
    assert max(car.step(behind, speed=measured).hold for _ in range(45)) <= 0
    assert car.steps(10, behind).hold == math.inf


UNDER_THE_BUMPER = TrackedObject("w", PEDESTRIAN, 3.9, 0.0)


def test_one_report_after_a_silence_does_not_show_that_the_road_is_free():
    car = Standing(sensors=[Sensor()])
    car.steps(5, UNDER_THE_BUMPER)
    car.steps(40, heard=False)
    assert max(car.step().hold for _ in range(14)) <= 0
    assert car.steps(2).hold == math.inf


def test_a_new_planner_listens_for_as_long_as_the_old_one_would_have_remembered():
    car = Standing(sensors=[Sensor()])
    car.steps(5, UNDER_THE_BUMPER)
    car.coordinator = Coordinator(sensors=[Sensor()], epoch=2)
    car.coordinator.add_trip(car.tracker.trip)
    assert max(car.step().hold for _ in range(14)) <= 0
    assert car.steps(2).hold == math.inf


def test_a_pause_of_the_clock_ages_nothing():
    car = Standing(sensors=[Sensor()])
    car.coordinator.clock = 5.0
    car.steps(3)
    car.steps(30, heard=False)
    assert not car.coordinator.silent_sensors
    car.coordinator.clock = 5.6
    car.step(heard=False)
    assert car.coordinator.silent_sensors


@pytest.mark.parametrize(
    "wrong", [{"x": math.nan}, {"y": 1e300}, {"kind": "pedestrian"}, {"kind": []}, {"vx": None}]
)
def test_an_unusable_object_is_named_and_the_others_are_heeded(wrong):
    car, lost = Standing(), TrackedObject("lost", PEDESTRIAN, 0, 0)._replace(**wrong)
    with pytest.raises(InputError, match="'lost' of sensor 'mast'"):
        car.coordinator.receive_objects([lost, TrackedObject("box", 4, 20, 0)], "mast")
    assert car.step(heard=False).hold < 17


def test_a_crossing_is_not_kept_closed_for_one_who_never_goes():
    car = Standing(crossings=[Crossing("zebra", ((30, -3), (30, 3)))])
    closed = []
    for _ in range(450):
        car.step(TrackedObject("w", PEDESTRIAN, 30.0, -3.6))
        closed.append(bool(car.areas(AreaKind.CLOSED_CROSSING)))
    changes = [n / 10 for n in range(1, 450) if closed[n] != closed[n - 1]]
    assert changes == pytest.approx([1, 9, 39], abs=0.3)
